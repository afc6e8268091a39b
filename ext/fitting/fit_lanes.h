/* Real and complex numbers, four at a time.
 *
 * A lane holds one candidate while candidates are drawn, and one pose of a design while it is
 * polished. A compiler without vector types gets one lane, and the same code.
 */
#ifndef SYNTH_FIT_LANES_H
#define SYNTH_FIT_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define TURN 6.283185307179586

#if defined(__GNUC__) && !defined(SYNTH_ONE_LANE)
#if defined(__AVX2__)
#include <immintrin.h>
#endif
#pragma GCC diagnostic ignored "-Wpsabi" /* no vector crosses the border of this module */
#define LANES 4
#define INLINE static inline __attribute__((always_inline))
typedef double real __attribute__((vector_size(32), aligned(8), may_alias));
typedef int64_t flags __attribute__((vector_size(32)));
#define LANE(value, lane) ((value)[lane])
INLINE real splat(double a) { return (real){a, a, a, a}; }
INLINE flags below(real a, real b) { return (flags)(a < b); }
INLINE double total(real a) { return (a[0] + a[1]) + (a[2] + a[3]); }
#if defined(__AVX2__)
INLINE real pick(flags f, real a, real b) { return _mm256_blendv_pd(b, a, (__m256d)f); }
INLINE real root(real a) { return _mm256_sqrt_pd(a); }
INLINE int any(flags f) { return _mm256_movemask_pd((__m256d)f) != 0; }
#else
INLINE real pick(flags f, real a, real b) { return (real)((f & (flags)a) | (~f & (flags)b)); }
INLINE real root(real a) { return (real){sqrt(a[0]), sqrt(a[1]), sqrt(a[2]), sqrt(a[3])}; }
INLINE int any(flags f) { return (f[0] | f[1] | f[2] | f[3]) != 0; }
#endif
#else
#define LANES 1
#define INLINE static inline
typedef double real;
typedef int flags;
#define LANE(value, lane) ((&(value))[lane])
INLINE real splat(double a) { return a; }
INLINE flags below(real a, real b) { return -(a < b); }
INLINE double total(real a) { return a; }
INLINE real pick(flags f, real a, real b) { return f ? a : b; }
INLINE real root(real a) { return sqrt(a); }
INLINE int any(flags f) { return f != 0; }
#endif

#define EVERY_LANE below(splat(0), splat(1))
#define AS_LANES(array) ((real *)(array))
INLINE real larger(real a, real b) { return pick(below(b, a), a, b); }
INLINE real smaller(real a, real b) { return pick(below(a, b), a, b); }
INLINE real sign_of(real a) { return pick(below(a, splat(0)), splat(-1), splat(1)); }
INLINE double clamp(double a, double low, double high)
{
    return a > low ? a < high ? a : high : low;
}

typedef struct {
    real x, y;
} Vectors;
INLINE Vectors vectors(real x, real y)
{
    Vectors v = {x, y};
    return v;
}
INLINE Vectors all_at(double x, double y) { return vectors(splat(x), splat(y)); }
INLINE Vectors plus(Vectors a, Vectors b) { return vectors(a.x + b.x, a.y + b.y); }
INLINE Vectors minus(Vectors a, Vectors b) { return vectors(a.x - b.x, a.y - b.y); }
INLINE Vectors scaled(Vectors a, real k) { return vectors(a.x * k, a.y * k); }
INLINE Vectors left_of(Vectors a) { return vectors(-a.y, a.x); }
INLINE real dot(Vectors a, Vectors b) { return a.x * b.x + a.y * b.y; }
INLINE real cross(Vectors a, Vectors b) { return a.x * b.y - a.y * b.x; }
INLINE Vectors turned_back(Vectors a, Vectors by) { return vectors(dot(a, by), cross(by, a)); }
INLINE Vectors turned(Vectors a, Vectors by)
{
    return vectors(a.x * by.x - a.y * by.y, a.x * by.y + a.y * by.x);
}

/* One complex number. */
typedef struct {
    double x, y;
} Point;
INLINE Point point(double x, double y)
{
    Point p = {x, y};
    return p;
}
INLINE Point p_add(Point a, Point b) { return point(a.x + b.x, a.y + b.y); }
INLINE Point p_sub(Point a, Point b) { return point(a.x - b.x, a.y - b.y); }
INLINE Point p_scale(Point a, double k) { return point(a.x * k, a.y * k); }
INLINE Point p_conj(Point a) { return point(a.x, -a.y); }
INLINE Point p_mul(Point a, Point b) { return point(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
INLINE double p_dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
INLINE double p_abs(Point a) { return sqrt(p_dot(a, a)); }
INLINE Point p_unit(Point a) { return p_scale(a, 1 / (p_abs(a) + 1e-300)); }
INLINE Point p_turn(double angle) { return point(cos(angle), sin(angle)); }
INLINE Point p_mix(Point a, Point b, double t) { return p_add(a, p_scale(p_sub(b, a), t)); }
INLINE Point in_lane(const Vectors *v, int lane)
{
    return point(LANE(v->x, lane), LANE(v->y, lane));
}
INLINE void set_lane(Vectors *v, int lane, Point p)
{
    LANE(v->x, lane) = p.x;
    LANE(v->y, lane) = p.y;
}

/* Solve n equations for the `sides` columns that follow the matrix in its rows, in place. Each
 * lane chooses its own pivots. Returns the determinant. */
INLINE real eliminate(real rows[][16], const int n, const int sides)
{
    real determinant = splat(1);
    for (int k = 0; k < n; k++) {
        for (int i = k + 1; i < n; i++) {
            flags swap = below(16.0 * rows[k][k] * rows[k][k], rows[i][k] * rows[i][k]);
            if (!any(swap)) continue;
            determinant = pick(swap, -determinant, determinant);
            for (int j = k; j < n + sides; j++) {
                real upper = rows[k][j], lower = rows[i][j];
                rows[k][j] = pick(swap, lower, upper);
                rows[i][j] = pick(swap, upper, lower);
            }
        }
        real inverse = 1.0 / rows[k][k];
        determinant *= rows[k][k];
        for (int j = k + 1; j < n + sides; j++) rows[k][j] *= inverse;
        for (int i = k + 1; i < n; i++)
            for (int j = k + 1; j < n + sides; j++) rows[i][j] -= rows[i][k] * rows[k][j];
    }
    for (int k = n - 1; k > 0; k--)
        for (int i = 0; i < k; i++)
            for (int j = n; j < n + sides; j++) rows[i][j] -= rows[i][k] * rows[k][j];
    return determinant;
}

/* SplitMix64 (Steele, Lea and Flood, 2014): a number from 0 up to 1. */
INLINE double uniform(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15ULL;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
    return (double)(int64_t)((z ^ (z >> 31)) >> 11) / 9007199254740992.0;
}

/* A point about the origin, each coordinate with a variance of 1. */
INLINE Point scattered(uint64_t *state)
{
    double x = uniform(state), y = uniform(state);
    x -= uniform(state);
    y -= uniform(state);
    return point(2.45 * x, 2.45 * y);
}

#endif
