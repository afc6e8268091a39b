/* Laying a candidate over the target.
 *
 * A few stretches, directions and reflections of its coarse run are tried, and for a closed curve
 * every phase. Targets without timing are matched to the path by their share of its length. The
 * best shift, turn, scale and tracer point then follow from one linear least-squares problem.
 */
#ifndef SYNTH_FIT_OVERLAYS_H
#define SYNTH_FIT_OVERLAYS_H

#include "fit_polish.h"

enum { COARSE = 24, PHASES = 2 * PROBES, MAX_FIELD = 32 };

typedef struct {
    Design candidate[LANES], field[MAX_FIELD], laid;
    Shape shape;
    Pose run[COARSE + 1];
    Vectors tracer[COARSE];
    real least_sine2;
    double ring[2][2 * PHASES]; /* a closed target, twice round */
} Draws;

/* A way to lay a candidate over the target. */
typedef struct {
    double squares, phase;
    int start, step, is_mirrored;
    double at[PROBES]; /* in samples from the start */
    Point shift, scale, tracer, heading;
} Overlay;

/* The root mean square distance of the hinges from their middle. */
static double size_of(const Drive *drive, const Design *design, Point *middle)
{
    Point sum = point(0, 0);
    double squares = 0, count = 0;
    for (int j = 0; j < drive->points - 1; j++)
        if (drive->role[j] < GUIDE) {
            sum = p_add(sum, point_of(design, j));
            squares += p_dot(point_of(design, j), point_of(design, j)), count++;
        }
    *middle = p_scale(sum, 1 / count);
    return count > 1 ? sqrt(fmax(squares / count - p_dot(*middle, *middle), 1e-12)) : 1;
}

INLINE int sample_at(const Overlay *overlay, int i)
{
    return (overlay->start + overlay->step * i + 2 * COARSE) % COARSE;
}

INLINE Point probed(const Point *values, const Overlay *overlay, double at)
{
    return p_mix(values[sample_at(overlay, (int)at)], values[sample_at(overlay, (int)at + 1)],
                 at - (int)at);
}

/* The samples at which a stretch of a path has come the same shares of its way as the probes. */
static void probe_by_length(const Job *job, const Point *path, const Point *turns, double span,
                            Overlay *overlay)
{
    double length[COARSE + 2] = {0};
    const int pieces = (int)span + 1;
    for (int i = 0; i < pieces; i++) {
        int a = sample_at(overlay, i), b = sample_at(overlay, i + 1);
        Point side = p_sub(path[b], path[a]),
              swing = p_scale(p_sub(turns[b], turns[a]), job->lever);
        length[i + 1] = length[i] + sqrt(p_dot(side, side) + p_dot(swing, swing)) + 1e-12;
    }
    double whole = length[pieces - 1] + (span - (int)span) * (length[pieces] - length[pieces - 1]);
    for (int m = 0, i = 0; m < job->probes; m++) {
        double way = whole * job->share[job->task == CURVE ? m : job->probe[m]];
        while (i < pieces - 1 && length[i + 1] < way) i++;
        overlay->at[m] = i + clamp((way - length[i]) / (length[i + 1] - length[i]), 0, 1);
    }
}

/* The phase, direction and reflection in which a closed path is most like the target. */
static void find_phase(const Draws *draws, const Point *path, Overlay *overlay)
{
    Point places[PROBES];
    double best = -1;
    for (int m = 0; m < PROBES; m++) places[m] = probed(path, overlay, overlay->at[m]);
    for (int step = 1; step >= -1; step -= 2)
        for (int first = 0; first < PHASES; first += LANES) {
            real xx = splat(0), yy = xx, xy = xx, yx = xx;
            for (int m = 0; m < PROBES; m++) {
                int place = first + (PHASES + 2 * step * m) % PHASES;
                real x = *AS_LANES(draws->ring[0] + place), y = *AS_LANES(draws->ring[1] + place);
                xx += places[m].x * x, yy += places[m].y * y, xy += places[m].x * y,
                    yx += places[m].y * x;
            }
            real fits[2] = {(xx + yy) * (xx + yy) + (xy - yx) * (xy - yx),
                            (xx - yy) * (xx - yy) + (xy + yx) * (xy + yx)};
            for (int mirror = 0; mirror < 2; mirror++)
                for (int lane = 0; lane < LANES && any(below(splat(best), fits[mirror])); lane++)
                    if (LANE(fits[mirror], lane) > best) {
                        best = LANE(fits[mirror], lane);
                        overlay->phase = first + lane, overlay->step = step,
                        overlay->is_mirrored = mirror;
                    }
        }
}

