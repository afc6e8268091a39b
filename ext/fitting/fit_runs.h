/* A job, a design, and the poses of a design along its run.
 *
 * The drawn pose is the start of the run, and the first target is met there. The run is a whole
 * turn of the input, or for a rocking input the parameter SPAN. The limits are judged at samples
 * that are even along the run. The error is judged at stations: one for each target, or samples
 * along the stretch that follows a curve. Lengths are in units of the target's size.
 */
#ifndef SYNTH_FIT_RUNS_H
#define SYNTH_FIT_RUNS_H

#include "fit_loops.h"

enum { MAX_SAMPLES = 512, MAX_BLOCKS = MAX_SAMPLES / LANES, OUTLINE = 2048, PROBES = 16 };
enum { POINTS, CURVE, POSES, FUNCTION };
enum { TRANSMISSION, RATIO, REACH, PIVOT_BOX, WHOLE_BOX, ONE_TURN, LIMIT_KINDS };
enum { PREFERENCE = LIMIT_KINDS, MAX_LIMITS = 256 };

typedef struct {
    int task, is_timed, is_closed, is_rocking, targets, probes;
    int has_box[2];   /* for the pivots, and for the whole */
    double box[2][4]; /* least x and y, greatest x and y */
    double sine, log_ratio, reach;
    double lever;              /* the length that weighs an angle against a distance */
    double span;               /* of the inputs of timed targets */
    Point target[OUTLINE + 1]; /* a curve is sampled evenly along its length */
    Point heading[MAX_SAMPLES];
    double value[MAX_SAMPLES], input[MAX_SAMPLES];
    double share[MAX_SAMPLES]; /* of the way from the first target to the last */
    int probe[PROBES];         /* the targets by which a drawn candidate is judged */
} Job;

typedef struct {
    double score, error, sine, ratio, reach, excess[LIMIT_KINDS];
    double way;   /* 1 or -1: the direction of the input */
    double phase; /* the share of a closed curve that lies before the drawn pose */
    double damping;
    double x[MAX_PARAMETERS];
    double at[MAX_SAMPLES]; /* how far the input has moved at each target */
} Design;

/* One inequality, value <= 0, with what its derivatives need. */
typedef struct {
    int kind, item, other, sample;
    double value, shift, scale;
    Point toward;
} Limit;

typedef struct {
    Design design;
    Shape shape;
    int samples, stations, limits;
    double squares, excesses, dislikes; /* sums of squares: errors, limits and preferences */
    Limit limit[MAX_LIMITS];
    /* For each station: up to three directions in which it may miss. Half the derivative of
     * `squares` along each is `pull`, and half the second derivative is `weight`. */
    double normal_x[MAX_SAMPLES], normal_y[MAX_SAMPLES];
    double pull[3][MAX_SAMPLES], weight[3][MAX_SAMPLES];
    Pose run[MAX_BLOCKS], station[MAX_BLOCKS];
} Trial;

INLINE Point point_of(const Design *design, int j)
{
    return point(design->x[FIRST_POINT + 2 * j], design->x[FIRST_POINT + 2 * j + 1]);
}

INLINE void set_point(Design *design, int j, Point p)
{
    design->x[FIRST_POINT + 2 * j] = p.x, design->x[FIRST_POINT + 2 * j + 1] = p.y;
}

INLINE int has_free_timing(const Job *job) { return job->task != CURVE && !job->is_timed; }
INLINE int blocks_of(int count) { return (count + LANES - 1) / LANES; }

INLINE size_t design_bytes(const Job *job)
{
    return sizeof(Design)
           - sizeof(double) * (MAX_SAMPLES - (job->task == CURVE ? 0 : job->targets));
}

/* How far the input moves from one sample to the next. */
INLINE double pace_of(const Job *job, const Design *design, int samples)
{
    return job->is_rocking ? design->x[SPAN] / (samples - 1) : TURN / samples;
}

INLINE Point input_at(const Drive *drive, double value)
{
    return drive->slides[INPUT] ? point(value, 0) : p_turn(value);
}

