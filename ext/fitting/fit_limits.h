/* The limits on a design, as inequalities with derivatives.
 *
 * Most are in logarithms, so that a value is a relative excess. Only those that are broken or
 * nearly so are listed. The bars must lie between the parameter SHORTEST and the ratio times it.
 * A preference is a weak limit that may be broken: it keeps a linkage compact where that costs
 * little accuracy.
 */
#ifndef SYNTH_FIT_LIMITS_H
#define SYNTH_FIT_LIMITS_H

#include "fit_runs.h"

#define NEARLY 0.25 /* a limit with less room than this is listed */
#define COMPACT 2.0 /* the preferred reach */
#define BOX_GAIN 2.0

static Limit *add_limit(Trial *trial, int kind, double value, int item, int other, int sample)
{
    Limit *limit = trial->limit + trial->limits;
    double *excess = trial->design.excess;
    if (kind != PREFERENCE && kind != RATIO && value > excess[kind]) excess[kind] = value;
    if (value > 0) *(kind == PREFERENCE ? &trial->dislikes : &trial->excesses) += value * value;
    limit->kind = kind, limit->value = value;
    limit->item = item, limit->other = other, limit->sample = sample;
    if (value > (kind == PREFERENCE ? 0 : -NEARLY) && trial->limits < MAX_LIMITS - 1)
        trial->limits++;
    return limit;
}

/* Every dip of every transmission angle, by a parabola through three samples. */
static int limit_transmission(const Job *job, const Drive *drive, Trial *trial, double margin)
{
    const int n = trial->samples;
    double values[MAX_SAMPLES + 2], *sine2 = values + 1, least = 1;
    for (int g = 0; g < drive->groups; g++) {
        const Group *group = drive->group + g;
        for (int k = 0; k < (group->size == 2 ? 1 : group->size); k++) {
            for (int b = 0; b < n / LANES; b++)
                AS_LANES(sine2)[b] = trial->run[b].sine2[group->first + k];
            sine2[-1] = job->is_rocking ? 2 : sine2[n - 1];
            sine2[n] = job->is_rocking ? 2 : sine2[0];
            for (int i = 0; i < n; i++) {
                if (sine2[i] > sine2[i - 1] || sine2[i] >= sine2[i + 1]) continue;
                double slope = (sine2[i + 1] - sine2[i - 1]) / 2;
                double bend = sine2[i + 1] + sine2[i - 1] - 2 * sine2[i];
                double shift = job->is_rocking && (i == 0 || i == n - 1) ? 0 : -slope / bend;
                double dip = sine2[i] + slope * shift / 2;
                if (!(dip > 1e-8)) return 0;
                if (dip < least) least = dip;
                if (dip > 2 * job->sine * job->sine) continue;
                double value = 0.5 * log(job->sine * job->sine / dip) + margin;
                Limit *limit = add_limit(trial, TRANSMISSION, value, g, k, i);
                limit->shift = shift, limit->scale = -0.5 / dip;
            }
        }
    }
    trial->design.sine = sqrt(least);
    return 1;
}

INLINE double bar_square(const Design *design, int a, int b)
{
    Point bar = p_sub(point_of(design, a), point_of(design, b));
    return p_dot(bar, bar) + 1e-30;
}

/* The logarithms of the shortest and the longest bar. */
static Point bar_range(const Drive *drive, const Design *design)
{
    double low = 1e300, high = 0;
    for (int i = 0; i < drive->bars; i++) {
        double square = bar_square(design, drive->bar[i][0], drive->bar[i][1]);
        low = square < low ? square : low, high = square > high ? square : high;
    }
    return drive->bars ? point(0.5 * log(low), 0.5 * log(high)) : point(0, 0);
}

static void limit_bars(const Job *job, const Drive *drive, Trial *trial, double margin)
{
    Design *design = &trial->design;
    const Point range = bar_range(drive, design);
    const double low = design->x[SHORTEST], high = low + job->log_ratio;
    const double near_low = exp(2 * (low + NEARLY)), near_high = exp(2 * (high - NEARLY));
    for (int i = 0; i < drive->bars; i++) {
        int a = drive->bar[i][0], b = drive->bar[i][1];
        double square = bar_square(design, a, b);
        if (square < near_low)
            add_limit(trial, RATIO, low - 0.5 * log(square) + margin, a, b, -1)->scale = -1;
        if (square > near_high)
            add_limit(trial, RATIO, 0.5 * log(square) - high + margin, a, b, -1)->scale = 1;
    }
    for (int a = 0, b = drive->points - 1; a < b && drive->bars && drive->role[b] != UNUSED; a++)
        if (drive->holds_tracer[a] && bar_square(design, a, b) > near_high)
            add_limit(trial, PREFERENCE, 0.5 * log(bar_square(design, a, b)) - high, a, b, -1)
                ->scale = 1;
    design->ratio = exp(range.y - range.x);
    design->excess[RATIO] = range.y - range.x - job->log_ratio + margin;
}

INLINE int greatest(const double *values, int count, double sign)
{
    int best = 0;
    for (int i = 1; i < count; i++) best = sign * values[i] > sign * values[best] ? i : best;
    return best;
}

