"""The inner loop of `fit`: dimensions with which one drive meets a target.

The work is in the headers beside this file, which use the compiler's vector types: fit_loops.h
solves the loops, fit_runs.h moves a design, fit_errors.h and fit_limits.h judge it, fit_polish.h
improves it, and fit_overlays.h and fit_draws.h find designs to start from. Here they are given
their data.

A design is an array of doubles with the layout of `Design`. A result depends on the arguments
alone, and never on what a solver did before. A solver serves one thread at a time.
"""

from libc.stdint cimport uint64_t, uintptr_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

import numpy as np


cdef extern from "fit_draws.h" nogil:
    enum:
        MAX_LOOPS, MAX_POINTS, MAX_TERMS, MAX_BARS, COORDINATES, MAX_SAMPLES, OUTLINE, PROBES
        MAX_FIELD, MAX_PARAMETERS, CURVE

    ctypedef struct Point:
        double x, y

    ctypedef struct Term:
        int turn, column, travel, head, tail

    ctypedef struct Walk:
        int first, end

    ctypedef struct Group:
        int first, size, is_dyad
        double shared[MAX_LOOPS][MAX_LOOPS]
        double shared_inverse[MAX_LOOPS][MAX_LOOPS]

    ctypedef struct Drive:
        int groups, unknowns, points, terms, bars, carrier, output, input_point, has_newton
        int slides[COORDINATES]
        int role[MAX_POINTS]
        int turn_of[MAX_POINTS]
        int on_crank[MAX_POINTS]
        int holds_tracer[MAX_POINTS]
        int bar[MAX_BARS][2]
        Group group[MAX_LOOPS]
        Walk loop[MAX_LOOPS]
        Walk place[MAX_POINTS]
        Term term[MAX_TERMS]

    ctypedef struct Job:
        int task, is_timed, is_closed, is_rocking, targets, probes
        int has_box[2]
        double box[2][4]
        double sine, log_ratio, reach, lever, span
        Point target[OUTLINE + 1]
        Point heading[MAX_SAMPLES]
        double value[MAX_SAMPLES]
        double input[MAX_SAMPLES]
        double share[MAX_SAMPLES]
        int probe[PROBES]

    ctypedef struct Design:
        double score

    ctypedef struct Polish:
        int samples, steps
        double stiffness, margin, patience

    ctypedef struct Race:
        int draws, climbs, field
        double shake
        Polish heat

    ctypedef struct Limit:
        double value

    ctypedef struct Trial:
        int limits
        double squares
        Limit limit[1]

    ctypedef struct Bench:
        Trial trials[2]
        double slope[MAX_PARAMETERS]
        double limit_rows[1][MAX_PARAMETERS]
        double work

    ctypedef struct Draws:
        pass

    Point p_turn(double angle)
    size_t design_bytes(const Job* job)
    int polish_design(const Job*, const Drive*, Bench*, Design*, const Polish*)
    void normal_equations(const Job*, const Drive*, Bench*, const Trial*)
    Design* run_race(const Job*, const Drive*, Bench*, Draws*, const Race*, const Design*, uint64_t)
    double distance_to_chain(Point p, const Point* chain, int count)


cdef class Loops:
    """The equations of a drive with one output, from a `synth.fitting.loops.LoopPlan`."""

    cdef Drive drive

    def __init__(self, plan):
        cdef Drive* drive = &self.drive
        cdef Group* group
        cdef int j, a, b
        if (
            len(plan.loops) > MAX_LOOPS
            or len(plan.places) > MAX_POINTS
            or len(plan.bars) > MAX_BARS
            or sum(map(len, [*plan.loops, *plan.places])) > MAX_TERMS
        ):
            raise ValueError("the drive is too large")
        drive.carrier, drive.output = plan.carrier, plan.output
        drive.input_point = plan.input_point
        drive.points, drive.bars, drive.groups = len(plan.places), len(plan.bars), len(plan.groups)
        for j in plan.slides:
            drive.slides[j] = 1
        for j in range(len(plan.loops)):
            drive.loop[j] = self.add_walk(plan.loops[j])
        for j in range(drive.points):
            drive.place[j] = self.add_walk(plan.places[j])
            drive.role[j], drive.turn_of[j] = plan.roles[j], plan.turns[j]
            drive.on_crank[j], drive.holds_tracer[j] = j in plan.on_crank, j in plan.by_tracer
        for j in range(drive.bars):
            drive.bar[j][0], drive.bar[j][1] = plan.bars[j]
        for j in range(drive.groups):
            group, (is_dyad, shared) = drive.group + j, plan.groups[j]
            group.first, group.size, group.is_dyad = drive.unknowns, 2 * len(shared), is_dyad
            drive.unknowns += group.size
            drive.has_newton |= not is_dyad
            inverse = np.linalg.inv(shared).tolist() if len(shared) > 1 else [[1 / shared[0][0]]]
            for a in range(len(shared)):
                for b in range(len(shared)):
                    group.shared[a][b], group.shared_inverse[a][b] = shared[a][b], inverse[a][b]

    cdef Walk add_walk(self, terms):
        cdef Walk walk
        cdef Term* term
        walk.first = self.drive.terms
        for values in terms:
            term = self.drive.term + self.drive.terms
            term.turn, term.column, term.travel, term.head, term.tail = values
            self.drive.terms += 1
        walk.end = self.drive.terms
        return walk


