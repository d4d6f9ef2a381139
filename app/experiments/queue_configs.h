/* The queue configurations that `compare` and `bench` run: every combination of --queues, --threads
 * and --bound. */
#ifndef APP_EXPERIMENTS_QUEUE_CONFIGS_H
#define APP_EXPERIMENTS_QUEUE_CONFIGS_H

#include "app/flags.h"
#include "queues/registry.h"

typedef struct queue_configs {
    number_list workers; /* the distinct thread counts */
    queue_plan *plans;   /* the caller frees these, even after a failure */
    size_t count, capacity;
} queue_configs;

/* `paper` is the list of specs that --paper stands for. With --paper, it also supplies the
 * parameters of any queue that --queues names without parameters. `default_list` applies when no
 * flag names a queue. */
rbfs_status queue_configs_read(queue_configs *configs, const arguments *given, const char *paper,
                               const char *default_list, size_t batch, rbfs_error *error);

#endif
