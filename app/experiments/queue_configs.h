/* The queue configurations that `compare` and `bench` run: every combination of --queues, --threads
 * and --bound. */
#ifndef APP_EXPERIMENTS_QUEUE_CONFIGS_H
#define APP_EXPERIMENTS_QUEUE_CONFIGS_H

#include "app/flags.h"
#include "lab/plugins/plugin.h"
#include "queues/registry.h"

typedef struct queue_configs {
    number_list workers; /* the distinct thread counts */
    queue_plan *plans;   /* the caller frees these, even after a failure */
    size_t count, capacity;
} queue_configs;

/* Whether a word of --queues stands for a group, such as a family, that has this queue. */
bool queue_is_in_group(const queue_type *type, span group);

/* Reads --threads as the distinct numbers of workers that it asks for. */
rbfs_status worker_counts_read(number_list *workers, const arguments *given, rbfs_error *error);
unsigned worker_counts_max(const number_list *workers);

/* `paper` is the list of specs that --paper stands for. With --paper, it also supplies the
 * parameters of any queue that --queues names without parameters. `default_list` applies when no
 * flag names a queue. --tradeoff has a default list and default bounds of its own. The plug-ins
 * are added to any list but that of --queues. */
rbfs_status queue_configs_read(queue_configs *configs, const arguments *given, const char *paper,
                               const char *default_list, size_t batch, rbfs_error *error);

#endif
