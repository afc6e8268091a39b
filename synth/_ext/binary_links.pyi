from synth._ext.stage import Stage

MOST_LINKS: int

def layer_before(following: Stage, added: int) -> Stage: ...
