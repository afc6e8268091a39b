from synth._ext.skeleton_tree import Visitor

class SkeletonIds(Visitor):
    ids: list[str]
