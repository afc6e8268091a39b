"""The public verbs. Each resolves its source, then solves, draws and attaches."""
