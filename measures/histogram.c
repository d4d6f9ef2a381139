#include "measures/histogram.h"

#include "base/common/memory.h"

#include <math.h>

histogram histogram_for(const rbfs_graph *graph) {
    return (histogram){.width = graph->whole_weights ? 1 : DBL_MIN,
                       .max_bins = rbfs_graph_is_weighted(graph) ? WEIGHT_BINS : SIZE_MAX,
                       .whole = graph->whole_weights};
}

static void widen(histogram *self) {
    for (size_t at = 1; at < self->bins; at++) {
        uint64_t count = self->counts[at];
        self->counts[at] = 0;
        self->counts[at / 2] += count;
    }
    self->bins = (self->bins + 1) / 2;
    self->width *= 2;
}

bool histogram_cover(histogram *self, double distance) {
    while (distance / self->width >= (double)self->max_bins)
        widen(self);
    size_t bins = (size_t)(distance / self->width) + 1;
    if (!array_reserve(&self->counts, &self->capacity, bins, sizeof *self->counts))
        return false;
    for (; self->bins < bins; self->bins++)
        self->counts[self->bins] = 0;
    return true;
}

bool histogram_merge(histogram *self, const histogram *other) {
    while (self->width < other->width)
        widen(self);
    if (other->bins && !histogram_cover(self, (double)(other->bins - 1) * other->width))
        return false;
    for (size_t at = 0; at < other->bins; at++)
        self->counts[(size_t)((double)at * other->width / self->width)] += other->counts[at];
    return true;
}

/* A bin of one whole distance d spreads over d - 1 to d, as in SNAP's effective diameter (Leskovec,
 * Kleinberg and Faloutsos, "Graphs over time", 2005). */
double histogram_quantile(const histogram *self, uint64_t zeros, double share) {
    uint64_t total = 0;
    for (size_t at = 0; at < self->bins; at++)
        total += self->counts[at];
    double left = share * (double)(total - zeros);
    for (size_t at = 0; at < self->bins; at++) {
        double count = (double)(self->counts[at] - (at ? 0 : zeros));
        if (count > 0 && left <= count)
            return fmax(((double)at + left / count) * self->width - self->whole, 0);
        left -= count;
    }
    return NAN;
}
