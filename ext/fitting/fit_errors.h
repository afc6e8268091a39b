/* How far a design misses its targets: the mean square, and its derivatives at each station.
 *
 * A curve is measured both ways, evenly along the target and along the path. Between stations the
 * path is a cubic. A point looks for its nearest neighbour on the other curve only within an
 * eighth of the length from its own share of the way, so a path must follow the curve in order.
 */
#ifndef SYNTH_FIT_ERRORS_H
#define SYNTH_FIT_ERRORS_H

#include "fit_runs.h"

enum { MAX_MARKS = 2 * MAX_SAMPLES };

/* Points at even distances along a curve, with a margin of half their number at each end. */
typedef struct {
    int count;
    float x[2 * MAX_MARKS + 8], y[2 * MAX_MARKS + 8];
} Marks;

static void add_margins(Marks *marks, int is_closed)
{
    const int half = marks->count / 2, count = marks->count;
    for (int i = 0; i < half; i++) {
        marks->x[i] = is_closed ? marks->x[i + count] : 1e9f;
        marks->y[i] = is_closed ? marks->y[i + count] : 1e9f;
        marks->x[half + count + i] = is_closed ? marks->x[half + i] : 1e9f;
        marks->y[half + count + i] = is_closed ? marks->y[half + i] : 1e9f;
    }
}

/* The nearest mark about the one numbered `middle`. It may lie in a margin. */
INLINE int nearest_mark(const Marks *marks, Point p, int middle)
{
    const int width = marks->count / 4, first = middle - width / 2;
    const float *x = marks->x + marks->count / 2 + first, *y = marks->y + marks->count / 2 + first;
    const float px = (float)p.x, py = (float)p.y;
    int32_t best = INT32_MAX;
    for (int k = 0; k < width; k++) { /* the number rides in the last bits of the distance */
        float square = (x[k] - px) * (x[k] - px) + (y[k] - py) * (y[k] - py);
        int32_t key;
        memcpy(&key, &square, sizeof key);
        key = (key & 0x7fffff00) | k;
        best = key < best ? key : best;
    }
    return first + (best & 0xff);
}

INLINE Point along_target(const Job *job, double share)
{
    int i = (int)clamp(share * OUTLINE, 0, OUTLINE - 1);
    return p_mix(job->target[i], job->target[i + 1], share * OUTLINE - i);
}

static void mark_target(const Job *job, Marks *marks, int count)
{
    marks->count = count;
    for (int i = 0; i < count; i++) {
        Point p = along_target(job, (i + 0.5) / count);
        marks->x[count / 2 + i] = (float)p.x, marks->y[count / 2 + i] = (float)p.y;
    }
    add_margins(marks, job->is_closed);
}

/* From the target to a point, by way of the foot of its perpendicular near the segment `at`. */
INLINE Point miss_of_target(const Job *job, Point p, double at, double most)
{
    Point best = point(1e9, 0);
    for (int round = 0; round < 3; round++) {
        int i = job->is_closed ? (int)(at + OUTLINE) % OUTLINE : (int)clamp(at, 0, OUTLINE - 1);
        Point side = p_sub(job->target[i + 1], job->target[i]), gap = p_sub(p, job->target[i]);
        double along = p_dot(gap, side) / (p_dot(side, side) + 1e-30);
        Point miss = p_sub(gap, p_scale(side, clamp(along, 0, 1)));
        if (p_dot(miss, miss) < p_dot(best, best)) best = miss;
        if (along > -0.1 && along < 1.1) break;
        at = i + clamp(along, -most, most);
    }
    return best;
}

/* From a point to the path, by Newton's method from the station `*at`, which becomes the foot. */
INLINE Point miss_of_path(const Point *path, int pieces, int is_closed, Point p, double *at)
{
    for (int round = 0;; round++) {
        if (is_closed) *at += *at < 0 ? pieces : *at >= pieces ? -pieces : 0;
        *at = clamp(*at, 0, pieces);
        int i = *at < pieces ? (int)*at : pieces - 1;
        double t = *at - i;
        const Point *q = path + i;
        Point bend = p_sub(p_scale(p_add(q[-1], q[1]), 0.5), q[0]);
        Point jerk = p_add(p_scale(p_sub(q[2], q[-1]), 1.0 / 6), p_scale(p_sub(q[0], q[1]), 0.5));
        Point speed = p_sub(p_sub(p_sub(q[1], q[0]), bend), jerk);
        Point inner = p_add(bend, p_scale(jerk, t)), chord = p_add(speed, p_scale(inner, t));
        Point miss = p_add(p_sub(q[0], p), p_scale(chord, t));
        if (round == 2) return miss;
        Point half_bend = p_add(inner, p_scale(jerk, 2 * t));
        speed = p_add(chord, p_scale(p_add(inner, p_scale(jerk, t)), t));
        double square = p_dot(speed, speed), curved = square + 2 * p_dot(miss, half_bend);
        double step = -p_dot(miss, speed) / ((curved > 0.3 * square ? curved : square) + 1e-30);
        if (fabs(step) < 0.02 && *at + step > 0 && *at + step < pieces) {
            *at = i + clamp(t + step, 0, 0.999999);
            return p_add(miss, p_scale(speed, step));
        }
        *at += clamp(step, -1, 1);
    }
}

