/* The queues that `compare` and `bench` run: --queues x --threads x --bound. */
#ifndef APP_EXPERIMENTS_QUEUE_CONFIGS_H
#define APP_EXPERIMENTS_QUEUE_CONFIGS_H

#include "app/flags.h"
#include "queues/registry.h"

typedef struct queue_configs {
    number_list workers; /* without repeats */
    queue_plan *plans;   /* the caller frees these, even after a failure */
    size_t count, capacity;
} queue_configs;

/* `paper` is the list of specs that --paper stands for; it also gives the parameters of a queue
 * that is named beside --paper without any. `usual` is the list when no flag gives one. */
rbfs_status queue_configs_read(queue_configs *configs, const arguments *given, const char *paper,
                               const char *default_list, size_t batch, rbfs_error *error);

#endif
