/* What happened in one history, in order, and the report that is made from it. */
#ifndef LAB_CHECK_TRACE_H
#define LAB_CHECK_TRACE_H

#include "lab/check/check.h"
#include "lab/history/judge.h"
#include "lab/scheduler/twin.h"

typedef enum event_kind {
    EVENT_BEGIN,
    EVENT_END,         /* `code` is the call's last access */
    EVENT_SUSPEND,     /* `code` is the access that the worker will make when it resumes */
    EVENT_SLEEP,       /* on a futex, at `code` */
    EVENT_UNSEEN_STORE /* a load missed the store at `code`, which was in another store buffer */
} event_kind;

typedef struct trace_event {
    event_kind kind;
    const history_call *call;
    const void *code;
} trace_event;

/* Zeroed memory is an empty trace. The owner frees `events`. */
typedef struct trace {
    trace_event *events;
    size_t count, capacity;
    bool has_channel; /* the calls are sends and receives */
    bool out_of_memory;
} trace;

void trace_add(trace *self, event_kind kind, const history_call *call, const void *code);

/* Makes the trace of a history that ran without the scheduler, from the times of its calls. */
void trace_from_history(trace *self, const history *run);

/* Fills in the fault, the message and the history of a result. `twin` may be NULL. */
void trace_report(const trace *self, const finding *found, const queue_twin *twin,
                  rbfs_check *result);

#endif
