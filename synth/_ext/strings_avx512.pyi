from synth._ext.strings import ContourCounter as ContourCounter
from synth._ext.strings import ContourFilter as ContourFilter
from synth._ext.strings import Counter as Counter
from synth._ext.strings import DriveCounter as DriveCounter
from synth._ext.strings import Graph6Lister as Graph6Lister
from synth._ext.strings import Lister as Lister
