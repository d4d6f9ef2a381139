/* A histogram of distances. By hops each distance has a bin. By weight the bin width is the least
 * power of two that covers the largest distance, so the order of adding does not matter. */
#ifndef MEASURES_HISTOGRAM_H
#define MEASURES_HISTOGRAM_H

#include "graphs/graph.h"

enum { WEIGHT_BINS = 256 };

typedef struct histogram {
    uint64_t *counts;
    size_t bins, capacity;
    double width;
    size_t max_bins;
    bool whole; /* whether all distances are whole numbers */
} histogram;

/* Returns an empty histogram. The caller frees its `counts`. */
histogram histogram_for(const rbfs_graph *graph);

/* Makes space for the distances up to this one. Both return false if memory runs out. */
bool histogram_cover(histogram *self, double distance);
bool histogram_merge(histogram *self, const histogram *other);

/* The distance that `share` of the counts lie within, leaving out `zeros` of the first bin's. */
double histogram_quantile(const histogram *self, uint64_t zeros, double share);

#endif
