/* A set of vertices in a message: as a list, or as a bitmap of its span if that is shorter. */
#ifndef CLUSTER_VERTEX_SETS_H
#define CLUSTER_VERTEX_SETS_H

#include "base/common/buffer.h"
#include "graphs/vertex_array.h"

/* Both return false for lack of memory. The vertices may be in any order, and the message must hold
 * only such sets. */
bool vertex_set_put(buffer *message, const uint32_t *vertices, size_t count);

/* Replaces the array's by the set at *at, and moves that on. Past the end the sets are empty. */
bool vertex_set_take(const buffer *message, size_t *at, vertex_array *array);

#endif
