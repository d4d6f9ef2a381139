/* Counts of distances. By hops each has a bin. By weight the bins' width is the least power of two
 * that lets them hold the largest, so the result does not depend on the order of adding. */
#ifndef MEASURES_HISTOGRAM_H
#define MEASURES_HISTOGRAM_H

#include "graphs/graph.h"

enum { WEIGHT_BINS = 256 };

typedef struct histogram {
    uint64_t *counts;
    size_t bins, capacity;
    double width;
    size_t max_bins;
    bool whole; /* so are all distances */
} histogram;

/* An empty one. Free its `counts`. */
histogram histogram_for(const rbfs_graph *graph);

/* Makes space for the distances up to this one. Both return false if memory runs out. */
bool histogram_cover(histogram *self, double distance);
bool histogram_merge(histogram *self, const histogram *other);

/* The distance that a share of them is within, leaving out `zeros` of the first bin's. */
double histogram_quantile(const histogram *self, uint64_t zeros, double share);

#endif
