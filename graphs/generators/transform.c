/* An edge source that wraps a generator, to reverse its edges or give them weights. A weight is a
 * hash of the seed and the two endpoints, so an edge gets the same weight however often, and in
 * whichever direction, it is drawn. */
#include "graphs/generators/transform.h"

#include "base/common/random.h"

#include <stdlib.h>

typedef struct transformed_source {
    edge_source base;
    edge_source *inner;
    edge_transform transform;
} transformed_source;

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const transformed_source *self = (transformed_source *)source;
    TRY(self->inner->fill(self->inner, batch, error));
    uint64_t key = random_start(self->transform.seed, UINT64_MAX).state;
    for (size_t at = 0; batch->weighted && at < batch->count; at++) {
        edge next = batch->edges[at];
        uint64_t ends = (uint64_t)MIN(next.from, next.to) << 32 | MAX(next.from, next.to);
        uint128 scaled =
            (uint128)random_mix(key + ends * 0x9e3779b97f4a7c15) * self->transform.max_weight;
        batch->weights[at] = (double)(1 + (int64_t)(scaled >> 64));
    }
    if (self->transform.reversed)
        edge_batch_reverse(batch);
    return RBFS_OK;
}

static void destroy(edge_source *source) {
    edge_source *inner = ((transformed_source *)source)->inner;
    inner->destroy(inner);
    free(source);
}

rbfs_status edge_transform_apply(edge_transform transform, edge_source **source,
                                 rbfs_error *error) {
    transformed_source made = {**source, *source, transform};
    made.base.fill = fill;
    made.base.destroy = destroy;
    made.base.kind.weighted = transform.max_weight;
    rbfs_status status = edge_source_to_heap(&made.base, sizeof made, source, error);
    if (status != RBFS_OK)
        made.inner->destroy(made.inner);
    return status;
}
