/* The parameters of the model. They describe a machine, and never depend on a queue. */
#ifndef LAB_MODEL_COSTS_H
#define LAB_MODEL_COSTS_H

#include "base/common/text.h"

typedef enum cost_id {
    /* These are in nanoseconds. */
    COST_HIT,      /* a load or store in the worker's own cache */
    COST_LOCKED,   /* an atomic read-modify-write there, or a sequentially consistent store */
    COST_TRANSFER, /* moving a cache line between two cores of one socket */
    COST_REMOTE,   /* the same between sockets */
    COST_MEMORY,   /* fetching a line that no core holds */
    COST_PAUSE,    /* one pause instruction */
    COST_CLOCK,    /* one reading of the clock */
    /* These are whole numbers. */
    COST_CACHE,   /* the size of each worker's cache, in KiB */
    COST_SOCKET,  /* so many consecutive workers share a socket */
    COST_SOCKETS, /* after so many sockets, the next workers are on the first again */
    COST_COUNT
} cost_id;

enum { MAX_MODELLED_WORKERS = 256, MAX_SOCKETS = 16 };

typedef enum cost_origin { COST_ASSUMED, COST_MEASURED, COST_GIVEN } cost_origin;

typedef struct model_costs {
    double values[COST_COUNT];
    cost_origin origins[COST_COUNT];
} model_costs;

extern const char *const cost_names[COST_COUNT];

/* Reads a list such as "transfer=70,socket=18", or NULL for an empty one. A cost that the list
 * leaves out is assumed to have a typical value. */
rbfs_status costs_parse(const char *list, model_costs *costs, rbfs_error *error);

/* Replaces the assumed costs that this machine can measure. Each is rounded to three digits, so
 * that giving the printed costs repeats a run exactly. */
rbfs_status costs_measure(model_costs *costs, rbfs_error *error);

#endif
