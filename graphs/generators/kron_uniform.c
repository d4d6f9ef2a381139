/* Graphs whose edges are drawn independently, so the edges include duplicates and loops.
 *
 * `kron` is R-MAT (Chakrabarti, Zhan and Faloutsos 2004) with Graph500's probabilities. It picks a
 * quadrant of the adjacency matrix `scale` times over, and each pick gives one bit of both
 * endpoints. The ids are then permuted, so that an id does not reveal its degree. `uniform` draws
 * both endpoints uniformly. */
#include "base/common/random.h"
#include "graphs/generators/generator.h"

enum { SCALE, DEGREE, SEED };

typedef struct random_source {
    edge_source base;
    unsigned scale;
    uint64_t seed;
    edge (*draw)(const struct random_source *self, random_stream *random);
} random_source;

/* A seeded permutation of the ids. Each step is a bijection modulo 2^scale: adding a key,
 * multiplying by an odd number, and XORing the high half into the low half. */
static uint32_t scramble(const random_source *self, uint32_t vertex) {
    uint32_t mask = self->base.vertices - 1;
    uint64_t key = random_mix(self->seed + 1);
    for (int round = 0; round < 3; round++, key >>= 16) {
        vertex = (vertex + (uint32_t)key) * 0x9e3779b1 & mask;
        vertex ^= vertex >> (self->scale + 1) / 2;
    }
    return vertex;
}

static edge draw_kron(const random_source *self, random_stream *random) {
    const uint32_t percent = UINT32_MAX / 100;
    uint32_t from = 0, to = 0;
    uint64_t bits = 0;
    for (unsigned bit = 0; bit < self->scale; bit++) {
        bits = bit % 2 ? bits >> 32 : random_next(random);
        uint32_t point = (uint32_t)bits;
        uint32_t quadrant = (uint32_t)(point >= 57 * percent) + (point >= (57 + 19) * percent) +
                            (point >= (57 + 19 + 19) * percent);
        from = from << 1 | quadrant >> 1;
        to = to << 1 | (quadrant & 1);
    }
    return (edge){scramble(self, from), scramble(self, to)};
}

static edge draw_uniform(const random_source *self, random_stream *random) {
    uint64_t bits = random_next(random);
    uint32_t mask = self->base.vertices - 1;
    return (edge){(uint32_t)bits & mask, (uint32_t)(bits >> 32) & mask};
}

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    (void)error;
    const random_source *self = (random_source *)source;
    random_stream random = random_start(self->seed, batch->number);
    batch->count = MIN(BATCH_EDGES, source->expected_edges - batch->number * BATCH_EDGES);
    for (size_t at = 0; at < batch->count; at++)
        batch->edges[at] = self->draw(self, &random);
    return RBFS_OK;
}

static random_source describe(const uint64_t *parameters) {
    uint64_t edges = parameters[DEGREE] << parameters[SCALE];
    return (random_source){.base = {.vertices = 1U << parameters[SCALE],
                                    .expected_edges = edges,
                                    .batches = batches_for(edges, BATCH_EDGES),
                                    .fill = fill},
                           .scale = (unsigned)parameters[SCALE],
                           .seed = parameters[SEED]};
}

static rbfs_status create_kron(const uint64_t *parameters, edge_source **source,
                               rbfs_error *error) {
    random_source made = describe(parameters);
    made.draw = draw_kron;
    return edge_source_to_heap(&made.base, sizeof made, source, error);
}

static rbfs_status create_uniform(const uint64_t *parameters, edge_source **source,
                                  rbfs_error *error) {
    random_source made = describe(parameters);
    made.draw = draw_uniform;
    return edge_source_to_heap(&made.base, sizeof made, source, error);
}

#define RANDOM_PARAMETERS                                                                          \
    {                                                                                              \
        [SCALE] = {"scale", "there are 2^scale vertices", 20, 1, 30},                              \
        [DEGREE] = {"degree", "edges drawn per vertex", 16, 1, 65536}, COMMON_PARAMETERS           \
    }

const generator_type kron_generator = {
    .name = "kron",
    .summary = "Graph500's Kronecker graph: skewed degrees and a small diameter",
    .parameters = RANDOM_PARAMETERS,
    .create = create_kron,
    .may_isolate = true,
};

const generator_type uniform_generator = {
    .name = "uniform",
    .summary = "edges between vertices drawn uniformly at random",
    .parameters = RANDOM_PARAMETERS,
    .create = create_uniform,
    .may_isolate = true,
};
