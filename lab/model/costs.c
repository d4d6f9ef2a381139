#include "lab/model/costs.h"

#include "lab/model/microbenchmarks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* One machine cannot measure another's sockets, so `remote` is assumed to be a multiple of
 * `transfer`. */
enum { REMOTE_TO_TRANSFER_RATIO = 2 };

const char *const cost_names[COST_COUNT] = {"hit",   "locked", "transfer", "remote", "memory",
                                            "pause", "clock",  "cache",    "socket", "sockets"};

/* No time may be 0, because a worker that waits in a loop must let the others' clocks catch up. */
static const struct {
    double typical, min, max;
} ranges[COST_COUNT] = {
    [COST_HIT] = {0.4, 0.01, 10000},
    [COST_LOCKED] = {6, 0.01, 10000},
    [COST_TRANSFER] = {70, 0.01, 10000},
    [COST_REMOTE] = {140, 0.01, 20000},
    [COST_MEMORY] = {100, 0.01, 10000},
    [COST_PAUSE] = {30, 0.01, 10000},
    [COST_CLOCK] = {25, 0.01, 10000},
    [COST_CACHE] = {1024, 1, 16384},
    [COST_SOCKET] = {MAX_MODELLED_WORKERS, 1, MAX_MODELLED_WORKERS},
    [COST_SOCKETS] = {2, 1, MAX_SOCKETS},
};

static rbfs_status fail_for_name(span name, rbfs_error *error) {
    char names[200] = "";
    for (cost_id id = 0; id < COST_COUNT; id++)
        text_append(names, sizeof names, "%s%s", id ? ", " : "", cost_names[id]);
    return FAIL(error, RBFS_INVALID, "there is no cost '%s'; the costs are %s",
                text_excerpt(name).text, names);
}

/* The item is followed by a comma or by the end of the string, so strtod stops inside it. */
static rbfs_status parse_item(span item, model_costs *costs, rbfs_error *error) {
    span name = span_split(&item, '=');
    cost_id id = 0;
    while (id < COST_COUNT && !span_is(name, cost_names[id]))
        id++;
    if (id == COST_COUNT)
        return fail_for_name(name, error);
    item = item.text ? item : span_of("");
    char *end;
    double value = strtod(item.text, &end);
    bool is_whole = id >= COST_CACHE;
    if (end != item.text + item.length || !(value >= ranges[id].min && value <= ranges[id].max) ||
        (is_whole && value != floor(value)))
        return FAIL(error, RBFS_INVALID, "the cost %s takes %s from %g to %g, not '%s'",
                    cost_names[id], is_whole ? "a whole number" : "nanoseconds", ranges[id].min,
                    ranges[id].max, text_excerpt(item).text);
    costs->values[id] = value;
    costs->origins[id] = COST_GIVEN;
    return RBFS_OK;
}

static void assume_remote(model_costs *costs) {
    if (costs->origins[COST_REMOTE] == COST_ASSUMED)
        costs->values[COST_REMOTE] = REMOTE_TO_TRANSFER_RATIO * costs->values[COST_TRANSFER];
}

rbfs_status costs_parse(const char *list, model_costs *costs, rbfs_error *error) {
    *costs = (model_costs){0};
    for (cost_id id = 0; id < COST_COUNT; id++)
        costs->values[id] = ranges[id].typical;
    for (span rest = list ? span_of(list) : (span){0}; rest.text;)
        TRY(parse_item(span_split(&rest, ','), costs, error));
    assume_remote(costs);
    return RBFS_OK;
}

static double round_to_three_digits(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.3g", value);
    return strtod(text, NULL);
}

rbfs_status costs_measure(model_costs *costs, rbfs_error *error) {
    static microbenchmark *const benchmarks[COST_COUNT] = {
        [COST_HIT] = time_hit,       [COST_LOCKED] = time_locked, [COST_TRANSFER] = time_transfer,
        [COST_MEMORY] = time_memory, [COST_PAUSE] = time_pause,   [COST_CLOCK] = time_clock};
    for (cost_id id = 0; id < COST_COUNT; id++) {
        double nanoseconds = 0;
        if (benchmarks[id] && costs->origins[id] == COST_ASSUMED)
            TRY(benchmarks[id](&nanoseconds, error));
        if (nanoseconds >= ranges[id].min && nanoseconds <= ranges[id].max) {
            costs->values[id] = round_to_three_digits(nanoseconds);
            costs->origins[id] = COST_MEASURED;
        }
    }
    assume_remote(costs);
    return RBFS_OK;
}