cdef inline void* aligned(void* memory) noexcept:
    return <void*>((<uintptr_t>memory + 63) // 64 * 64)


cdef Polish polish_of(settings) except *:
    cdef Polish polish
    polish.samples, polish.steps, polish.stiffness, polish.margin, polish.patience = settings
    if not 16 <= polish.samples <= MAX_SAMPLES or polish.samples % 4:
        raise ValueError("the samples must be a multiple of 4, from 16 to 512")
    return polish


cdef class Solver:
    """Works on one job, given as a `synth.fitting.jobs.ScaledJob`."""

    cdef Job job
    cdef void* memory[2]
    cdef Bench* bench
    cdef Draws* draws
    cdef readonly int length  # of a design

    def __init__(self, given):
        cdef Job* job = &self.job
        cdef int i, box
        self.memory[0] = calloc(1, sizeof(Bench) + 64)
        self.memory[1] = calloc(1, sizeof(Draws) + 64)
        if self.memory[0] == NULL or self.memory[1] == NULL:
            raise MemoryError
        self.bench, self.draws = <Bench*>aligned(self.memory[0]), <Draws*>aligned(self.memory[1])
        job.task, job.targets, job.probes = given.task, len(given.points), len(given.probes)
        if job.probes > PROBES or (
            job.targets != OUTLINE + 1 if job.task == CURVE else job.targets > MAX_SAMPLES
        ):
            raise ValueError("the job has a wrong number of targets")
        job.is_timed, job.is_closed = len(given.inputs) > 0, given.is_closed
        job.is_rocking, job.span = given.is_rocking, max(given.inputs, default=0)
        job.sine, job.log_ratio = given.sine, given.log_ratio
        job.reach, job.lever = given.reach, given.lever
        for box, edges in enumerate(given.boxes):
            job.has_box[box] = edges is not None
            for i, value in enumerate(edges or ()):
                job.box[box][i] = value
        for i, place in enumerate(given.points):
            job.target[i].x, job.target[i].y = place.real, place.imag
        for i, value in enumerate(given.values[:MAX_SAMPLES]):
            job.value[i], job.heading[i] = value, p_turn(value)
        for i, value in enumerate(given.inputs[:MAX_SAMPLES]):
            job.input[i] = value
        for i, value in enumerate(given.shares[:MAX_SAMPLES]):
            job.share[i] = value
        for i, value in enumerate(given.probes):
            job.probe[i] = value
        self.length = design_bytes(job) // sizeof(double)

    def __dealloc__(self):
        free(self.memory[0])
        free(self.memory[1])

    cdef Design* design_in(self, double[::1] numbers) except NULL:
        if numbers.shape[0] != self.length:
            raise ValueError("the design is of another job")
        return <Design*>&numbers[0]

    def take_work(self):
        """The work since the last call, in about the nanoseconds that it takes."""
        work, self.bench.work = self.bench.work, 0
        return work

    def race(self, Loops loops, uint64_t seed, parent, double shake, sizes, heat):
        """The best design of a race, from random draws or from changes to a parent, or None."""
        cdef Race race
        cdef Design* start = NULL if parent is None else self.design_in(parent)
        cdef Design* winner
        race.draws, race.climbs, race.field = sizes
        race.field, race.shake, race.heat = min(race.field, MAX_FIELD), shake, polish_of(heat)
        with nogil:
            winner = run_race(&self.job, &loops.drive, self.bench, self.draws, &race, start, seed)
        if winner == NULL:
            return None
        design = np.empty(self.length)
        memcpy(self.design_in(design), winner, design_bytes(&self.job))
        return design

    def polish(self, Loops loops, numbers, settings):
        """Improve a design in place, and say whether more steps would gain little."""
        cdef Design* design = self.design_in(numbers)
        cdef Polish polish = polish_of(settings)
        cdef bint is_settled
        with nogil:
            is_settled = polish_design(&self.job, &loops.drive, self.bench, design, &polish)
        return is_settled

    def derivatives(self, Loops loops, numbers, int samples):
        """The mean square error and the listed limits, and a row of derivatives for each."""
        cdef Trial* trial = self.bench.trials
        cdef Limit* limits = trial.limit
        cdef double* rows = self.bench.limit_rows[0]
        cdef int i, a
        self.polish(loops, numbers, (samples, 0, 1, 0, 0))
        if not np.isfinite(numbers[0]):
            raise ValueError("the design does not run")
        normal_equations(&self.job, &loops.drive, self.bench, trial)
        values, slopes = [trial.squares], [[2 * self.bench.slope[a] for a in range(MAX_PARAMETERS)]]
        for i in range(trial.limits):
            values.append(limits[i].value)
            slopes.append([rows[i * MAX_PARAMETERS + a] for a in range(MAX_PARAMETERS)])
        return np.array(values), np.array(slopes)


def distances(const double[::1] points, const double[::1] chain):
    """The distance from each point to a chain of segments. Both are x and y in turn."""
    found = np.empty(points.shape[0] // 2)
    cdef double[::1] out = found
    cdef int i, count = chain.shape[0] // 2
    with nogil:
        for i in range(out.shape[0]):
            out[i] = distance_to_chain((<Point*>&points[0])[i], <Point*>&chain[0], count)
    return found
