/* Finding designs that are worth polishing, and racing them.
 *
 * Candidates are drawn at random, or as changes to a design, and are moved through a coarse run,
 * one in each lane. Each that gets through is laid over the target. The best few climb by more
 * changes. They are then polished in heats, and after each heat the worse half drops out.
 */
#ifndef SYNTH_FIT_DRAWS_H
#define SYNTH_FIT_DRAWS_H

#include "fit_overlays.h"

typedef struct {
    int draws, climbs, field; /* candidates drawn, changes tried, and designs in the first heat */
    double shake;             /* the size of a change to a parent, against that of the linkage */
    Polish heat;              /* the first; each later one is twice as long */
} Race;

static void draw_candidate(const Job *job, const Drive *drive, Design *design, uint64_t *random)
{
    const int is_drag_link = uniform(random) < 0.15;
    double crank = 0.15 + (job->is_rocking ? 1.2 : 0.7) * uniform(random);
    for (int j = 0; j < drive->points; j++) {
        Point p = scattered(random);
        int is_near = is_drag_link ? drive->role[j] == PIVOT : drive->on_crank[j];
        if (drive->role[j] == GUIDE) p = p_unit(p);
        else if (j == drive->input_point) p = point(0, 0);
        else if (is_near) p = p_scale(p_unit(p), crank * (0.7 + 0.6 * uniform(random)));
        set_point(design, j, p);
    }
    design->way = uniform(random) < 0.5 ? 1 : -1;
    design->x[SPAN] = (drive->slides[INPUT] ? 1.5 : 5) * (0.1 + uniform(random));
    if (job->is_timed) design->x[SPAN] = job->span;
    if (job->is_timed && drive->slides[INPUT])
        for (int j = 0; j < drive->points; j++)
            if (drive->role[j] != GUIDE)
                set_point(design, j, p_scale(point_of(design, j), 2 * crank));
}

/* Move a few points far, or all of them a little. */
static void change_candidate(const Job *job, const Drive *drive, const Design *parent, double shake,
                             Design *design, uint64_t *random)
{
    Point middle;
    const double size = size_of(drive, parent, &middle);
    const int moves_all = uniform(random) < 0.3,
              surely = (int)(uniform(random) * (drive->points - 1));
    memcpy(design->x, parent->x, sizeof design->x);
    design->way = parent->way;
    for (int j = 0; j < drive->points; j++) {
        if (!moves_all && j != surely && uniform(random) * drive->points > 1.5) continue;
        double reach = shake * (moves_all ? 0.35 : 1) * (drive->role[j] == GUIDE ? 1 : size);
        Point p = p_add(point_of(design, j), p_scale(scattered(random), reach));
        set_point(design, j, drive->role[j] == GUIDE ? p_unit(p) : p);
    }
    if (!job->is_timed) design->x[SPAN] *= 1 + fmin(shake, 0.5) * (uniform(random) - 0.5);
    if (!job->is_timed && !drive->slides[INPUT])
        design->x[SPAN] = fmin(design->x[SPAN], TURN - 0.02);
}

/* Move the candidates through the coarse run. Returns those that get through. */
static flags run_candidates(const Job *job, const Drive *drive, Bench *bench, Draws *draws)
{
    Vectors stride = all_at(0, 0);
    flags alive = EVERY_LANE;
    for (int lane = 0; lane < LANES; lane++) {
        const Design *design = draws->candidate + lane;
        for (int j = 0; j < drive->points; j++)
            set_lane(draws->shape.at + j, lane, point_of(design, j));
        set_lane(&stride, lane, input_at(drive, design->way * pace_of(job, design, COARSE)));
    }
    shape_up(drive, &draws->shape);
    drawn_pose(drive, draws->run);
    draws->least_sine2 = splat(1);
    bench->work += 70 * drive->points;
    for (int i = 0; i < COARSE + (drive->has_newton && !job->is_rocking) && any(alive); i++) {
        Pose *pose = draws->run + i;
        if (i) {
            Vectors input = pose[-1].turn[INPUT];
            if (drive->has_newton) predict(drive, pose - (i > 1 ? 2 : 1), pose - 1, pose);
            pose->turn[INPUT] = drive->slides[INPUT] ? plus(input, stride) : turned(input, stride);
        }
        alive = settle(drive, &draws->shape, pose, 1e-2, alive);
        bench->work += pose_cost(drive);
        if (!any(alive)) break;
        if (i == COARSE) return alive & alike(drive, pose, draws->run, 0.05);
        for (int k = 0; k < drive->unknowns; k++)
            draws->least_sine2 = smaller(draws->least_sine2, pose->sine2[k]);
        alive &= below(splat(fmin(0.1 * job->sine * job->sine, 0.02)), draws->least_sine2);
        draws->tracer[i] = walked(drive, &draws->shape, pose, drive->place[drive->points - 1]);
    }
    return alive;
}

