/* Polishing one design by the method of Levenberg and Marquardt.
 *
 * The cost is the mean square error plus the squared excesses over the limits. Their weight goes
 * with the error itself, so a limit is overstepped by the same small share at any accuracy. A step
 * takes account of the limits that it would break. Where the timing of the targets is free, the
 * input at each target is an unknown too, and is eliminated from the normal equations.
 */
#ifndef SYNTH_FIT_POLISH_H
#define SYNTH_FIT_POLISH_H

#include "fit_errors.h"
#include "fit_limits.h"

#define EXACT 1e-13       /* an error that is nothing but rounding */
#define LEAST_WEIGHT 1e-4 /* so that an exact design keeps to the limits too */
#define DISLIKE 0.3       /* the weight of a preference */
#define LEAST_GAP 1e-4    /* between the inputs at two targets */

typedef double Row[MAX_PARAMETERS];

typedef struct {
    int samples, steps;
    double stiffness; /* of the limits */
    double margin;    /* by which they are drawn in */
    double patience;  /* the least relative gain of five steps that is worth more of them */
} Polish;

typedef struct {
    Trial trials[2];
    Marks target;
    Row normal[MAX_PARAMETERS], slope; /* the normal equations of the errors */
    Row limit_rows[MAX_LIMITS];
    Row coupling[MAX_SAMPLES];                       /* of each free input with the parameters */
    double own[MAX_SAMPLES], own_slope[MAX_SAMPLES]; /* its own equation */
    real rows[MAX_PARAMETERS][3 * MAX_BLOCKS + 1];
    double work; /* a count of the arithmetic done, the same on every machine */
} Bench;

INLINE int parameters_of(const Drive *drive) { return FIRST_POINT + 2 * drive->points; }

/* About the nanoseconds that one block of poses takes. */
INLINE double pose_cost(const Drive *drive)
{
    double cost = 10;
    for (int g = 0; g < drive->groups; g++) {
        int n = drive->group[g].size;
        cost += drive->group[g].is_dyad ? 25 : 14 * n * n + 30;
    }
    return cost;
}

static int evaluate(const Job *job, const Drive *drive, Bench *bench, Trial *trial,
                    const Trial *similar, const Polish *polish)
{
    const int is_curve = job->task == CURVE, n = polish->samples;
    /* The nearer a design is to its targets, the better its poses must be known. */
    const double near = !similar ? 1e-12 : similar->squares > 1e-8 && !polish->margin ? 1e-3 : 1e-8;
    trial->samples = n, trial->stations = is_curve ? n : job->targets;
    bench->work += 300 + pose_cost(drive) * (n / 4.0 + (drive->has_newton && !similar ? n : 0));
    if (!solve_run(job, drive, trial, similar, near)) return 0;
    if (!job->is_closed && !solve_stations(job, drive, trial, near)) return 0;
    if (!measure_limits(job, drive, trial, polish->margin)) return 0;
    bench->work += n * 2.0 * drive->points + trial->stations * (is_curve ? 75 + n / 8.0 : 30);
    if (!job->is_closed) bench->work += trial->stations * pose_cost(drive) / 4;
    if (!is_curve) {
        measure_targets(job, drive, trial);
    } else {
        if (bench->target.count != 2 * n) mark_target(job, &bench->target, 2 * n);
        if (!measure_curve(job, drive, trial, &bench->target)) return 0;
    }
    return trial->squares + trial->excesses + trial->dislikes < 1e30;
}

INLINE double limit_weight(const Trial *trial, const Polish *polish)
{
    double weight = polish->stiffness * (sqrt(trial->squares) + LEAST_WEIGHT);
    return weight * weight;
}

/* The cost of a trial, with the weights of the design that the step starts from. */
INLINE double cost_of(const Trial *trial, const Trial *start, const Polish *polish)
{
    return trial->squares + limit_weight(start, polish) * trial->excesses
           + DISLIKE * DISLIKE * start->squares * trial->dislikes;
}

