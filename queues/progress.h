/* A queue's progress guarantee, which a parameter can make weaker than its queue_type says. */
#ifndef QUEUES_PROGRESS_H
#define QUEUES_PROGRESS_H

#include "queues/backend.h"

/* Only the first choice of `counter`, the hardware fetch-and-add, is non-blocking. */
static inline queue_progress queue_plan_progress(const queue_plan *plan) {
    int at = spec_find(plan->type->parameters, span_of("counter"));
    return at >= 0 && plan->parameters.value[at] ? PROGRESS_BLOCKING : plan->type->progress;
}

#endif