/* A miss pulls a station. Only one that lies well along the path resists a slide along it. */
INLINE void add_weight(Trial *trial, int i, Point miss, double weight)
{
    double along = miss.x * trial->normal_y[i] - miss.y * trial->normal_x[i];
    trial->weight[0][i] += weight;
    if (along * along > 0.15 * p_dot(miss, miss))
        trial->weight[1][i] += weight * along * along / p_dot(miss, miss);
}

static int measure_curve(const Job *job, const Drive *drive, Trial *trial, const Marks *target)
{
    const int n = trial->stations, closed = job->is_closed, pieces = closed ? n : n - 1;
    const int count = target->count;
    const Pose *poses = closed ? trial->run : trial->station;
    Point path_[MAX_SAMPLES + 4], pulls_[MAX_SAMPLES + 4], *path = path_ + 2, *pulls = pulls_ + 2;
    double length[MAX_SAMPLES + 1], missed[MAX_SAMPLES + 1], station_of[MAX_MARKS];
    Marks marks;
    for (int b = 0; b < n / LANES; b++) {
        Vectors place = walked(drive, &trial->shape, poses + b, drive->place[drive->points - 1]);
        for (int lane = 0; lane < LANES; lane++) path[b * LANES + lane] = in_lane(&place, lane);
    }
    for (int k = 0; k < 2; k++) {
        Point *q = path - 1 - k, *r = path + n + k;
        *q = closed ? q[n] : p_add(p_scale(p_sub(q[1], q[2]), 3), q[3]);
        *r = closed ? r[-n] : p_add(p_scale(p_sub(r[-1], r[-2]), 3), r[-3]);
    }
    length[0] = 0;
    for (int i = 0; i < pieces; i++)
        length[i + 1] = length[i] + p_abs(p_sub(path[i + 1], path[i])) + 1e-12;
    const double whole = length[pieces], phase = trial->design.phase;
    if (!(whole < 1e4)) return 0;
    marks.count = count;
    for (int m = 0, i = 0; m < count; m++) {
        double way = whole * (m + 0.5) / count;
        while (length[i + 1] < way) i++;
        double t = (way - length[i]) / (length[i + 1] - length[i]);
        Point p = p_mix(path[i], path[i + 1], t);
        marks.x[count / 2 + m] = (float)p.x, marks.y[count / 2 + m] = (float)p.y;
        station_of[m] = i + t;
    }
    add_margins(&marks, closed);
    memset(pulls_, 0, (n + 4) * sizeof(Point));

    double outward = 0, inward = 0, drift = 0;
    for (int i = 0; i < n; i++) { /* from the path to the target */
        Point speed =
            p_sub(p_scale(p_sub(path[i + 1], path[i - 1]), 8), p_sub(path[i + 2], path[i - 2]));
        double before = i ? length[i - 1] : closed ? length[n - 1] - whole : 0;
        double weight = (length[i < pieces ? i + 1 : i] - before) / (4 * whole);
        int middle = (int)((length[i] / whole + phase) * count);
        int mark = nearest_mark(target, path[i], closed ? middle % count : middle);
        double pitch = (double)OUTLINE / count;
        Point miss = miss_of_target(job, path[i], (mark + 0.5) * pitch, pitch);
        speed = p_unit(speed);
        trial->normal_x[i] = -speed.y, trial->normal_y[i] = speed.x;
        trial->weight[0][i] = trial->weight[1][i] = 0;
        outward += weight * (missed[i] = p_dot(miss, miss));
        pulls[i] = p_scale(miss, weight);
        add_weight(trial, i, miss, weight);
    }
    for (int i = 0; i < pieces; i++) { /* a piece of the path counts by its length */
        double gain = ((missed[i] + missed[i + 1 < n ? i + 1 : 0]) / 4 - outward) / (2 * whole);
        Point pull = p_scale(p_sub(path[i + 1], path[i]), gain / (length[i + 1] - length[i]));
        pulls[i] = p_sub(pulls[i], pull), pulls[i + 1] = p_add(pulls[i + 1], pull);
    }
    for (int j = 0; j < n; j++) { /* from the target to the path */
        double share = closed ? (j + 0.5) / n : (double)j / pieces;
        double weight = (closed || (j && j < pieces) ? 0.5 : 0.25) / pieces;
        Point p = along_target(job, share);
        int middle = closed ? (int)((share - phase + 1) * count) % count : (int)(share * count);
        int mark = nearest_mark(&marks, p, middle);
        double at = station_of[mark < 0 ? mark + count : mark < count ? mark : mark - count];
        Point miss = miss_of_path(path, pieces, closed, p, &at);
        int i = at < pieces ? (int)at : pieces - 1;
        double t = at - i, outer = t * (t - 1) / 6, inner = (t + 1) * (t - 2) / 2;
        double parts[4] = {outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1)};
        for (int k = 0; k < 4; k++)
            pulls[i - 1 + k] = p_add(pulls[i - 1 + k], p_scale(miss, weight * parts[k]));
        add_weight(trial, i, miss, weight * (1 - t));
        add_weight(trial, i + 1 < n ? i + 1 : 0, miss, weight * t);
        inward += weight * p_dot(miss, miss);
        drift += mark - middle;
    }
    for (int k = 1; k >= 0;
         k--) { /* hand the pulls beyond the ends to the stations they come from */
        Point *ends[2] = {pulls - 1 - k, pulls + n + k};
        for (int end = 0, step = 1; end < 2; end++, step = -1) {
            Point *q = ends[end];
            if (closed) q[step * n] = p_add(q[step * n], *q);
            for (int m = 1; m <= 3 && !closed; m++)
                q[step * m] = p_add(q[step * m], p_scale(*q, m == 1 ? 3 : m == 2 ? -3 : 1));
        }
    }
    for (int i = 0; i < n; i++) {
        Point normal = point(trial->normal_x[i], trial->normal_y[i]);
        trial->pull[0][i] = p_dot(pulls[i], normal);
        trial->pull[1][i] = p_dot(pulls[i], point(-normal.y, normal.x));
    }
    if (closed) trial->design.phase = fmod(phase - drift / n / count + 1, 1);
    trial->squares = outward + inward;
    return 1;
}