/* Least squares: goal = shift + scale * (place + tracer * turn). */
static void fit_overlay(const Job *job, const Point *places, const Point *turns, const Point *goals,
                        Overlay *overlay)
{
    const int n = job->probes;
    Point place = point(0, 0), turn = place, goal = place, pt = place, gp = place, gt = place,
          heading = place;
    double pp = 1e-12, tt = 2e-3 * n, gg = 0; /* the tracer is held lightly where it is */
    for (int m = 0; m < n; m++)
        place = p_add(place, places[m]), turn = p_add(turn, turns[m]), goal = p_add(goal, goals[m]);
    place = p_scale(place, 1.0 / n), turn = p_scale(turn, 1.0 / n), goal = p_scale(goal, 1.0 / n);
    if (overlay->is_mirrored) goal = p_conj(goal);
    for (int m = 0; m < n; m++) {
        Point p = p_sub(places[m], place), t = p_sub(turns[m], turn);
        Point g = p_sub(overlay->is_mirrored ? p_conj(goals[m]) : goals[m], goal);
        pp += p_dot(p, p), tt += p_dot(t, t), gg += p_dot(g, g);
        pt = p_add(pt, p_mul(t, p_conj(p)));
        gp = p_add(gp, p_mul(g, p_conj(p))), gt = p_add(gt, p_mul(g, p_conj(t)));
        if (job->task == POSES) {
            Point own = overlay->is_mirrored ? turns[m] : p_conj(turns[m]);
            heading = p_add(heading, p_mul(job->heading[job->probe[m]], own));
        }
    }
    double inverse = 1 / (pp * tt - p_dot(pt, pt));
    Point scale = p_scale(p_sub(p_scale(gp, tt), p_mul(pt, gt)), inverse);
    Point arm = p_scale(p_sub(p_scale(gt, pp), p_mul(p_conj(pt), gp)), inverse);
    overlay->squares = (gg - p_dot(scale, gp) - p_dot(arm, gt)) / n;
    if (job->task == POSES)
        overlay->squares += 2 * job->lever * job->lever * (1 - p_abs(heading) / n);
    if (p_dot(scale, scale) < 1e-12)
        scale = point(0.5, 0), arm = point(0, 0); /* targets on one spot */
    overlay->scale = scale, overlay->heading = heading;
    overlay->tracer =
        p_add(overlay->tracer, p_scale(p_mul(arm, p_conj(scale)), 1 / p_dot(scale, scale)));
    overlay->shift = p_sub(p_sub(goal, p_mul(scale, place)), p_mul(arm, turn));
}

/* The same for a function: goal = offset + output, with a free scale only for a crank's slider. */
static void fit_function(const Job *job, const Drive *drive, const Point *turns, Overlay *overlay)
{
    const int n = job->probes, slides = drive->slides[drive->output];
    double out = 0, goal = 0, oo = 0, og = 0, gg = 0, value = 0;
    Point before = turns[overlay->start];
    for (int m = 0; m < n; m++) {
        Point now = probed(turns, overlay, overlay->at[m]), swing = p_mul(now, p_conj(before));
        double wanted = job->value[job->probe[m]];
        value +=
            slides ? now.x - before.x : atan2(swing.y, swing.x) * (overlay->is_mirrored ? -1 : 1);
        out += value, goal += wanted, oo += value * value, og += value * wanted,
            gg += wanted * wanted;
        before = now;
    }
    oo -= out * out / n, og -= out * goal / n, gg -= goal * goal / n;
    double scale = slides && !drive->slides[INPUT] ? og / (oo + 1e-12) : 1;
    overlay->squares = job->lever * job->lever * (gg - 2 * scale * og + scale * scale * oo) / n;
    overlay->scale = point(scale, 0), overlay->shift = point(0, 0);
    overlay->heading = point((goal - scale * out) / n, 0);
}

/* The best of some overlays of one candidate. The first keeps its stretch and its tracer. */
static Overlay best_overlay(const Job *job, const Drive *drive, const Draws *draws, int lane,
                            int tries, uint64_t *random)
{
    const Design *design = draws->candidate + lane;
    const double pace = pace_of(job, design, COARSE);
    Point turns[COARSE], path[COARSE], places[PROBES], headings[PROBES], goals[PROBES], middle;
    const double size = size_of(drive, design, &middle);
    Overlay best = {0};
    best.squares = INFINITY;
    for (int i = 0; i < COARSE; i++) turns[i] = in_lane(draws->run[i].turn + drive->output, lane);
    for (int attempt = 0; attempt < tries; attempt++) {
        Overlay overlay = {0};
        double span = job->is_closed ? COARSE : design->x[SPAN] / pace;
        overlay.step = 1;
        if (attempt && !job->is_rocking && !job->is_closed) {
            overlay.start = (int)(uniform(random) * COARSE);
            overlay.step = uniform(random) < 0.5 ? 1 : -1;
            span = (0.1 + 0.88 * uniform(random)) * COARSE;
        }
        if (attempt && !job->is_timed) overlay.tracer = p_scale(scattered(random), 0.7 * size);
        for (int i = 0; i < COARSE; i++)
            path[i] = p_add(in_lane(draws->tracer + i, lane), p_mul(turns[i], overlay.tracer));
        if (job->is_timed) {
            /* A crank is reversed by a reflection. A slider is not, so its way stays forward. */
            overlay.is_mirrored = design->way * overlay.step < 0;
            if (overlay.is_mirrored && drive->slides[INPUT]) continue;
            for (int m = 0; m < job->probes; m++) overlay.at[m] = job->input[job->probe[m]] / pace;
        } else {
            probe_by_length(job, path, turns, clamp(span, 0.01, COARSE - 1e-9), &overlay);
        }
        if (job->task == FUNCTION) {
            fit_function(job, drive, turns, &overlay);
            if (overlay.squares < best.squares) best = overlay;
            continue;
        }
        for (int m = 0; m < job->probes; m++) {
            places[m] = probed(path, &overlay, overlay.at[m]);
            headings[m] = probed(turns, &overlay, overlay.at[m]);
            goals[m] = job->target[job->probe[m]];
        }
        if (job->is_closed) find_phase(draws, path, &overlay);
        for (int m = 0; m < PROBES && job->is_closed; m++) {
            int place = ((int)overlay.phase + PHASES + 2 * overlay.step * m) % PHASES;
            goals[m] = job->target[place * (OUTLINE / PHASES)];
        }
        for (int mirror = 0; mirror < (job->is_closed || job->is_timed ? 1 : 2); mirror++) {
            Overlay tried = overlay;
            tried.is_mirrored |= mirror;
            fit_overlay(job, places, headings, goals, &tried);
            if (tried.squares < best.squares) best = tried;
        }
    }
    return best;
}

