/* What d-CBO and d-RA share. Each operation samples d lanes independently, and uses the one with
 * the lowest cost, which each of the two queues defines. A dequeue that finds its lane empty
 * searches all lanes (lanes_find_items). A batch makes one choice, and uses one lane. */
#ifndef QUEUES_BALANCED_SAMPLED_H
#define QUEUES_BALANCED_SAMPLED_H

#include "queues/strict/lane.h"

#define SAMPLES_PARAMETER                                                                          \
    { "d", "lanes sampled for each operation", 2, 1, 64 }

typedef int64_t lane_cost(lane_handle *self, lane *which);

typedef struct sampled_queue {
    lane_queue base;
    uint64_t samples;
    lane_cost *enqueue_cost, *dequeue_cost;
} sampled_queue;

typedef struct sampled_handle {
    lane_handle base;
    lane *put_lane, *get_lane; /* the choices of sampled_choose_ahead, or NULL */
} sampled_handle;

void sampled_choose_ahead(rbfs_handle *handle);
rbfs_status sampled_enqueue(rbfs_handle *handle, uint64_t item);
bool sampled_dequeue(rbfs_handle *handle, uint64_t *item);
rbfs_status sampled_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                  size_t *added);
size_t sampled_dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count);

#endif
