/* Repeated measurements of one non-negative quantity, and their statistics. */
#ifndef APP_EXPERIMENTS_SAMPLES_H
#define APP_EXPERIMENTS_SAMPLES_H

#include "base/common/status.h"

#include <stdbool.h>

enum {
    MAX_RUNS = 100000,
    MIN_SIGN_TEST_SAMPLES = 6, /* the fewest for which order statistics give a 95% interval */
};

/* Zeroed memory is an empty list. */
typedef struct sample_list {
    double *values; /* in the order taken */
    double *sorted;
    size_t count, capacity, sorted_capacity;
} sample_list;

rbfs_status samples_add(sample_list *samples, double value, rbfs_error *error);
void samples_free(sample_list *samples);

/* Each is 0 for an empty list. */
double samples_median(const sample_list *samples);
double samples_mean(const sample_list *samples);

/* Speeds are summarised by the median, so that a rare stall of a thread does not distort them.
 * Errors are summarised by the mean, since the errors that such a stall causes should count. */
typedef enum statistic { BY_MEDIAN, BY_MEAN } statistic;

/* A value with its 95% confidence interval, whose ends are NaN with fewer than two samples. */
typedef struct estimate {
    double value, low, high;
} estimate;

estimate samples_estimate(const sample_list *samples, statistic by);

/* The 97.5th percentile of Student's t distribution, for at least one degree of freedom. */
double student_t_quantile(size_t degrees_of_freedom);

/* The distance from the value to the further end of its interval. */
double estimate_margin(estimate found);

/* Whether the two differ significantly, at the 5% level. Samples with the same index must come from
 * the same round. */
bool samples_differ(const sample_list *left, const sample_list *right, statistic by);

#endif