/* Carry the last two poses on to a guess for the next. */
INLINE void predict(const Drive *drive, const Pose *before, const Pose *last, Pose *next)
{
    for (int k = 0; k < drive->unknowns; k++) {
        Vectors a = before->turn[k], b = last->turn[k];
        if (drive->slides[k]) {
            next->turn[k] = vectors(2.0 * b.x - a.x, b.y);
        } else {
            Vectors c = turned(b, turned_back(b, a));
            next->turn[k] = scaled(c, 1.5 - 0.5 * dot(c, c));
        }
    }
}

/* Where no coordinate differs by much between two poses. */
INLINE flags alike(const Drive *drive, const Pose *a, const Pose *b, double most)
{
    flags same = EVERY_LANE;
    for (int k = 0; k < drive->unknowns; k++) {
        Vectors gap = minus(a->turn[k], b->turn[k]);
        same &= below(dot(gap, gap), splat(most * most));
    }
    return same;
}

/* Step along the run from the drawn pose, to give each sample a guess on the drawn branch. */
static int guess_run(const Job *job, const Drive *drive, Trial *trial)
{
    Pose poses[3];
    double pace = trial->design.way * pace_of(job, &trial->design, trial->samples);
    for (int i = 0; i < 3; i++) drawn_pose(drive, poses + i);
    for (int i = 0; i < trial->samples + !job->is_rocking; i++) {
        Pose *pose = poses + i % 3, *last = poses + (i + 2) % 3;
        Point input = input_at(drive, pace * i);
        predict(drive, poses + (i + 1) % 3, last, pose);
        pose->turn[INPUT] = all_at(input.x, input.y);
        if (!any(settle(drive, &trial->shape, pose, 1e-3, EVERY_LANE))) return 0;
        if (i == trial->samples) { /* some groups come back only after several turns */
            drawn_pose(drive, last);
            return any(alike(drive, pose, last, 1e-2));
        }
        for (int k = 0; k < drive->unknowns; k++)
            set_lane(trial->run[i / LANES].turn + k, i % LANES, in_lane(pose->turn + k, 0));
    }
    return 1;
}

/* Solve the samples of the run, from those of a similar design if there is one. */
static int solve_run(const Job *job, const Drive *drive, Trial *trial, const Trial *similar,
                     double near)
{
    double pace = trial->design.way * pace_of(job, &trial->design, trial->samples);
    Point step = input_at(drive, pace * LANES);
    Vectors input = all_at(0, 0), stride = all_at(step.x, step.y);
    for (int j = 0; j < drive->points; j++) {
        Point p = point_of(&trial->design, j);
        trial->shape.at[j] = all_at(p.x, p.y);
    }
    shape_up(drive, &trial->shape);
    if (drive->has_newton && !similar && !guess_run(job, drive, trial)) return 0;
    for (int lane = 0; lane < LANES; lane++) set_lane(&input, lane, input_at(drive, pace * lane));
    for (int b = 0; b < trial->samples / LANES; b++) {
        Pose *pose = trial->run + b;
        if (drive->has_newton && similar)
            memcpy(pose->turn, similar->run[b].turn, drive->unknowns * sizeof(Vectors));
        pose->turn[INPUT] = input;
        if (any(~settle(drive, &trial->shape, pose, near, EVERY_LANE))) return 0;
        input = drive->slides[INPUT] ? plus(input, stride) : turned(input, stride);
    }
    return 1;
}

/* Solve the stations, each from the nearest sample of the run. */
static int solve_stations(const Job *job, const Drive *drive, Trial *trial, double near)
{
    const Design *design = &trial->design;
    const int count = trial->stations;
    const double pace = pace_of(job, design, trial->samples);
    for (int b = 0; b < blocks_of(count); b++) {
        Pose *pose = trial->station + b;
        for (int lane = 0; lane < LANES; lane++) {
            int i = b * LANES + lane < count ? b * LANES + lane : count - 1;
            double at = job->task == CURVE ? design->x[SPAN] * i / (count - 1) : design->at[i];
            set_lane(pose->turn + INPUT, lane, input_at(drive, design->way * at));
            if (!drive->has_newton) continue;
            int sample = (int)clamp(at / pace + 0.5, 0, trial->samples) % trial->samples;
            for (int k = 0; k < drive->unknowns; k++)
                set_lane(pose->turn + k, lane,
                         in_lane(trial->run[sample / LANES].turn + k, sample % LANES));
        }
        if (any(~settle(drive, &trial->shape, pose, near, EVERY_LANE))) return 0;
    }
    return 1;
}

#endif
