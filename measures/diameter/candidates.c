/* No shortest path from v to w is longer than the path through a pivot x. So no path from v that
 * matters is longer than d(v, x) plus the largest d(x, w) among the candidates for its end.
 *
 * Takes and Kosters (CIKM 2011) bound eccentricities so, with the largest among all vertices.
 * Taking only candidates is as safe, since a longer path needs one at each end, and each one
 * dropped may tighten all the bounds. With a single pivot that gives iFUB's rule (Crescenzi et al.,
 * TCS 514, 2013). Once few are left, each pair may have a pivot of its own. */
#include "measures/diameter/candidates.h"

#include "base/common/memory.h"
#include "base/machine/budget.h"

#include <stdlib.h>

/* Single pairs are tested only if there are at most so many for each unit of effort. */
enum { PAIRS_FOR_A_STEP = 256 };

void candidates_free(candidates *self) {
    free(self->vertices);
    free(self->bounds);
    for (size_t pivot = 0; pivot < self->pivots; pivot++)
        free(self->pivot_distances[pivot]);
    *self = (candidates){0};
}

rbfs_status candidates_list(candidates *self, const single_source *search,
                            const single_source *also, double rest, double longest,
                            rbfs_error *error) {
    TRY(budget_require(search->count * (sizeof *self->vertices + sizeof *self->bounds), 0,
                       "the diameter", error));
    self->vertices = alloc_array(search->count, sizeof *self->vertices);
    self->bounds = alloc_array(search->count, sizeof *self->bounds);
    if (!self->vertices || !self->bounds)
        return FAIL_MEMORY(error);
    const single_source lesser = also->count < search->count ? *also : *search;
    const distance_map map = *search->map, other = *also->map;
    size_t count = 0;
    for (size_t at = 0; at < lesser.count; at++) {
        uint32_t vertex = self->vertices[count] = single_source_vertex(&lesser, at);
        self->bounds[count] = map_distance(&map, vertex) + rest;
        count += self->bounds[count] > longest && map_reaches(&map, vertex) &&
                 map_reaches(&other, vertex);
    }
    self->count = count;
    return RBFS_OK;
}

rbfs_status candidates_add_pivot(candidates *self, const single_source *search, size_t earlier,
                                 rbfs_error *error) {
    for (; self->pivots > MIN(earlier, MAX_PIVOTS - 1); self->pivots--) {
        free(self->pivot_distances[0]);
        memmove(self->pivot_distances, self->pivot_distances + 1,
                (self->pivots - 1) * sizeof *self->pivot_distances);
        memmove(self->farthest_partners, self->farthest_partners + 1,
                (self->pivots - 1) * sizeof *self->farthest_partners);
    }
    TRY(budget_require(self->count * sizeof(double), 0, "the diameter", error));
    double *pivot_distances = alloc_array(self->count, sizeof *pivot_distances);
    if (!pivot_distances)
        return FAIL_MEMORY(error);
    const distance_map map = *search->map;
    for (size_t at = 0; at < self->count; at++)
        pivot_distances[at] = map_distance(&map, self->vertices[at]);
    self->farthest_partners[self->pivots] = INFINITY;
    self->pivot_distances[self->pivots++] = pivot_distances;
    return RBFS_OK;
}

/* The maximum can only fall, so the scan ends early at a distance that equals the previous one. */
static double max_pivot_distance(const candidates *self, size_t pivot, double before) {
    const double *pivot_distances = self->pivot_distances[pivot];
    double longest = 0;
    for (size_t at = 0; at < self->count; at++)
        if (__builtin_expect(pivot_distances[at] > longest, 0) &&
            (longest = pivot_distances[at]) == before)
            break;
    return longest;
}

static void drop_bounded(candidates *self, double longest) {
    size_t kept = 0;
    for (size_t at = 0; at < self->count; at++) {
        if (self->bounds[at] <= longest)
            continue;
        for (size_t pivot = 0; kept < at && pivot < self->pivots; pivot++)
            self->pivot_distances[pivot][kept] = self->pivot_distances[pivot][at];
        self->vertices[kept] = self->vertices[at];
        self->bounds[kept++] = self->bounds[at];
    }
    self->count = kept;
}

static void bound_by_all(candidates *self, const candidates *other, double longest) {
    for (size_t pivot = 0; pivot < self->pivots; pivot++) {
        double rest = max_pivot_distance(other, pivot, self->farthest_partners[pivot]),
               *bounds = self->bounds;
        if (rest == self->farthest_partners[pivot])
            continue;
        self->farthest_partners[pivot] = rest;
        const double *pivot_distances = self->pivot_distances[pivot];
        for (size_t at = 0, count = self->count; at < count; at++)
            bounds[at] = MIN(bounds[at], pivot_distances[at] + rest);
    }
    drop_bounded(self, longest);
}

/* A pair is open if no pivot proves its distance to be within `longest`. */
static bool is_open(const candidates *self, size_t at, const candidates *other, size_t partner,
                    double longest) {
    for (size_t pivot = self->pivots; pivot--;)
        if (self->pivot_distances[pivot][at] + other->pivot_distances[pivot][partner] <= longest)
            return false;
    return true;
}

/* Nearby candidates tend to share an open partner, so each scan starts where the last one ended. */
static void bound_by_pairs(candidates *self, const candidates *other, double longest,
                           size_t effort) {
    for (size_t at = 0, partner = 0; at < self->count && effort >= other->count; at++) {
        size_t tried = 0;
        for (; tried < other->count && !is_open(self, at, other, partner, longest); tried++)
            partner = partner + 1 < other->count ? partner + 1 : 0;
        effort -= tried;
        if (tried == other->count)
            self->bounds[at] = longest;
    }
    drop_bounded(self, longest);
}

void candidates_prune(candidates *starts, candidates *ends, double longest, size_t effort) {
    for (size_t before = SIZE_MAX; starts->count + ends->count < before - before / 8;) {
        before = starts->count + ends->count;
        bound_by_all(starts, ends, longest);
        if (ends != starts)
            bound_by_all(ends, starts, longest);
        if (!before)
            return;
    }
    if (starts->count * ends->count > PAIRS_FOR_A_STEP * effort)
        return;
    bound_by_pairs(starts, ends, longest, effort);
    if (ends != starts)
        bound_by_pairs(ends, starts, longest, effort);
}

size_t candidates_highest(const candidates *self) {
    size_t best = 0;
    for (size_t at = 1; at < self->count; at++)
        best = self->bounds[at] > self->bounds[best] ? at : best;
    return best;
}