/* Add weight * row * row to the lower triangle of a matrix. */
INLINE void add_outer(Row *matrix, const double *row, double weight, int count)
{
    for (int a = 0; a < count; a++) {
        double factor = weight * row[a];
        if (factor == 0) continue;
        for (int b = 0; b <= a / LANES; b++) AS_LANES(matrix[a])[b] += factor * AS_LANES(row)[b];
    }
}

/* The derivatives of the misses of a block of stations in one direction, by the parameters. */
INLINE real station_rows(const Job *job, const Drive *drive, const Trial *trial, int b, int d,
                         real *row)
{
    const Pose *pose = (job->is_closed ? trial->run : trial->station) + b;
    Vectors normal = vectors(AS_LANES(trial->normal_x)[b], AS_LANES(trial->normal_y)[b]);
    Gradient gradient;
    clear_gradient(drive, &gradient);
    if (d < 2)
        add_walk(drive, &trial->shape, pose, drive->place[drive->points - 1],
                 d ? left_of(normal) : normal, &gradient);
    else if (drive->output == CARRIED)
        gradient.coordinate[drive->carrier] = gradient.coordinate[INPUT] = splat(1);
    else gradient.coordinate[drive->output] = splat(1);
    follow_loops(drive, &trial->shape, pose, &gradient);
    keep_guides(drive, &trial->shape, &gradient);
    for (int k = 0; k < FIRST_POINT; k++) row[k] = splat(k == OFFSET && d == 2);
    for (int j = 0; j < drive->points; j++)
        row[FIRST_POINT + 2 * j] = gradient.at[j].x,
                              row[FIRST_POINT + 2 * j + 1] = gradient.at[j].y;
    real speed = gradient.coordinate[INPUT] * trial->design.way;
    for (int lane = 0; lane < LANES && !job->is_closed && !job->is_timed; lane++) {
        double share = (b * LANES + lane) / (trial->stations - 1.0);
        LANE(row[SPAN], lane) = LANE(speed, lane) * (job->task == CURVE ? share : share == 1);
    }
    return speed;
}

static void normal_equations(const Job *job, const Drive *drive, Bench *bench, const Trial *trial)
{
    const int count = parameters_of(drive), is_free = has_free_timing(job);
    real row[MAX_PARAMETERS], slope[MAX_PARAMETERS];
    int used = 0;
    for (int a = 0; a < count; a++) slope[a] = splat(0);
    for (int i = 0; i < trial->stations && is_free; i++) {
        memset(bench->coupling[i], 0, sizeof(Row));
        bench->own[i] = bench->own_slope[i] = 0;
    }
    for (int b = 0; b < blocks_of(trial->stations); b++)
        for (int d = first_direction(job); d < end_direction(job); d++) {
            real speed = station_rows(job, drive, trial, b, d, row);
            real pull = AS_LANES(trial->pull[d])[b], weight = AS_LANES(trial->weight[d])[b];
            for (int a = 0; a < count; a++) slope[a] += pull * row[a];
            if (!any(below(splat(0), weight))) continue;
            real scale = root(weight);
            for (int a = 0; a < count; a++) bench->rows[a][used] = scale * row[a];
            used++;
            for (int lane = 0, i = b * LANES; lane < LANES && is_free && i < trial->stations;
                 lane++, i++) {
                double factor = LANE(weight, lane) * LANE(speed, lane);
                for (int a = 0; a < count; a++)
                    bench->coupling[i][a] += factor * LANE(row[a], lane);
                bench->own[i] += factor * LANE(speed, lane);
                bench->own_slope[i] += LANE(pull, lane) * LANE(speed, lane);
            }
        }
    memset(bench->normal, 0, count * sizeof(Row));
    memset(bench->slope, 0, sizeof(Row));
    for (int a = 0; a < count; a++) bench->slope[a] = total(slope[a]);
    for (int a = 0; a < count; a += 2)
        for (int c = 0; c <= a; c += 2) { /* four sums at once, which share their loads */
            real sums[4] = {splat(0), splat(0), splat(0), splat(0)};
            for (int k = 0; k < used; k++)
                for (int m = 0; m < 4; m++)
                    sums[m] += bench->rows[a + m / 2][k] * bench->rows[c + m % 2][k];
            for (int m = 0; m < 4; m++) bench->normal[a + m / 2][c + m % 2] = total(sums[m]);
        }
    for (int i = 0; i < trial->limits; i++)
        limit_row(job, drive, trial, trial->limit + i, bench->limit_rows[i]);
    bench->work += trial->stations * count * (is_free ? 5.0 : 1.6) + used * count * count * 0.2
                   + trial->limits * count * 8.0;
}

