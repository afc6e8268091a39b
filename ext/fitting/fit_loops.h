/* The loop equations of a drive, their solution and their derivatives.
 *
 * A design is the places of its hinges, and the directions of its guides, in one drawn pose. Any
 * other pose is a set of coordinates: the rotation of each link from the drawn pose, as a unit
 * complex number, and the travel of each slider. A walk through the links is then a sum of terms,
 * each a difference of two drawn points times a rotation, and perhaps times a travel. A closed
 * walk sums to zero. The loops come in the order of the Assur groups, so their Jacobian is block
 * triangular. A dyad of hinges is solved in closed form, and any other group by Newton's method.
 * The sign of each group's determinant stays that of the drawn pose.
 *
 * The transmission angle m of a group: load one of its coordinates, and compare the forces in its
 * pairs with the least forces that could carry the load if the other coordinates were locked.
 * sin m is the ratio of their root sums of squares. For a dyad this is the usual angle.
 */
#ifndef SYNTH_FIT_LOOPS_H
#define SYNTH_FIT_LOOPS_H

#include "fit_lanes.h"

enum { MAX_LOOPS = 4, MAX_POINTS = 14, MAX_TERMS = 240, MAX_BARS = 48 };
/* After the unknown coordinates: the input, no rotation, and the input on top of an unknown. */
enum { INPUT = 8, STILL, CARRIED, COORDINATES };
enum { ORIGIN = MAX_POINTS };
enum { MOVING, PIVOT, GUIDE, UNUSED };
/* The parameters of a design. The coordinates of its points follow these. */
enum { SPAN, OFFSET, SHORTEST, FIRST_POINT = 4, MAX_PARAMETERS = FIRST_POINT + 2 * MAX_POINTS };

typedef struct {
    int turn, column, travel, head, tail;
} Term;
typedef struct {
    int first, end;
} Walk;

typedef struct {
    int first, size, is_dyad; /* its unknowns; its loops are half as many */
    double shared[MAX_LOOPS][MAX_LOOPS], shared_inverse[MAX_LOOPS][MAX_LOOPS]; /* pairs of loops */
} Group;

typedef struct {
    int groups, unknowns, points, terms, bars; /* the last point is the tracer */
    int carrier;                               /* the unknown under CARRIED, or -1 */
    int output;                                /* the coordinate of the link or slider that works */
    int input_point, has_newton;
    int slides[COORDINATES];
    int role[MAX_POINTS], turn_of[MAX_POINTS], on_crank[MAX_POINTS], holds_tracer[MAX_POINTS];
    int bar[MAX_BARS][2];
    Group group[MAX_LOOPS];
    Walk loop[MAX_LOOPS], place[MAX_POINTS];
    Term term[MAX_TERMS];
} Drive;

typedef struct {
    Vectors at[MAX_POINTS + 1], arm[MAX_TERMS];
    real side[MAX_LOOPS];
} Shape;

typedef struct {
    Vectors turn[COORDINATES]; /* a travel is kept as x */
    real sine2[8];             /* of the transmission angle, by unknown */
    real inverse[64];          /* of each group's Jacobian, from first * first on */
} Pose;

/* The derivatives of one number by the coordinates and by the drawn points. */
typedef struct {
    real coordinate[COORDINATES];
    Vectors at[MAX_POINTS + 1];
} Gradient;

INLINE Vectors term_value(const Term *term, Vectors arm, const Pose *pose)
{
    Vectors value = turned(arm, pose->turn[term->turn]);
    return term->travel < 0 ? value : scaled(value, pose->turn[term->travel].x);
}

INLINE Vectors walked(const Drive *drive, const Shape *shape, const Pose *pose, Walk walk)
{
    Vectors sum = all_at(0, 0);
    for (int t = walk.first; t < walk.end; t++)
        sum = plus(sum, term_value(drive->term + t, shape->arm[t], pose));
    return sum;
}

