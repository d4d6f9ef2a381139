/* The table of queue algorithms, and the functions that turn a spec into a queue_plan. */
#ifndef QUEUES_REGISTRY_H
#define QUEUES_REGISTRY_H

#include "queues/backend.h"

/* The index-th type that this processor can run, or NULL past the last. */
const queue_type *queue_type_at(size_t index);

/* Appends a type, such as a plug-in's, for the rest of the process. No other thread may be using
 * the registry meanwhile. */
rbfs_status queue_type_register(const queue_type *type, rbfs_error *error);

/* The type with this name, or NULL. Case and hyphens may differ, as in the papers' "d-CBO". */
const queue_type *queue_type_named(span name);

/* The first finds the type by the spec's name. The second is for a type that is already known. */

rbfs_status queue_plan_parse(queue_plan *plan, const char *spec, unsigned workers,
                             rbfs_error *error);
rbfs_status queue_plan_of(queue_plan *plan, const queue_type *type, const char *spec,
                          unsigned workers, rbfs_error *error);

/* Sets the capacity of a queue that has one, unless its spec did. */
void queue_plan_expect(queue_plan *plan, uint64_t items);

/* Whether it is a priority queue whose spec fixes the width of its buckets. */
bool queue_plan_has_width(const queue_plan *plan);

uint64_t queue_plan_bound(const queue_plan *plan, size_t batch);

/* Sets the queue's bound_parameter, if it has one, to the largest value that meets `bound`. */
rbfs_status queue_plan_fit(queue_plan *plan, uint64_t bound, size_t batch, rbfs_error *error);

void queue_plan_format(const queue_plan *plan, char spec[SPEC_TEXT]);

#endif