/* Solve matrix * step = -slope by L D L', from the lower triangle, which is lost. */
static int solve_step(Row *matrix, const double *slope, double *step, int count)
{
    Row column = {0};
    for (int a = 0; a < count; a++) step[a] = -slope[a];
    for (int k = count - 1; k >= 0; k--) {
        if (!(matrix[k][k] > 0)) return 0;
        const double inverse = 1 / matrix[k][k];
        memcpy(column, matrix[k], sizeof(Row));
        step[k] *= inverse;
        for (int a = 0; a < k; a++) step[a] -= column[a] * step[k];
        add_outer(matrix, column, -inverse, k);
        matrix[k][k] = inverse;
    }
    for (int k = 0; k < count; k++) {
        double sum = 0;
        for (int a = 0; a < k; a++) sum += matrix[k][a] * step[a];
        step[k] -= sum * matrix[k][k];
    }
    return 1;
}

INLINE double row_times(const double *row, const double *step, int count)
{
    real sum = splat(0);
    for (int b = 0; b < blocks_of(count); b++) sum += AS_LANES(row)[b] * AS_LANES(step)[b];
    return total(sum);
}

/* How readily the input at a target moves; not at all if it presses on its neighbour's. */
INLINE double freedom_of(const Bench *bench, const Design *design, int i, double damping)
{
    double room = bench->own_slope[i] > 0 ? design->at[i] - design->at[i - 1]
                                          : design->at[i + 1] - design->at[i];
    return room < 1.01 * LEAST_GAP ? 0 : 1 / (bench->own[i] + 0.2 * damping);
}

static void keep_order(const Job *job, Design *design)
{
    const int last = job->targets - 1;
    design->x[SPAN] = fmax(design->x[SPAN], job->task == CURVE ? 0.01 : 2 * last * LEAST_GAP);
    if (job->task == CURVE) return;
    design->at[0] = 0, design->at[last] = design->x[SPAN];
    for (int i = 1; i < last; i++)
        design->at[i] = fmax(design->at[i], design->at[i - 1] + LEAST_GAP);
    for (int i = last - 1; i > 0; i--)
        design->at[i] = fmin(design->at[i], design->at[i + 1] - LEAST_GAP);
}

