from synth._ext.fitting import Loops as Loops
from synth._ext.fitting import Solver as Solver
from synth._ext.fitting import distances as distances
