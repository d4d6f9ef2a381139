/* A search backend whose times are modelled. It finds no paths and writes no distances. */
#ifndef APP_EXPERIMENTS_MODEL_BACKEND_H
#define APP_EXPERIMENTS_MODEL_BACKEND_H

#include "app/experiments/search_backend.h"
#include "lab/model/model.h"

/* The experiment's backend_state. The caller sets up `job`. */
typedef struct model_backend_state {
    model_job job;
    distance_error error; /* of the latest run */
} model_backend_state;

extern const search_backend model_backend;

#endif