/* How far each point goes from the target, and out of the boxes. */
static void limit_places(const Job *job, const Drive *drive, Trial *trial, double margin)
{
    double place[2][MAX_SAMPLES], square[MAX_SAMPLES], reach2 = 0;
    const double liked = job->reach < COMPACT ? job->reach : COMPACT;
    for (int j = 0; j < drive->points; j++) {
        if (drive->role[j] >= GUIDE) continue;
        const int blocks = drive->role[j] == PIVOT ? 1 : trial->samples / LANES, n = blocks * LANES;
        real farthest = splat(0);
        for (int b = 0; b < blocks; b++) {
            Vectors at = walked(drive, &trial->shape, trial->run + b, drive->place[j]);
            AS_LANES(place[0])[b] = at.x, AS_LANES(place[1])[b] = at.y;
            farthest = larger(farthest, AS_LANES(square)[b] = dot(at, at));
        }
        for (int lane = 0; lane < LANES; lane++) reach2 = fmax(reach2, LANE(farthest, lane));
        if (any(below(splat(0.6 * liked * liked), farthest))) {
            int i = greatest(square, n, 1);
            double distance = 0.5 * log(square[i]);
            Point toward = p_scale(point(place[0][i], place[1][i]), 1 / square[i]);
            add_limit(trial, REACH, distance - log(job->reach) + margin, j, -1, i)->toward = toward;
            add_limit(trial, PREFERENCE, distance - log(COMPACT), j, -1, i)->toward = toward;
        }
        for (int box = drive->role[j] != PIVOT; box < 2; box++)
            for (int edge = 0; edge < 4 && job->has_box[box]; edge++) {
                double sign = edge < 2 ? -BOX_GAIN : BOX_GAIN, *along = place[edge % 2];
                int i = greatest(along, n, sign);
                double value = sign * (along[i] - job->box[box][edge]) + 2 * margin;
                add_limit(trial, PIVOT_BOX + box, value, j, -1, i)->toward =
                    edge % 2 ? point(0, sign) : point(sign, 0);
            }
    }
    trial->design.reach = sqrt(reach2);
}

static int measure_limits(const Job *job, const Drive *drive, Trial *trial, double margin)
{
    trial->limits = 0, trial->excesses = trial->dislikes = trial->design.reach = 0;
    for (int kind = 0; kind < LIMIT_KINDS; kind++) trial->design.excess[kind] = -1;
    if (!limit_transmission(job, drive, trial, margin)) return 0;
    limit_bars(job, drive, trial, margin);
    if (job->task != FUNCTION) limit_places(job, drive, trial, margin);
    if (!job->is_timed && !job->is_closed && !drive->slides[INPUT])
        add_limit(trial, ONE_TURN, trial->design.x[SPAN] - TURN + 0.01 + margin, -1, -1, -1);
    return 1;
}

/* A guide has a direction and no length. */
INLINE void keep_guides(const Drive *drive, const Shape *shape, Gradient *gradient)
{
    for (int j = 0; j < drive->points; j++)
        if (drive->role[j] == GUIDE)
            gradient->at[j] = scaled(left_of(shape->at[j]), cross(shape->at[j], gradient->at[j]));
}

/* The derivatives of a limit's value by the parameters. */
static void limit_row(const Job *job, const Drive *drive, const Trial *trial, const Limit *limit,
                      double *row)
{
    const int n = trial->samples, spread = limit->kind == TRANSMISSION && limit->shift != 0;
    Gradient gradient;
    memset(row, 0, MAX_PARAMETERS * sizeof(double));
    if (limit->kind == ONE_TURN) {
        row[SPAN] = 1;
        return;
    }
    if (limit->sample < 0) {
        Point bar =
            p_sub(point_of(&trial->design, limit->item), point_of(&trial->design, limit->other));
        double *head = row + FIRST_POINT + 2 * limit->item,
               *tail = row + FIRST_POINT + 2 * limit->other;
        bar = p_scale(bar, limit->scale / (p_dot(bar, bar) + 1e-30));
        head[0] = bar.x, head[1] = bar.y, tail[0] = -bar.x, tail[1] = -bar.y;
        row[SHORTEST] = -limit->scale;
        return;
    }
    for (int d = -spread, block = -1; d <= spread; d++) {
        const int i = (limit->sample + d + n) % n, lane = i % LANES;
        const Pose *pose = trial->run + i / LANES;
        double weight = 1, t = limit->shift;
        if (limit->kind == TRANSMISSION) weight = limit->scale * (d ? t * (t + d) / 2 : 1 - t * t);
        if (block != i / LANES) {
            block = i / LANES;
            clear_gradient(drive, &gradient);
            if (limit->kind == TRANSMISSION)
                add_transmission(drive, &trial->shape, pose, drive->group + limit->item,
                                 limit->other, &gradient);
            else
                add_walk(drive, &trial->shape, pose, drive->place[limit->item],
                         all_at(limit->toward.x, limit->toward.y), &gradient);
            follow_loops(drive, &trial->shape, pose, &gradient);
            keep_guides(drive, &trial->shape, &gradient);
        }
        for (int j = 0; j < drive->points; j++) {
            row[FIRST_POINT + 2 * j] += weight * LANE(gradient.at[j].x, lane);
            row[FIRST_POINT + 2 * j + 1] += weight * LANE(gradient.at[j].y, lane);
        }
        if (job->is_rocking && !job->is_timed)
            row[SPAN] +=
                weight * LANE(gradient.coordinate[INPUT], lane) * trial->design.way * i / (n - 1);
    }
}

#endif
