/* Repeated measurements of one thing, none of them negative. */
#ifndef APP_EXPERIMENTS_SAMPLES_H
#define APP_EXPERIMENTS_SAMPLES_H

#include "base/common/status.h"

#include <stdbool.h>

enum {
    MAX_RUNS = 100000,
    MIN_SIGN_TEST_SAMPLES = 6, /* the fewest whose ranks alone give a median's interval */
};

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

/* Speeds go by the median, which a stall does not move. Errors go by the mean, which it should. */
typedef enum statistic { BY_MEDIAN, BY_MEAN } statistic;

/* With its 95% interval, whose ends are NaN below two samples. */
typedef struct estimate {
    double value, low, high;
} estimate;

estimate samples_estimate(const sample_list *samples, statistic by);

/* The 97.5th percentile of Student's law, for at least one degree of freedom. */
double student_t_quantile(size_t degrees_of_freedom);

/* How far the interval reaches on its longer side. */
double estimate_margin(estimate found);

/* Whether chance is unlikely to explain the difference. Samples in the same place must be from the
 * same round. */
bool samples_differ(const sample_list *left, const sample_list *right, statistic by);

#endif
