"""Turns skeletons into chains, to count or to list.

Each edge of a skeleton becomes a string of binary links, so that no set of links is rigid. One
search finds those fillings, and each class here is a visitor of skeletons that puts them to a use.
The included files explain their own parts. strings_avx2 and strings_avx512 are this code with wider
vectors, and all three give the same results in the same order.
"""

cimport cython
from libc.stdint cimport int8_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from synth._ext.batch cimport (
    BATCH,
    Batch,
    batch_accumulate,
    batch_add,
    batch_and,
    batch_bits,
    batch_equal,
    batch_greatest,
    batch_half_up,
    batch_least,
    batch_max,
    batch_min,
    batch_of,
    batch_or,
    batch_reaches,
    batch_store,
    batch_total,
    batch_transpose,
    batch_unless,
)
from synth._ext.frames cimport Frames
from synth._ext.graph cimport Workspace, lowest_bit, popcount
from synth._ext.lanes cimport (
    add_lanes,
    aligned,
    any_lane_above,
    copy_lanes,
    intersect_rows,
    lanes_above,
    select_rows,
    subtract_lanes,
)
from synth._ext.sink cimport Graph6Writer
from synth._ext.skeleton cimport MAX_BUNDLES, MAX_LOOPS, MAX_VERTICES, Group, Skeleton, Symmetry
from synth._ext.skeleton_tree cimport Visitor
from synth._ext.stage cimport Stage
from synth._ext.string_tables cimport (
    KEPT,
    MAX_LINKS,
    MAX_PARALLEL,
    MAX_TAIL,
    MOVED,
    REVERSED,
    Bundle,
    Choice,
    StringTables,
    Tail,
)
from synth._ext.tally cimport CLASS, CONTOURS, DEGREES, PLANAR, Entry, Facts, Tally

include "tight_sets.pxi"
include "string_search.pxi"
include "string_counting.pxi"
include "string_listing.pxi"
include "cycle_space.pxi"
include "contour_search.pxi"
include "drive_search.pxi"
