/* The largest cycle of a minimum cycle basis, for a batch of chains and without a branch.
 *
 * The cycles of length k or less span the cycle space unless some non-zero linear form over GF(2)
 * is even on them all. So the largest cycle of a minimum basis is the greatest, over those forms,
 * of the shortest cycle on which the form is odd. An element of the space that is no cycle has
 * the length ABSENT.
 *
 * The forms are fixed a coordinate at a time. Once they are fixed on a subspace, each of its cosets
 * u needs two numbers: x[2u], its shortest even element, and x[2u + 1], its shortest odd one.
 * Coset 0 is the subspace itself. Fixing the next coordinate merges the cosets two by two.
 */
#ifndef SYNTH_BUTTERFLY_H
#define SYNTH_BUTTERFLY_H

#include "batch.h"

#define ABSENT 255
#define CORE_LOOPS 3
#define MINIMA (2 << CORE_LOOPS) /* batches for one coset of a core */

/* Merges 2·count cosets into count, for a form that has the value `odd` on the next coordinate. */
UNROLLED void merge_cosets(Batch *out, const Batch *x, int count, int odd)
{
    for (int u = 0; u < count; u++) {
        out[2 * u] = batch_min(x[4 * u], x[4 * u + 2 + odd]);
        out[2 * u + 1] = batch_min(x[4 * u + 1], x[4 * u + 3 - odd]);
    }
}

/* beyond_k: over all ways to fix the last k coordinates, the greatest of the shortest odd element
 * outside coset 0. That coset is the same for them all, so the caller brings it in just once. */
UNROLLED Batch beyond_1(const Batch *x) { return batch_max(x[2], x[3]); }

