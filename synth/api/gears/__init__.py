"""The public verbs of `synth.gears`. Each reads its source, solves, draws and attaches."""
