/* One run of a search, as its engines see it. */
#ifndef SEARCH_REQUEST_H
#define SEARCH_REQUEST_H

#include "base/machine/vector.h"
#include "graphs/graph.h"
#include "queues/measure/rank.h"
#include "queues/queue.h"
#include "search/halo.h"

enum { PACED_BATCH = 1024, UNPACED_BATCH = 256, MAX_BATCH = 1 << 16 };

/* The two ends of a search, each with its distance map. */
enum { FORWARD, BACKWARD };

typedef struct search_request {
    uint32_t source, target; /* the target may be RBFS_NO_VERTEX */
    const uint32_t *sources; /* unless NULL, in place of `source` */
    size_t source_count;
    double within; /* the furthest distance to give; may be infinite */
    bool weighted; /* as the graph is */
    rbfs_mode mode;
    unsigned threads;
    queue_plan queue; /* for the queue modes, and for `threads` workers */
    size_t batch;     /* the most items in one call of the queue */
    bool paced;       /* the batch follows the frontier, or by weight the waste */
    bool simulate;    /* one thread plays all the workers, in an order that queue.seed fixes */
    bool overlap;     /* and they take turns within a step too */
    bool ranked;      /* and the queue's rank error is measured, and held against its bound */
    bool plain;       /* the TSWD paper's loop; needs a batch of 1, and no pace */
    vector_level vectors;
    size_t max_bitmap_words; /* for marks; tests lower it, and */
    double (*clock)(void);   /* replace this, to reach the rare paths */
    bool (*cancelled)(void *context);
    void *context;
    /* If the graph is a part of one. There may then be no source, and the loop is not plain. */
    search_halo *halo;
} search_request;

typedef struct search_outcome {
    unsigned workers;      /* that OpenMP granted, or those asked for if it was never called */
    uint64_t expanded;     /* vertices whose neighbours were examined, counted each time */
    uint64_t min_expanded; /* by any one worker */
    double seconds;        /* with the clearing of the run before; without making the queue */
    rank_summary rank;     /* if asked for */
} search_outcome;

static inline bool request_is_bidirectional(const search_request *request) {
    return request->target != RBFS_NO_VERTEX && !request->halo &&
           (request->weighted ? request->mode != RBFS_RELAXED : request->mode == RBFS_EXACT);
}

static inline uint32_t request_max_hops(const search_request *request) {
    return (uint32_t)MIN(request->within, INT32_MAX);
}

static inline bool request_cancelled(const search_request *request) {
    return request->cancelled && request->cancelled(request->context);
}

/* The failures that can end a run part of the way. */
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
