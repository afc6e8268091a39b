"""The last stage of an enumeration: it counts or writes the structures that are selected.

The sink finds the facts that the tally needs, and no others. The tally maps equal facts to one
verdict, so a structure costs no call of Python unless its facts are new. A writer appends text to
one buffer, in the order in which the structures come, and hands it over in batches.
"""

from cpython.object cimport PyObject
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_GET_ITEM, PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset, strcpy, strlen

from synth._ext.canon cimport Labeller
from synth._ext.graph cimport ARM, INPUT, LABELS, Graph
from synth._ext.identifier cimport Encoder
from synth._ext.tally cimport BLOCKS, CLASS, CONTOURS, DEGREES, PLANAR, Entry, Facts
from synth._ext.stage cimport StopFlag


cdef class Sink(Stage):
    """Counts into the tally."""

    def __init__(self, Tally tally not None, StopFlag stop not None):
        self.graph, self.tally, self.stop = Graph(NODE_ROOM, EDGE_ROOM), tally, stop
        self.planarity, self.contours = PlanarityTest(self.graph), ContourFinder(self.graph)
        if tally.finder is not None:
            tally.finder.attach(self.graph)

    def only_counts(self, int needs):
        return type(self) is Sink and self.tally.finder is None and not self.tally.needs & ~needs

    cdef int accept(self) except -1 nogil:
        cdef Facts facts
        cdef Entry* entry
        if self.stop.raised:
            self.poll()
        self.describe(&facts, self.tally.needs)
        if self.tally.finder is not None:
            self.tally.finder.find(&facts)
        entry = self.tally.find(&facts)
        if entry.verdict < 0:
            return 0
        entry.count += 1
        return self.write(entry.verdict)

    cdef int describe(self, Facts* facts, int needs) except -1 nogil:
        cdef uint8_t degree[NODE_ROOM]
        cdef int e, v, label, frame = self.graph.frame
        cdef const int* a = self.graph.a
        cdef const int* b = self.graph.b
        memset(facts, 0, sizeof(Facts))
        facts.hinges = self.graph.nodes - self.graph.links
        for e in range(self.graph.edges):
            label = self.graph.label[e]
            if label:
                facts.labels[label] += 1
                facts.floating |= label == INPUT and a[e] != frame and b[e] != frame
        facts.labels[0] = self.graph.edges
        for label in range(1, 9):
            facts.labels[0] -= facts.labels[label]
        if needs & DEGREES:
            memset(degree, 0, NODE_ROOM)
            for e in range(self.graph.edges - facts.labels[<int>INPUT]):
                degree[a[e]] += 1
                degree[b[e]] += 1
            for v in range(self.graph.links):
                if v == frame:
                    facts.outputs = degree[v]
                else:
                    facts.degrees[degree[v]] += 1
        if needs & CONTOURS and self.graph.faces != NULL:
            v = strlen(<const char*>self.graph.faces) + 1
            memcpy(facts.contours, self.graph.faces, v + strlen(<const char*>self.graph.faces + v))
            facts.scheme = True
        elif needs & CONTOURS:
            for v in range(self.contours.run()):
                facts.contours[self.contours.sizes[v]] += 1
        if needs & (PLANAR | BLOCKS):
            self.graph.edges -= facts.labels[<int>INPUT]
            facts.fractionated = self.planarity.count_blocks() > 1
            facts.planar = needs & PLANAR and self.planarity.is_planar()
            self.graph.edges += facts.labels[<int>INPUT]
        if needs & CLASS:
            facts.assur_class = self.graph.assur_class
        return 0

    cdef int write(self, int verdict) except -1 nogil:
        return 0

    def flush(self):
        """Deliver whatever has been written."""


cdef class Writer(Sink):
    """Hands batches to `deliver`. The first ones are small, for a reader who wants few."""

    def __init__(self, Tally tally, StopFlag stop, deliver):
        super().__init__(tally, stop)
        self.start = self.end = <char*>self.take(BUFFER + 2 * LONGEST)
        self.mark, self.deliver = self.start + 256, deliver

    cdef int spill(self) except -1 nogil:
        with gil:
            self.flush()
        self.mark = self.start + min(4 * (self.mark - self.start), <Py_ssize_t>BUFFER)
        return self.poll()

    cdef object batch(self):
        return self.start[:self.end - self.start]

    def flush(self):
        if self.end > self.start:
            batch = self.batch()
            self.end = self.start
            self.deliver(batch)


