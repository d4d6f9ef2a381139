/* A mean gets Student's t interval. A median gets the distribution-free interval between two order
 * statistics, which the binomial distribution selects. Fewer than MIN_SIGN_TEST_SAMPLES samples are
 * too few for that, so their median gets Student's interval too.
 *
 * Two medians are compared by the sign test on the samples of each round, so that a drift in the
 * machine's speed cancels. Means, and medians of too few samples, differ if their intervals do not
 * overlap. */
#include "app/experiments/samples.h"

#include "base/common/memory.h"

#include <float.h>
#include <math.h>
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

/* From 5 degrees of freedom on, a series in their inverse is accurate to 0.2%. */
double student_t_quantile(size_t degrees_of_freedom) {
    static const double first[] = {12.706, 4.303, 3.182, 2.776};
    double inverse = 1 / (double)degrees_of_freedom;
    return degrees_of_freedom <= COUNT_OF(first)
               ? first[degrees_of_freedom - 1]
               : 1.96 + inverse * (2.372 + inverse * (2.823 + inverse * 2.556));
}

static estimate student_interval(const sample_list *samples, double value) {
    double mean = samples_mean(samples), count = (double)samples->count, deviation_norm = 0;
    for (size_t at = 0; at < samples->count; at++)
        deviation_norm = hypot(deviation_norm, samples->values[at] - mean);
    double margin =
        student_t_quantile(samples->count - 1) * (deviation_norm / sqrt(count * (count - 1)));
    if (samples->sorted[0] == samples->sorted[samples->count - 1])
        return (estimate){value, value, value};
    return (estimate){value, MAX(MIN(mean - margin, value), 0),
                      MIN(MAX(mean + margin, value), DBL_MAX)};
}

/* The largest k for which `tosses` tosses of a fair coin give at most k heads with a probability of
 * at most 2.5%. */
static size_t binomial_critical_value(size_t tosses) {
    double log_chance = -(double)tosses * M_LN2, total = 0;
    size_t heads = 0;
    for (; (total += exp(log_chance)) <= 0.025; heads++)
        log_chance += log((double)(tosses - heads) / (double)(heads + 1));
    return heads - 1;
}

estimate samples_estimate(const sample_list *samples, statistic by) {
    double value = by == BY_MEAN ? samples_mean(samples) : samples_median(samples);
    if (samples->count < 2)
        return (estimate){value, NAN, NAN};
    if (by == BY_MEAN || samples->count < MIN_SIGN_TEST_SAMPLES)
        return student_interval(samples, value);
    size_t outside = binomial_critical_value(samples->count);
    return (estimate){value, samples->sorted[outside],
                      samples->sorted[samples->count - 1 - outside]};
}

double estimate_margin(estimate found) {
    return MAX(found.high - found.value, found.value - found.low);
}

bool samples_differ(const sample_list *left, const sample_list *right, statistic by) {
    size_t rounds = MIN(left->count, right->count), below = 0, above = 0;
    if (by == BY_MEAN || rounds < MIN_SIGN_TEST_SAMPLES) {
        estimate first = samples_estimate(left, by), second = samples_estimate(right, by);
        return first.high < second.low || second.high < first.low;
    }
    for (size_t at = 0; at < rounds; at++) {
        below += left->values[at] < right->values[at];
        above += left->values[at] > right->values[at];
    }
    return rounds - MAX(below, above) <= binomial_critical_value(rounds);
}
