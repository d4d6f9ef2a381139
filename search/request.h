/* What a driver is asked to do in one run of a search, and what it reports. */
#ifndef SEARCH_REQUEST_H
#define SEARCH_REQUEST_H

#include "base/machine/vector.h"
#include "graphs/graph.h"
#include "queues/measure/rank_error.h"
#include "queues/queue.h"
#include "search/governor.h"
#include "search/hooks.h"

/* The default batches, in items. worklist/pacing.c explains paced and unpaced searches. */
enum { PACED_BATCH = 1024, UNPACED_BATCH = 256, MAX_BATCH = 1 << 16 };

/* The two sides of a bidirectional search: from the source, and from the target. */
enum { FORWARD, BACKWARD };

typedef struct search_request {
    uint32_t source, target; /* the target may be RBFS_NO_VERTEX */
    const uint32_t *sources; /* if not NULL, these replace `source` */
    size_t source_count;
    double within; /* the largest distance to assign; may be infinite */
    bool weighted; /* whether the graph has weights */
    rbfs_mode mode;
    unsigned threads;
    queue_plan queue; /* for the relaxed and correcting modes, planned for `threads` workers */
    size_t batch;     /* the most items in one call of the queue */
    bool paced;       /* the workers choose their own batches, up to that size */
    bool simulate;    /* one thread plays all the workers, in an order that queue.seed fixes */
    bool overlap;     /* simulated workers also take turns between dequeue, expand and enqueue */
    bool measures_rank_error; /* in a simulation; it is checked against the bound too */
    bool plain;               /* the TSWD paper's loop, which must be unpaced with a batch of 1 */
    bool queue_only;          /* every vertex goes through the queue, whatever that costs */
    vector_level vectors;
    size_t max_bitmap_words; /* tests lower this, to reach the code for very large graphs */
    governor_sensors sensors;
    void (*set_timing)(bool is_on); /* if set, it is told when the timed part starts and ends */
    bool (*cancelled)(void *context);
    void *context;
    /* Set if the graph is a part of a larger one. It may then have no source, and not be plain. */
    search_hooks *hooks;
} search_request;

typedef struct search_outcome {
    unsigned workers;      /* as OpenMP granted them, or as requested if the team never ran */
    uint64_t expanded;     /* vertices whose neighbours were examined, counted each time */
    uint64_t queued;       /* those of them that came from the queue */
    uint64_t items;        /* that were made for the queue, including those that became stale */
    uint64_t min_expanded; /* by any one worker */
    double seconds;        /* includes clearing the distances, but not creating the queue */
    bool cores_were_busy;  /* the governor ended by avoiding the team */
    rank_error_summary rank_error; /* if the request asked for it */
} search_outcome;

static inline bool request_is_bidirectional(const search_request *request) {
    return request->target != RBFS_NO_VERTEX && !request->hooks &&
           (request->weighted ? request->mode != RBFS_RELAXED : request->mode == RBFS_EXACT);
}

static inline const char *search_default_queue(bool weighted) {
    return weighted ? "buckets" : "tswd";
}

/* Whether a faster method may stand in for the queue for much of the search. Whoever chooses
 * another queue, or a batch, is studying it, and wants it used. */
static inline bool request_may_bypass_queue(const search_request *request) {
    return request->paced && !request->queue_only && !request->simulate && !request->hooks &&
           strcmp(request->queue.type->name, search_default_queue(request->weighted)) == 0;
}

static inline uint32_t request_max_hops(const search_request *request) {
    return (uint32_t)MIN(request->within, INT32_MAX);
}

static inline bool request_cancelled(const search_request *request) {
    return request->cancelled && request->cancelled(request->context);
}

/* Writes the message for a status that ended a run early, and returns that status. */
static inline rbfs_status search_failure(rbfs_status status, rbfs_error *error) {
    if (status == RBFS_CANCELLED)
        error_set(error, "the search was cancelled");
    else if (status == RBFS_BAD_INPUT)
        error_set(error, "a distance is too large to hold exactly: whole weights may add up to "
                         "2^53, and others to 1.8e308; use a coarser unit, or --within");
    else if (status != RBFS_OK)
        error_set(error, "out of memory while searching");
    return status;
}

#endif