INLINE void carry(const Drive *drive, Pose *pose)
{
    if (drive->carrier >= 0)
        pose->turn[CARRIED] = turned(pose->turn[drive->carrier], pose->turn[INPUT]);
}

static void drawn_pose(const Drive *drive, Pose *pose)
{
    for (int k = 0; k < COORDINATES; k++) pose->turn[k] = all_at(!drive->slides[k], 0);
}

/* A group's Jacobian, and its loops' gaps in the column after it. */
INLINE void linearise(const Drive *drive, const Shape *shape, const Pose *pose, int first,
                      const int n, real rows[][16])
{
    for (int l = 0; l < n; l += 2) {
        real *x = rows[l], *y = rows[l + 1];
        Vectors gap = all_at(0, 0);
        Walk walk = drive->loop[(first + l) / 2];
        for (int k = 0; k < n; k++) x[k] = y[k] = splat(0);
        for (int t = walk.first; t < walk.end; t++) {
            const Term *term = drive->term + t;
            Vectors value = turned(shape->arm[t], pose->turn[term->turn]);
            unsigned k = term->travel - first;
            if (k < (unsigned)n) x[k] += value.x, y[k] += value.y;
            if (term->travel >= 0) value = scaled(value, pose->turn[term->travel].x);
            k = term->column - first;
            if (k < (unsigned)n) x[k] -= value.y, y[k] += value.x;
            gap = plus(gap, value);
        }
        x[n] = gap.x, y[n] = gap.y;
    }
}

/* The sum of squares of a vector for each loop, in the metric of a table. */
INLINE real squares(const double table[][MAX_LOOPS], const real *v, int stride, const int n)
{
    real sum = splat(0);
    for (int a = 0; a < n; a += 2)
        for (int b = 0; b <= a; b += 2)
            sum += (a == b ? 1 : 2) * table[a / 2][b / 2]
                   * (v[a * stride] * v[b * stride] + v[(a + 1) * stride] * v[(b + 1) * stride]);
    return sum;
}

/* Returns the square of the longest step. */
INLINE real newton_step(const Drive *drive, Pose *pose, int first, const int n, const real *steps)
{
    real longest = splat(0);
    for (int k = 0; k < n; k++) {
        Vectors *turn = pose->turn + first + k;
        longest += steps[k] * steps[k];
        if (drive->slides[first + k]) {
            turn->x -= steps[k];
        } else {
            real half = -0.5 * steps[k], scale = 2.0 / (1.0 + half * half);
            *turn = turned(*turn, vectors(scale - 1.0, scale * half));
        }
    }
    carry(drive, pose);
    return longest;
}

/* `near` is the square of a step after which one more is enough. */
INLINE flags settle_group(const Drive *drive, const Shape *shape, Pose *pose, int g, const int n,
                          double near, flags alive)
{
    const Group *group = drive->group + g;
    real rows[8][16], steps[8], gaps[8], lever[8];
    real *inverse = pose->inverse + group->first * group->first;
    for (int round = 0; round < 6; round++) {
        linearise(drive, shape, pose, group->first, n, rows);
        eliminate(rows, n, 1);
        for (int k = 0; k < n; k++) steps[k] = rows[k][n];
        real longest = newton_step(drive, pose, group->first, n, steps);
        alive &= below(longest, splat(1));
        if (!any(alive & below(splat(near), longest))) break;
    }
    if (!any(alive)) return alive;
    linearise(drive, shape, pose, group->first, n, rows);
    for (int k = 0; k < n; k++) lever[k] = squares(group->shared_inverse, &rows[0][k], 16, n);
    for (int i = 0; i < n; i++) {
        gaps[i] = rows[i][n];
        for (int k = 0; k < n; k++) rows[i][n + k] = splat(i == k);
    }
    alive &= below(splat(0), eliminate(rows, n, n) * shape->side[g]);
    for (int k = 0; k < n; k++) {
        steps[k] = splat(0);
        for (int i = 0; i < n; i++) steps[k] += (inverse[k * n + i] = rows[k][n + i]) * gaps[i];
        pose->sine2[group->first + k] =
            1.0 / (lever[k] * squares(group->shared, rows[k] + n, 1, n));
    }
    return alive & below(newton_step(drive, pose, group->first, n, steps), splat(near));
}