static int worst_of(const Design *field, int count)
{
    int worst = 0;
    for (int i = 1; i < count; i++) worst = field[i].score > field[worst].score ? i : worst;
    return worst;
}

/* Fill the field with the best of the draws, and let them climb. Returns how many it holds. */
static int draw_field(const Job *job, const Drive *drive, Bench *bench, Draws *draws,
                      const Race *race, const Design *parent, uint64_t *random)
{
    int count = 0, places[LANES];
    for (int drawn = 0; drawn < race->draws + race->climbs; drawn += LANES) {
        const int climbs = drawn >= race->draws && count;
        for (int lane = 0; lane < LANES; lane++) {
            Design *design = draws->candidate + lane;
            double shake = climbs ? 0.05 + 0.6 * uniform(random) * uniform(random) : race->shake;
            places[lane] = climbs ? (drawn + lane) % count : -1;
            if (climbs || parent)
                change_candidate(job, drive, climbs ? draws->field + places[lane] : parent, shake,
                                 design, random);
            else draw_candidate(job, drive, design, random);
        }
        flags alive = run_candidates(job, drive, bench, draws);
        for (int lane = 0; lane < LANES; lane++) {
            if (!LANE(alive, lane)) continue;
            int tries = climbs || parent                   ? 1
                        : job->is_closed                   ? 2
                        : job->is_rocking && job->is_timed ? 1
                                                           : 4;
            Overlay overlay = best_overlay(job, drive, draws, lane, tries, random);
            int place = climbs                ? places[lane]
                        : count < race->field ? count
                                              : worst_of(draws->field, count);
            double bar = place < count ? draws->field[place].score : INFINITY;
            bench->work += tries * (job->is_closed ? 800 : 200 + 25 * job->probes);
            if (!(overlay.squares < bar)) continue;
            lay_over(job, drive, draws, lane, &overlay, &draws->laid);
            if (!(draws->laid.score < bar)) continue;
            memcpy(draws->field + place, &draws->laid, design_bytes(job));
            count += place == count;
        }
    }
    return count;
}

/* Draw a field and race it. Returns the winner, or NULL if no candidate runs. */
static Design *run_race(const Job *job, const Drive *drive, Bench *bench, Draws *draws,
                        const Race *race, const Design *parent, uint64_t seed)
{
    Polish heat = race->heat;
    Design *field = draws->field;
    for (int i = 0; i < 2 * PHASES && job->is_closed; i++) {
        Point p = job->target[i % PHASES * (OUTLINE / PHASES)], mean = point(0, 0);
        for (int m = i % 2; m < PHASES; m += 2)
            mean = p_add(mean, job->target[m * (OUTLINE / PHASES)]);
        draws->ring[0][i] = p.x - mean.x / PROBES, draws->ring[1][i] = p.y - mean.y / PROBES;
    }
    int count = draw_field(job, drive, bench, draws, race, parent, &seed);
    for (; count; heat.steps *= 2) {
        for (int i = 0; i < count; i++) polish_design(job, drive, bench, field + i, &heat);
        if (count == 1) return field->score < INFINITY ? field : NULL;
        for (int kept = (count + 1) / 2; count > kept; count--)
            memmove(field + worst_of(field, count), field + count - 1, design_bytes(job));
    }
    return NULL;
}

#endif
