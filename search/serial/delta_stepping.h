/* Delta-stepping on one thread, for graphs with padded rows. Their frontiers are mostly so small
 * that neither a second thread nor a concurrent queue pays for itself. */
#ifndef SEARCH_SERIAL_DELTA_STEPPING_H
#define SEARCH_SERIAL_DELTA_STEPPING_H

#include "search/kernels/relax.h"

enum { DELTA_BUCKETS = 256 };

/* An entry holds a vertex, and above it 32 bits of the distance that the vertex then had. */
typedef struct delta_bucket {
    uint64_t *entries, *next, *end;
} delta_bucket;

/* Zeroed memory is an empty search. It keeps its memory from one search to the next. */
typedef struct delta_stepping {
    /* The caller sets these. */
    const rbfs_graph *graph;
    distance_map *map;
    vector_level vectors;
    uint64_t limit; /* the largest distance to assign, as the map stores it */
    uint64_t safe;  /* the largest distance to which any weight can be added */

    /* What the latest call of delta_advance has done. */
    uint64_t expanded, discovered, rounds;
    uint64_t moved; /* entries that had to be put into buckets again */
    bool is_unsafe; /* a distance is beyond `safe`, so this search cannot go on */

    size_t pending; /* entries in all buckets */
    int shift;      /* a bucket is 2^shift wide */
    uint64_t base;  /* the number that bucket 0 would have if the buckets started at distance 0 */
    size_t current;
    /* The last one is the overflow bucket, for all distances beyond the others. */
    delta_bucket buckets[DELTA_BUCKETS + 1];
    delta_bucket taken;
} delta_stepping;

void delta_free(delta_stepping *self);

/* Empties the buckets. Then add the vertices that have a distance and are yet to be expanded. Here
 * and below, false means that memory ran out. */
void delta_start(delta_stepping *self);
bool delta_add(delta_stepping *self, uint32_t vertex);

/* Expands some thousands of vertices, or all that are left. */
bool delta_advance(delta_stepping *self);

/* Removes a vertex that is yet to be expanded, or returns RBFS_NO_VERTEX if there is none. */
uint32_t delta_remove(delta_stepping *self);

#endif