cdef class Graph6Writer(Writer):
    """A line of graph6 each.

    The frame is vertex 0, and a compound hinge pairs one of its links with the others.
    """

    cdef int write(self, int verdict) except -1 nogil:
        cdef int n = self.graph.links, frame = max(self.graph.frame, 0)
        cdef int length = (n * (n - 1) // 2 + 5) // 6
        cdef int hub[NODE_ROOM]
        cdef int e, a, b, bit
        cdef char* line = self.end + 1
        for a in range(n, self.graph.nodes):
            hub[a] = -1
        memset(line, 0, length)
        for e in range(self.graph.edges):
            a, b = min(self.graph.a[e], self.graph.b[e]), max(self.graph.a[e], self.graph.b[e])
            if self.graph.label[e] == ARM:
                if hub[b] < 0:
                    hub[b] = a
                b = hub[b]
            if a != b and self.graph.label[e] != INPUT:
                a, b = (0 if a == frame else a or frame), (0 if b == frame else b or frame)
                bit = max(a, b) * (max(a, b) - 1) // 2 + min(a, b)
                line[bit // 6] |= 32 >> bit % 6
        for e in range(length):
            line[e] += 63
        self.end[0], line[length] = 63 + n, b"\n"
        self.end = line + length + 1
        return self.spill() if self.end >= self.mark else 0


cdef class IdWriter(Writer):
    """A line for each id. `prefix` is what all of them start with."""

    cdef Labeller labeller
    cdef Encoder encoder
    cdef char prefix[16]
    cdef int prefix_length

    def __init__(self, Tally tally, StopFlag stop, deliver, bytes prefix not None):
        super().__init__(tally, stop, deliver)
        self.labeller, self.encoder = Labeller(self.graph), Encoder(self.graph)
        self.prefix_length = min(len(prefix), 16)
        memcpy(self.prefix, <const char*>prefix, self.prefix_length)

    cdef char* write_id(self, char* out, const char* prefix, int length) except NULL nogil:
        cdef char* labels
        memcpy(out, prefix, length)
        if self.graph.spelling != NULL:
            return out + length + strlen(strcpy(out + length, self.graph.spelling))
        self.labeller.run(NULL)
        self.encoder.run(self.labeller.rank)
        out = self.encoder.write_graph(out + length)
        out[0] = b"-"
        labels = self.encoder.write_labels(out + 1)
        return labels if labels > out + 1 else out

    cdef int write(self, int verdict) except -1 nogil:
        self.end = self.write_id(self.end, self.prefix, self.prefix_length)
        self.end[0] = b"\n"
        self.end += 1
        return self.spill() if self.end >= self.mark else 0


class AllPicked(Exception):
    """The last structure that was wanted has been written."""


cdef class IdPicker(IdWriter):
    """Writes only the structures at the ascending places `picks`, and then raises AllPicked."""

    cdef uint64_t* picks
    cdef uint64_t place
    cdef size_t left

    def __init__(self, Tally tally, StopFlag stop, deliver, prefix, picks):
        super().__init__(tally, stop, deliver, prefix)
        cdef size_t i
        if not picks:
            raise ValueError("there is nothing to pick")
        self.left, self.picks = len(picks), <uint64_t*>self.take(len(picks) * sizeof(uint64_t))
        for i in range(self.left):
            self.picks[i] = picks[i]

    def skip_to(self, uint64_t place):
        """Take the next structure to be at this place."""
        self.place = place

    cdef int write(self, int verdict) except -1 nogil:
        self.place += 1
        if self.left and self.place > self.picks[0]:
            IdWriter.write(self, verdict)
            self.picks += 1
            self.left -= 1
        if not self.left:
            raise AllPicked
        return 0


cdef inline char* write_number(char* out, int number, char then) noexcept nogil:
    if number > 9:
        out[0] = 48 + number // 10
        out += 1
    out[0], out[1] = 48 + number % 10, then
    return out + 2


cdef enum:
    OWN_CELLS = 5


cdef class RowWriter(IdWriter):
    """Lists of table rows.

    A verdict is a row whose cells follow from the profile. `places` says where in it the id, the
    edges, the pair types, the id of the unframed parent and that of the mechanism go, −1 for those
    not wanted. The pair types are left alone if all are plain. Edges and pair types are not for
    structures with compound hinges, inputs or an embedding.

    The mechanisms of a chain come in a row, as one graph with different frames. What does not
    depend on the frame, its planarity and the id of the chain, is found for the first of them only.
    """

    cdef int places[OWN_CELLS]
    cdef char quoted_types[LABELS][8]  # label → the name of its pair type, as JSON
    cdef bytes parent, mechanism
    cdef const char* parent_prefix
    cdef const char* mechanism_prefix
    # The last graph, and what is known of it. `parent_length` is 0 until its parent is written.
    cdef int last_links, last_edges, last_needs, parent_length
    cdef int last_a[EDGE_ROOM]
    cdef int last_b[EDGE_ROOM]
    cdef uint8_t last_label[EDGE_ROOM]
    cdef char parent_id[LONGEST]
    cdef bint planar, fractionated

    def __init__(
        self, Tally tally, StopFlag stop, deliver, prefix,
        bytes parent not None, bytes mechanism not None, places, dict type_names not None,
    ):
        super().__init__(tally, stop, deliver, prefix)
        self.parent, self.parent_prefix, self.places = parent, parent, places
        self.mechanism, self.mechanism_prefix = mechanism, mechanism
        for label, name in type_names.items():
            quoted = f'"{name}"'.encode()
            if not (0 <= label < LABELS and len(quoted) < sizeof(self.quoted_types[0])):
                raise ValueError(f"the pair type {name} does not fit a row")
            strcpy(self.quoted_types[<int>label], quoted)

    cdef bint repeats_last_graph(self) noexcept nogil:
        """Whether the graph is the last one but for its frame. If not, it becomes the last."""
        cdef int count = self.graph.edges
        cdef size_t size = count * sizeof(int)
        if (
            count == self.last_edges and self.graph.links == self.last_links
            and memcmp(self.graph.a, self.last_a, size) == 0
            and memcmp(self.graph.b, self.last_b, size) == 0
            and memcmp(self.graph.label, self.last_label, count) == 0
        ):
            return True
        self.last_links, self.last_edges, self.parent_length = self.graph.links, count, 0
        memcpy(self.last_a, self.graph.a, size)
        memcpy(self.last_b, self.graph.b, size)
        memcpy(self.last_label, self.graph.label, count)
        return False

    cdef int describe(self, Facts* facts, int needs) except -1 nogil:
        if self.repeats_last_graph() and needs == self.last_needs:
            Sink.describe(self, facts, needs & ~(PLANAR | BLOCKS))
            facts.planar, facts.fractionated = self.planar, self.fractionated
        else:
            Sink.describe(self, facts, needs)
            self.last_needs = needs
            self.planar, self.fractionated = facts.planar, facts.fractionated
        return 0

    cdef char* write_parent(self, char* out, const char* prefix, int frame) except NULL nogil:
        """The id of the graph without its inputs and embedding, on another frame or none."""
        cdef int own_frame = self.graph.frame, edges = self.graph.edges
        cdef const char* spelling = self.graph.spelling
        self.graph.frame, self.graph.spelling = frame, NULL
        while self.graph.label[self.graph.edges - 1] == INPUT:
            self.graph.edges -= 1
        out = self.write_id(out, prefix, strlen(prefix))
        self.graph.frame, self.graph.spelling, self.graph.edges = own_frame, spelling, edges
        return out

    cdef int write(self, int verdict) except -1 nogil:
        cdef char* out = self.write_id(self.end + sizeof(int), self.prefix, self.prefix_length)
        cdef const uint32_t* edges = self.encoder.edges
        cdef int e, label, count = self.graph.edges
        # Only plain pairs are written here: the encoder has not seen a scheme, and arms and inputs
        # are no pairs.
        cdef bint driven = self.graph.label[count - 1] == INPUT
        if self.graph.spelling != NULL or self.graph.nodes > self.graph.links or driven:
            count = 0
        cdef bint plain = True, simple = True
        cdef char* end
        memcpy(self.end, &verdict, sizeof(int))
        out[0], out[1] = 0, b"["
        out += 2
        for e in range(count):
            out[0] = b"["
            out = write_number(out + 1, edges[e] >> 16, b",")
            out = write_number(out, edges[e] >> 4 & 0xFFF, b"]")
            out[0] = b"," if e + 1 < count else b"]"
            out += 1
            plain &= edges[e] & 15 == 0
            simple &= e == 0 or edges[e] >> 4 != edges[e - 1] >> 4
        out[0] = 0
        out += 1
        if not plain:
            for e in range(count):
                label = edges[e] & 15
                out[0] = b"," if e else b"["
                out += 1 + strlen(strcpy(out + 1, self.quoted_types[label]))
            out[0] = b"]"
            out += 1
        out[0] = 0
        out += 1
        if self.places[3] >= 0 and simple and self.graph.links > 2:
            if self.parent_length == 0:
                end = self.write_parent(self.parent_id, self.parent_prefix, -1)
                self.parent_length = end - <char*>self.parent_id
            memcpy(out, self.parent_id, self.parent_length)
            out += self.parent_length
        out[0] = 0
        out += 1
        if self.places[4] >= 0:
            out = self.write_parent(out, self.mechanism_prefix, self.graph.frame)
        out[0] = 0
        self.end = out + 1
        return self.spill() if self.end >= self.mark else 0

    cdef object batch(self):
        cdef const char* text = self.start
        cdef list rows = []
        cdef tuple shared, row
        cdef PyObject* cells[64]
        cdef list own = [None] * OWN_CELLS
        cdef Py_ssize_t i, length
        cdef int verdict
        while text < self.end:
            memcpy(&verdict, text, sizeof(int))
            text += sizeof(int)
            shared = self.tally.verdicts[verdict]
            if len(shared) > 64:
                raise ValueError("a row has 64 cells at most")
            for i in range(len(shared)):
                cells[i] = PyTuple_GET_ITEM(shared, i)
            for i in range(OWN_CELLS):
                length = strlen(text)
                if length and self.places[i] >= 0:
                    own[i] = text[:length].decode("ascii")
                    cells[self.places[i]] = <PyObject*>own[i]
                text += length + 1
            row = PyTuple_New(len(shared))
            for i in range(len(shared)):
                Py_INCREF(<object>cells[i])
                PyTuple_SET_ITEM(row, i, <object>cells[i])
            rows.append(row)
        return rows
