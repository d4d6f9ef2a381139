#include "loaders/ids/prefix_sum.h"

#include "base/common/memory.h"

enum { MIN_GRAIN = 1 << 15 };

typedef struct prefix_pass {
    prefix_sum *sum;
    range_measure *measure;
    range_fill *fill;
    void *context;
} prefix_pass;

static void pass_range(void *context, size_t begin, size_t end) {
    const prefix_pass *pass = context;
    uint64_t *before = &pass->sum->before[begin / pass->sum->grain];
    if (pass->measure)
        *before = pass->measure(pass->context, begin, end);
    else
        pass->fill(pass->context, begin, end, *before);
}

uint64_t prefix_measure(prefix_sum *sum, thread_team *team, size_t count, range_measure *measure,
                        void *context) {
    *sum = (prefix_sum){team, count, MAX(count / MAX_PREFIX_RANGES + 1, MIN_GRAIN)};
    team_for(team, count, sum->grain, pass_range, &(prefix_pass){sum, measure, NULL, context});
    uint64_t total = 0;
    for (size_t at = 0; at * sum->grain < count; at++) {
        uint64_t own = sum->before[at];
        sum->before[at] = total;
        total += own;
    }
    return total;
}

void prefix_fill(prefix_sum *sum, range_fill *fill, void *context) {
    team_for(sum->team, sum->count, sum->grain, pass_range,
             &(prefix_pass){sum, NULL, fill, context});
}
