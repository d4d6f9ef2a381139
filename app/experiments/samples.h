/* Repeated measurements of one thing. */
#ifndef APP_EXPERIMENTS_SAMPLES_H
#define APP_EXPERIMENTS_SAMPLES_H

#include "base/common/status.h"

#include <stdbool.h>

enum { MAX_RUNS = 100000 };

/* Zeroed memory is an empty list. */
typedef struct sample_list {
    double *values; /* in the order taken */
    double *sorted;
    size_t count, capacity, sorted_capacity;
} sample_list;

rbfs_status samples_add(sample_list *samples, double value, rbfs_error *error);
void samples_free(sample_list *samples);

/* Each is 0 for an empty list. The spread is half the range, in percent of the median. */
double samples_median(const sample_list *samples);
double samples_mean(const sample_list *samples);
double samples_spread(const sample_list *samples);

/* Whether the ranges overlap, so that noise could explain the difference. */
bool samples_overlap(const sample_list *left, const sample_list *right);

#endif
