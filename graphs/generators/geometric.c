/* A random geometric graph (Gilbert 1961): points are placed uniformly in a square, and two points
 * are joined if they are closer than a radius.
 *
 * The square is cut into horizontal strips at least one radius high, so a point's neighbours lie in
 * its own strip and the two adjacent ones. Only the number of points in each strip is stored. Each
 * strip has its own random stream, so any worker can regenerate its points. Vertices are numbered
 * by strip and then by x. A batch holds the edges within one strip and those to the strip above. */
#include "base/common/memory.h"
#include "base/common/random.h"
#include "base/common/sort.h"
#include "graphs/generators/generator.h"

#include <math.h>
#include <stdlib.h>

enum { VERTICES, DEGREE, SEED };
enum { SIDE = 1 << 30 }; /* integer coordinates give the same graph on every machine */

typedef struct geometric_source {
    edge_source base;
    uint64_t seed;
    uint32_t radius, strip_height;
    uint32_t *strip_starts; /* each strip's first vertex, followed by the number of vertices */
} geometric_source;

typedef struct points {
    uint32_t *x, *y;
    uint32_t first, count;
} points;

static bool make_strip(const geometric_source *self, uint64_t strip, points *made) {
    *made = (points){.first = self->strip_starts[strip]};
    if (strip < self->base.batches)
        made->count = self->strip_starts[strip + 1] - made->first;
    if (!(made->x = alloc_array(made->count, 2 * sizeof(uint32_t))))
        return false;
    made->y = made->x + made->count;
    random_stream random = random_start(self->seed, strip + 1);
    for (uint32_t at = 0; at < made->count; at++) {
        made->x[at] = random_below(&random, SIDE);
        made->y[at] =
            (uint32_t)strip * self->strip_height + random_below(&random, self->strip_height);
    }
    sort_u32(made->x, (packed_array){0}, made->count);
    return true;
}

/* Joins a point to those of `others`, from `begin` on, that are close enough. */
static bool join_near(int64_t radius, const points *own, uint32_t point, const points *others,
                      uint32_t begin, edge_batch *batch) {
    for (uint32_t at = begin; at < others->count; at++) {
        int64_t across = (int64_t)others->x[at] - own->x[point];
        int64_t up = (int64_t)others->y[at] - own->y[point];
        if (across >= radius)
            break;
        if (across * across + up * up < radius * radius &&
            !edge_batch_push(batch, (edge){own->first + point, others->first + at}, 0))
            return false;
    }
    return true;
}

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const geometric_source *self = (geometric_source *)source;
    points own = {0}, above = {0};
    bool ok = make_strip(self, batch->number, &own) && make_strip(self, batch->number + 1, &above);
    for (uint32_t point = 0, left = 0; ok && point < own.count; point++) {
        while (left < above.count && above.x[left] + self->radius <= own.x[point])
            left++;
        ok = join_near(self->radius, &own, point, &own, point + 1, batch) &&
             join_near(self->radius, &own, point, &above, left, batch);
    }
    free(own.x);
    free(above.x);
    return ok ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(edge_source *source) {
    free(((geometric_source *)source)->strip_starts);
    free(source);
}

static rbfs_status create(const uint64_t *parameters, edge_source **source, rbfs_error *error) {
    uint32_t vertices = (uint32_t)parameters[VERTICES];
    double radius = MIN(1, sqrt((double)parameters[DEGREE] / (M_PI * vertices))) * SIDE;
    uint32_t strips = SIDE / (uint32_t)radius;
    geometric_source made = {
        .base = {.vertices = vertices,
                 .expected_edges = vertices * MIN(parameters[DEGREE], vertices) / 2,
                 .batches = strips,
                 .fill = fill,
                 .destroy = destroy},
        .seed = parameters[SEED],
        .radius = (uint32_t)radius,
        .strip_height = SIDE / strips,
        .strip_starts = alloc_zeroed(strips + 1, sizeof(uint32_t))};
    if (!made.strip_starts)
        return FAIL_MEMORY(error);
    random_stream random = random_start(made.seed, 0);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        made.strip_starts[1 + random_below(&random, strips)]++;
    for (uint32_t strip = 0; strip < strips; strip++)
        made.strip_starts[strip + 1] += made.strip_starts[strip];
    rbfs_status status = edge_source_to_heap(&made.base, sizeof made, source, error);
    if (status != RBFS_OK)
        free(made.strip_starts);
    return status;
}

const generator_type geometric_generator = {
    .name = "geometric",
    .summary = "random points in a square, joined when close: like roads, with a large diameter",
    .parameters = {[VERTICES] = {"vertices", "the number of vertices", 1000000, 2, MAX_VERTICES},
                   [DEGREE] = {"degree", "the mean degree away from the border", 12, 1, 1024},
                   COMMON_PARAMETERS},
    .create = create,
    .may_isolate = true,
};