INLINE flags settle_dyad(const Drive *drive, const Shape *shape, Pose *pose, int g)
{
    const int first = drive->group[g].first;
    Walk walk = drive->loop[first / 2];
    Vectors a = all_at(0, 0), b = a, base = a;
    for (int t = walk.first; t < walk.end; t++) {
        const Term *term = drive->term + t;
        if (term->turn == first) a = plus(a, shape->arm[t]);
        else if (term->turn == first + 1) b = plus(b, shape->arm[t]);
        else base = minus(base, term_value(term, shape->arm[t], pose));
    }
    real aa = dot(a, a), bb = dot(b, b), dd = dot(base, base), along = 0.5 * (aa - bb + dd);
    real area2 = aa * dd - along * along;
    flags closes = below(splat(0), area2);
    real area = shape->side[g] * root(pick(closes, area2, splat(1)));
    real all = 1.0 / (aa * bb * dd * area), by_sides = all * dd * area,
         by_area = all * aa * bb * dd;
    Vectors one = scaled(turned(base, vectors(along, -area)), all * aa * bb * area);
    Vectors other = minus(base, one);
    real *inverse = pose->inverse + first * first;
    pose->turn[first] = scaled(turned_back(one, a), by_sides * bb);
    pose->turn[first + 1] = scaled(turned_back(other, b), by_sides * aa);
    pose->sine2[first] = pose->sine2[first + 1] = area2 * by_sides;
    inverse[0] = other.x * by_area, inverse[1] = other.y * by_area;
    inverse[2] = -one.x * by_area, inverse[3] = -one.y * by_area;
    return closes;
}

/* Close the loops at the pose's input, from its coordinates as a guess. Returns where they did. */
static flags settle(const Drive *drive, const Shape *shape, Pose *pose, double near, flags alive)
{
    pose->turn[STILL] = all_at(1, 0);
    carry(drive, pose);
    for (int g = 0; g < drive->groups && any(alive); g++) {
        const int n = drive->group[g].size;
        if (drive->group[g].is_dyad) alive &= settle_dyad(drive, shape, pose, g);
        else if (n == 2) alive = settle_group(drive, shape, pose, g, 2, near, alive);
        else if (n == 4) alive = settle_group(drive, shape, pose, g, 4, near, alive);
        else if (n == 6) alive = settle_group(drive, shape, pose, g, 6, near, alive);
        else alive = settle_group(drive, shape, pose, g, 8, near, alive);
    }
    return alive;
}

/* Complete a shape whose points are set. */
static void shape_up(const Drive *drive, Shape *shape)
{
    Pose pose;
    real rows[8][16];
    shape->at[ORIGIN] = all_at(0, 0);
    for (int t = 0; t < drive->terms; t++)
        shape->arm[t] = minus(shape->at[drive->term[t].head], shape->at[drive->term[t].tail]);
    drawn_pose(drive, &pose);
    for (int g = 0; g < drive->groups; g++) {
        linearise(drive, shape, &pose, drive->group[g].first, drive->group[g].size, rows);
        shape->side[g] = sign_of(eliminate(rows, drive->group[g].size, 0));
    }
}

INLINE void clear_gradient(const Drive *drive, Gradient *gradient)
{
    for (int k = 0; k < COORDINATES; k++) gradient->coordinate[k] = splat(0);
    for (int j = 0; j < drive->points; j++) gradient->at[j] = all_at(0, 0);
    gradient->at[ORIGIN] = all_at(0, 0);
}

