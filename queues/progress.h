/* A queue's progress guarantee, where a parameter can weaken that of its row. */
#ifndef QUEUES_PROGRESS_H
#define QUEUES_PROGRESS_H

#include "queues/backend.h"

/* Every `counter` but the first, the processor's own, blocks. */
static inline queue_progress queue_plan_progress(const queue_plan *plan) {
    int at = spec_find(plan->type->parameters, span_of("counter"));
    return at >= 0 && plan->parameters.value[at] ? PROGRESS_BLOCKING : plan->type->progress;
}

#endif