/* The directions in which a station may miss: two of its point, and one of its link or slider. */
INLINE int first_direction(const Job *job) { return job->task == FUNCTION ? 2 : 0; }
INLINE int end_direction(const Job *job) { return job->task >= POSES ? 3 : 2; }

static void measure_targets(const Job *job, const Drive *drive, Trial *trial)
{
    const int n = job->targets;
    const double offset = trial->design.x[OFFSET];
    const Point turn = p_turn(offset);
    trial->squares = 0;
    for (int b = 0; b < blocks_of(n); b++) {
        const Pose *pose = trial->station + b;
        Vectors place = walked(drive, &trial->shape, pose, drive->place[drive->points - 1]);
        for (int lane = 0, i = b * LANES; lane < LANES; lane++, i++) {
            int target = i < n ? i : n - 1;
            Point gap = p_sub(in_lane(&place, lane), job->target[target]);
            double miss[3] = {gap.x, gap.y, 0};
            if (job->task >= POSES) {
                Point output = in_lane(pose->turn + drive->output, lane);
                Point off = p_mul(p_mul(output, turn), p_conj(job->heading[target]));
                miss[2] = drive->slides[drive->output] ? output.x + offset - job->value[target]
                                                       : atan2(off.y, off.x);
            }
            trial->normal_x[i] = 1, trial->normal_y[i] = 0;
            for (int d = first_direction(job); d < end_direction(job); d++) {
                double weight = i < n ? (d == 2 ? job->lever * job->lever : 1.0) / n : 0;
                trial->weight[d][i] = weight;
                trial->pull[d][i] = weight * miss[d];
                trial->squares += weight * miss[d] * miss[d];
            }
        }
    }
}

/* The distance from a point to a chain of segments. */
static double distance_to_chain(Point p, const Point *chain, int count)
{
    double best = INFINITY;
    for (int i = 0; i + 1 < count; i++) {
        Point side = p_sub(chain[i + 1], chain[i]), gap = p_sub(p, chain[i]);
        double square = p_dot(side, side);
        if (p_dot(gap, gap) > 2 * (best + square)) continue;
        gap = p_sub(gap, p_scale(side, clamp(p_dot(gap, side) / (square + 1e-300), 0, 1)));
        if (p_dot(gap, gap) < best) best = p_dot(gap, gap);
    }
    return sqrt(best);
}

#endif
