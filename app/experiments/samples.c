#include "app/experiments/samples.h"

#include "base/common/memory.h"

#include <stdlib.h>

rbfs_status samples_add(sample_list *samples, double value, rbfs_error *error) {
    size_t at = samples->count;
    if (!array_reserve(&samples->values, &samples->capacity, at + 1, sizeof value) ||
        !array_reserve(&samples->sorted, &samples->sorted_capacity, at + 1, sizeof value))
        return FAIL_MEMORY(error);
    samples->values[samples->count++] = value;
    for (; at && samples->sorted[at - 1] > value; at--)
        samples->sorted[at] = samples->sorted[at - 1];
    samples->sorted[at] = value;
    return RBFS_OK;
}

void samples_free(sample_list *samples) {
    free(samples->values);
    free(samples->sorted);
    *samples = (sample_list){0};
}

double samples_median(const sample_list *samples) {
    size_t count = samples->count;
    return count ? (samples->sorted[(count - 1) / 2] + samples->sorted[count / 2]) / 2 : 0;
}

double samples_mean(const sample_list *samples) {
    double mean = 0;
    for (size_t at = 0; at < samples->count; at++)
        mean += samples->values[at] / (double)samples->count;
    return mean;
}

static double largest(const sample_list *samples) {
    return samples->sorted[samples->count - 1];
}

double samples_spread(const sample_list *samples) {
    double median = samples_median(samples);
    return median > 0 ? 50 * (largest(samples) - samples->sorted[0]) / median : 0;
}

bool samples_overlap(const sample_list *left, const sample_list *right) {
    return left->count && right->count && left->sorted[0] <= largest(right) &&
           right->sorted[0] <= largest(left);
}