/* Write the design that one damped step leads to. */
static int take_step(const Job *job, const Drive *drive, Bench *bench, const Trial *start,
                     const Polish *polish, double damping, Design *next)
{
    const int count = parameters_of(drive), inner = has_free_timing(job) ? job->targets - 1 : 0;
    const double weights[2] = {limit_weight(start, polish), DISLIKE * DISLIKE * start->squares};
    Row base[MAX_PARAMETERS], matrix[MAX_PARAMETERS], base_slope, slope, step = {0};
    char is_active[MAX_LIMITS];
    memcpy(base, bench->normal, count * sizeof(Row));
    memcpy(base_slope, bench->slope, sizeof(Row));
    for (int a = 0; a < count; a++) base[a][a] += damping;
    for (int i = 1; i < inner; i++) {
        double freedom = freedom_of(bench, &start->design, i, damping);
        add_outer(base, bench->coupling[i], -freedom, count);
        for (int a = 0; a < count; a++)
            base_slope[a] -= freedom * bench->own_slope[i] * bench->coupling[i][a];
    }
    for (int i = 0; i < start->limits; i++) is_active[i] = start->limit[i].value > 0;
    for (int round = 0, changes = 1; round < 4 && changes; round++) {
        memcpy(matrix, base, count * sizeof(Row));
        memcpy(slope, base_slope, sizeof(Row));
        for (int i = 0; i < start->limits; i++) {
            if (!is_active[i]) continue;
            double weight = weights[start->limit[i].kind == PREFERENCE];
            add_outer(matrix, bench->limit_rows[i], weight, count);
            for (int a = 0; a < count; a++)
                slope[a] += weight * start->limit[i].value * bench->limit_rows[i][a];
        }
        bench->work += 2.5 * count * count;
        if (!solve_step(matrix, slope, step, count)) return 0;
        changes = 0;
        for (int i = 0; i < start->limits; i++) {
            if (start->limit[i].kind == PREFERENCE) continue;
            char breaks = start->limit[i].value + row_times(bench->limit_rows[i], step, count) > 0;
            if (breaks != is_active[i] && (breaks || round == 0)) is_active[i] = breaks, changes++;
        }
    }
    memcpy(next, &start->design, design_bytes(job));
    for (int a = 0; a < count; a++) next->x[a] += step[a];
    for (int j = 0; j < drive->points; j++)
        if (drive->role[j] == GUIDE) set_point(next, j, p_unit(point_of(next, j)));
    for (int i = 1; i < inner; i++)
        next->at[i] -= freedom_of(bench, &start->design, i, damping)
                       * (bench->own_slope[i] + row_times(bench->coupling[i], step, count));
    if (!job->is_timed && !job->is_closed) keep_order(job, next);
    return 1;
}

/* Put the band of allowed lengths evenly about the bars, unless it holds them hard already. */
static void centre_band(const Job *job, const Drive *drive, Design *design)
{
    Point range = bar_range(drive, design);
    double room = job->log_ratio - (range.y - range.x);
    if (room > 0.02) design->x[SHORTEST] = range.x - fmin(room / 2, 2 * NEARLY);
    else if (fabs(design->x[SHORTEST] - (range.x - room / 2)) > 0.02)
        design->x[SHORTEST] = range.x - room / 2;
}

/* Improve a design in place, and set its figures. The score of one that does not run is infinite.
 * Returns whether more steps would gain little. */
static int polish_design(const Job *job, const Drive *drive, Bench *bench, Design *design,
                         const Polish *polish)
{
    Trial *now = bench->trials, *next = now + 1;
    centre_band(job, drive, design);
    memcpy(&now->design, design, design_bytes(job));
    design->score = INFINITY;
    if (!evaluate(job, drive, bench, now, NULL, polish)) return 1;
    double damping = clamp(design->damping, 1e-12, 1e-2), earlier = cost_of(now, now, polish);
    int is_settled = 0;
    for (int steps = 1; steps <= polish->steps && !is_settled; steps++) {
        const double cost = cost_of(now, now, polish);
        int tries = 0;
        if ((is_settled = cost < EXACT * EXACT)) break;
        normal_equations(job, drive, bench, now);
        for (; tries < 8; tries++, damping *= 2 + 2 * tries)
            if (take_step(job, drive, bench, now, polish, damping, &next->design)
                && evaluate(job, drive, bench, next, now, polish)
                && cost_of(next, now, polish) < cost)
                break;
        if ((is_settled = tries == 8)) break;
        damping = fmax(damping * (tries ? 0.8 : 0.4), 1e-14);
        Trial *old = now;
        now = next, next = old;
        if (steps % 5 == 0) {
            is_settled = cost_of(now, now, polish) > earlier * (1 - 2 * polish->patience);
            earlier = cost_of(now, now, polish);
        }
    }
    memcpy(design, &now->design, design_bytes(job));
    design->damping = damping, design->error = sqrt(now->squares);
    /* Of exact designs, the compact one with a good transmission angle is the best. */
    design->score = fmax(sqrt(cost_of(now, now, polish)), 1e-10)
                    + 1e-10 * (design->reach / 2 + 1 / design->sine + design->ratio / 5);
    return is_settled;
}

#endif