/* Write the design that an overlay makes of a candidate, drawn at the start of its stretch. */
static void lay_over(const Job *job, const Drive *drive, const Draws *draws, int lane,
                     const Overlay *overlay, Design *design)
{
    const Pose *pose = draws->run + overlay->start;
    const int slides = drive->slides[INPUT], last = job->probes - 1;
    double pace = pace_of(job, draws->candidate + lane, COARSE), reach2 = 0, outside = 0;
    memset(design->x, 0, sizeof design->x);
    for (int j = 0; j < drive->points; j++) {
        Point turn = in_lane(pose->turn + drive->turn_of[j], lane), p;
        if (drive->role[j] == GUIDE) {
            p = p_mul(turn, point_of(draws->candidate + lane, j));
            p = p_unit(job->task == FUNCTION ? p : p_mul(p, overlay->scale));
        } else {
            Vectors place = walked(drive, &draws->shape, pose, drive->place[j]);
            p = in_lane(&place, lane);
            if (j == drive->points - 1) p = p_add(p, p_mul(turn, overlay->tracer));
            p = p_add(overlay->shift, p_mul(p, overlay->scale));
        }
        set_point(design, j, p = overlay->is_mirrored ? p_conj(p) : p);
        if (drive->role[j] >= GUIDE || job->task == FUNCTION) continue;
        reach2 = fmax(reach2, p_dot(p, p));
        for (int box = drive->role[j] != PIVOT; box < 2; box++) {
            const double *edges = job->box[box];
            Point out =
                p_sub(p, point(clamp(p.x, edges[0], edges[2]), clamp(p.y, edges[1], edges[3])));
            if (job->has_box[box]) outside += p_dot(out, out);
        }
    }
    design->way =
        draws->candidate[lane].way * overlay->step * (overlay->is_mirrored && !slides ? -1 : 1);
    design->phase = overlay->phase / PHASES, design->damping = 1e-3;
    if (slides) pace *= p_abs(overlay->scale);
    design->x[SPAN] = job->is_timed ? job->span : overlay->at[last] * pace;
    if (job->task == FUNCTION) design->x[OFFSET] = overlay->heading.x;
    if (job->task == POSES) {
        Point turn = in_lane(pose->turn + drive->output, lane);
        turn = p_mul(overlay->heading, overlay->is_mirrored ? p_conj(turn) : turn);
        design->x[OFFSET] = atan2(turn.y, turn.x);
    }
    if (job->is_timed) memcpy(design->at, job->input, job->targets * sizeof(double));
    for (int m = 0; m < last && has_free_timing(job); m++)
        for (int a = job->probe[m], b = job->probe[m + 1], i = a; i < b; i++) {
            double t = (job->share[i] - job->share[a]) / (job->share[b] - job->share[a] + 1e-30);
            design->at[i] = pace * (overlay->at[m] + t * (overlay->at[m + 1] - overlay->at[m]));
        }
    if (!job->is_timed && !job->is_closed) keep_order(job, design);

    Point range = bar_range(drive, design);
    double blunt = fmax(0, 0.5 * log(job->sine * job->sine / LANE(draws->least_sine2, lane)));
    double uneven = fmax(0, range.y - range.x - job->log_ratio);
    double far = fmax(0, 0.5 * log(reach2 + 1e-30) - log(fmin(job->reach, 1.5 * COMPACT)));
    double excesses = blunt * blunt + uneven * uneven + far * far + outside;
    design->score = (fmax(overlay->squares, 0) + 1e-5) * (1 + 4 * excesses);
}

#endif