#define DEFINE_BEYOND(k, lower) \
    UNROLLED Batch beyond_##k(const Batch *x) \
    { \
        Batch merged[1 << k], even; \
        merge_cosets(merged, x, 1 << lower, 0); \
        even = batch_min(x[3], beyond_##lower(merged)); \
        merge_cosets(merged, x, 1 << lower, 1); \
        return batch_max(even, batch_min(x[2], beyond_##lower(merged))); \
    }
DEFINE_BEYOND(2, 1)
DEFINE_BEYOND(3, 2)
DEFINE_BEYOND(4, 3)

/* For k >= 4. `spare` has room for 2^(k + 1) batches. */
static Batch beyond_many(int k, const Batch *x, Batch *spare)
{
    Batch greatest = batch_of(0);
    if (k == 4) return beyond_4(x);
    for (int odd = 0; odd < 2; odd++) {
        merge_cosets(spare, x, 1 << (k - 1), odd);
        Batch shortest = batch_min(x[3 - odd], beyond_many(k - 1, spare, spare + (1 << k)));
        greatest = batch_max(greatest, shortest);
    }
    return greatest;
}

/* The same with coset 0. */
UNROLLED Batch over_forms(int k, const Batch *x, Batch *spare)
{
    switch (k) {
    case 0: return x[1];
    case 1: return batch_min(x[1], beyond_1(x));
    case 2: return batch_min(x[1], beyond_2(x));
    case 3: return batch_min(x[1], beyond_3(x));
    default: return batch_min(x[1], beyond_many(k, x, spare));
    }
}

/* The answer for a space of k dimensions, from the length of each element. It overwrites them. */
UNROLLED Batch largest_of_elements(int k, Batch *lengths, Batch *spare)
{
    Batch largest = batch_of(0);
    for (; k > 0; k--) {
        /* The forms that are odd on the first coordinate; the others belong to the quotient. */
        largest = batch_max(largest, over_forms(k - 1, lengths, spare));
        for (int u = 1; u < 1 << (k - 1); u++)
            lengths[u] = batch_min(lengths[2 * u], lengths[2 * u + 1]);
    }
    return largest;
}

/* lengths[a ^ b]. Scaling the two apart lets the compiler do it outside the loops. */
UNROLLED Batch length_of_sum(const Batch *lengths, size_t a, size_t b)
{
    return *(const Batch *)((const char *)lengths + (a * sizeof(Batch) ^ b * sizeof(Batch)));
}

/* Takes one coset of a core, a subspace of three dimensions with the elements `span`. out[0] is its
 * shortest element; out[2f] and out[2f + 1] are the shortest even and odd ones under form f. */
UNROLLED void coset_minima(Batch *out, const Batch *lengths, int coset, const int *span)
{
    Batch even[2][4], odd[2][4], all[2];
    for (int half = 0; half < 2; half++) {
        Batch a = length_of_sum(lengths, coset, span[4 * half]);
        Batch b = length_of_sum(lengths, coset, span[4 * half + 1]);
        Batch c = length_of_sum(lengths, coset, span[4 * half + 2]);
        Batch d = length_of_sum(lengths, coset, span[4 * half + 3]);
        even[half][1] = batch_min(a, c), odd[half][1] = batch_min(b, d);
        even[half][2] = batch_min(a, b), odd[half][2] = batch_min(c, d);
        even[half][3] = batch_min(a, d), odd[half][3] = batch_min(b, c);
        all[half] = batch_min(even[half][1], odd[half][1]);
    }
    out[0] = batch_min(all[0], all[1]);
    out[8] = all[0], out[9] = all[1];
    for (int f = 1; f < 4; f++) {
        out[2 * f] = batch_min(even[0][f], even[1][f]);
        out[2 * f + 1] = batch_min(odd[0][f], odd[1][f]);
        out[2 * f + 8] = batch_min(even[0][f], odd[1][f]);
        out[2 * f + 9] = batch_min(odd[0][f], even[1][f]);
    }
}

UNROLLED Batch largest_using(int k, const Batch *minima, const int *cosets, Batch *x, Batch *spare)
{
    for (int u = 0; u < 1 << k; u++) x[u] = minima[cosets[u]];
    Batch largest = largest_of_elements(k, x, spare);
    for (const Batch *form = minima + 2; form < minima + MINIMA; form += 2) {
        for (int u = 0; u < 1 << k; u++) {
            const Batch *own = form + cosets[u];
            x[2 * u] = own[0], x[2 * u + 1] = own[1];
        }
        largest = batch_max(largest, over_forms(k, x, spare));
    }
    return largest;
}

/* The answer for a space made of 2^k cosets of a core, whose minima start at minima[cosets[u]].
 * `spare` has room for 2^(k + 2) batches. A constant k lets the compiler keep all in registers. */
static Batch largest_of_cosets(int k, const Batch *minima, const int *cosets, Batch *spare)
{
    Batch x[32];
    switch (k) {
    case 0: return largest_using(0, minima, cosets, x, spare);
    case 1: return largest_using(1, minima, cosets, x, spare);
    case 2: return largest_using(2, minima, cosets, x, spare);
    case 3: return largest_using(3, minima, cosets, x, spare);
    case 4: return largest_using(4, minima, cosets, x, spare);
    default: return largest_using(k, minima, cosets, spare, spare + (2 << k));
    }
}

/* present_k: as over_forms, but a form that is odd on ABSENT elements only is left out. That gives
 * the answer for the subspace which the other elements span. */
UNROLLED Batch present_0(const Batch *x)
{
    return batch_unless(x[1], batch_equal(x[1], batch_of(ABSENT)));
}

#define DEFINE_PRESENT(k, lower) \
    UNROLLED Batch present_##k(const Batch *x) \
    { \
        Batch merged[1 << k], even; \
        merge_cosets(merged, x, 1 << lower, 0); \
        even = present_##lower(merged); \
        merge_cosets(merged, x, 1 << lower, 1); \
        return batch_max(even, present_##lower(merged)); \
    }
DEFINE_PRESENT(1, 0)
DEFINE_PRESENT(2, 1)
DEFINE_PRESENT(3, 2)

/* `spare` has room for 2^(k + 1) batches. */
static Batch largest_present(int k, const Batch *x, Batch *spare)
{
    Batch largest = batch_of(0);
    if (k == 0) return present_0(x);
    if (k == 3) return present_3(x);
    for (int odd = 0; odd < 2; odd++) {
        merge_cosets(spare, x, 1 << (k - 1), odd);
        largest = batch_max(largest, largest_present(k - 1, spare, spare + (1 << k)));
    }
    return largest;
}

#endif