/* Add the derivatives of a term's product with a weight. `travel` is its own, or -1 without it. */
INLINE void add_term(const Term *term, int travel, Vectors arm, const Pose *pose, Vectors weight,
                     Gradient *gradient)
{
    Vectors pull = turned_back(weight, pose->turn[term->turn]);
    if (travel >= 0) {
        gradient->coordinate[travel] += dot(pull, arm);
        pull = scaled(pull, pose->turn[travel].x);
    }
    real moment = cross(arm, pull);
    gradient->coordinate[term->column] += moment;
    if (term->turn == CARRIED) gradient->coordinate[INPUT] += moment;
    gradient->at[term->head] = plus(gradient->at[term->head], pull);
    gradient->at[term->tail] = minus(gradient->at[term->tail], pull);
}

INLINE void add_walk(const Drive *drive, const Shape *shape, const Pose *pose, Walk walk,
                     Vectors weight, Gradient *gradient)
{
    for (int t = walk.first; t < walk.end; t++)
        add_term(drive->term + t, drive->term[t].travel, shape->arm[t], pose, weight, gradient);
}

/* The adjoint solve: let the unknowns follow the loops, so that the derivatives by the points and
 * by the input are total. It is statics, with the derivatives by the unknowns as loads. */
static void follow_loops(const Drive *drive, const Shape *shape, const Pose *pose,
                         Gradient *gradient)
{
    for (int g = drive->groups - 1; g >= 0; g--) {
        const int first = drive->group[g].first, n = drive->group[g].size;
        const real *inverse = pose->inverse + first * first, *load = gradient->coordinate + first;
        Vectors force[MAX_LOOPS];
        for (int l = 0; l < n / 2; l++) {
            Vectors sum = all_at(0, 0);
            for (int k = 0; k < n; k++) {
                const real *row = inverse + k * n + 2 * l;
                sum = minus(sum, scaled(vectors(row[0], row[1]), load[k]));
            }
            force[l] = sum;
        }
        for (int l = 0; l < n / 2; l++)
            add_walk(drive, shape, pose, drive->loop[first / 2 + l], force[l], gradient);
    }
}

/* Add the derivatives of sine2 of the unknown `k` of a group, at fixed coordinates. */
static void add_transmission(const Drive *drive, const Shape *shape, const Pose *pose,
                             const Group *group, int k, Gradient *gradient)
{
    const int first = group->first, n = group->size;
    const real *inverse = pose->inverse + first * first, *forces = inverse + k * n;
    real rows[8][16], spread[8], least[8], motion[8], twice = 2.0 * pose->sine2[first + k];
    linearise(drive, shape, pose, first, n, rows);
    real by_forces = twice / squares(group->shared, forces, 1, n);
    real by_lever = twice / squares(group->shared_inverse, &rows[0][k], 16, n);
    for (int i = 0; i < n; i++) {
        spread[i] = least[i] = splat(0);
        for (int j = i % 2; j < n; j += 2) {
            spread[i] += group->shared[i / 2][j / 2] * forces[j] * by_forces;
            least[i] += group->shared_inverse[i / 2][j / 2] * rows[j][k] * by_lever;
        }
    }
    for (int m = 0; m < n; m++) {
        motion[m] = splat(0);
        for (int i = 0; i < n; i++) motion[m] += inverse[m * n + i] * spread[i];
    }
    for (int l = 0; l < n; l += 2) {
        Walk walk = drive->loop[(first + l) / 2];
        Vectors weight[8]; /* of each entry of the Jacobian in this loop */
        for (int m = 0; m < n; m++)
            weight[m] = scaled(vectors(forces[l], forces[l + 1]), motion[m]);
        weight[k] = minus(weight[k], vectors(least[l], least[l + 1]));
        for (int t = walk.first; t < walk.end; t++) {
            const Term *term = drive->term + t;
            unsigned m = term->column - first;
            if (m < (unsigned)n) {
                Vectors right = vectors(weight[m].y, -weight[m].x);
                add_term(term, term->travel, shape->arm[t], pose, right, gradient);
            }
            m = term->travel - first;
            if (m < (unsigned)n) add_term(term, -1, shape->arm[t], pose, weight[m], gradient);
        }
    }
}

#endif
