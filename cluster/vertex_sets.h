/* Encodes sets of vertices in a message. Each set is a list of ids, or a bitmap from its lowest id
 * to its highest if that is shorter. */
#ifndef CLUSTER_VERTEX_SETS_H
#define CLUSTER_VERTEX_SETS_H

#include "base/common/buffer.h"
#include "graphs/vertex_array.h"

/* Appends a set to a message, which must hold only such sets. The vertices may be in any order.
 * Returns false if memory runs out. */
bool vertex_set_write(buffer *message, const uint32_t *vertices, size_t count);

/* Replaces the contents of `array` by the set at the byte offset *at, and advances *at past that
 * set. At the end of the message it gives an empty set. Returns false if memory runs out. */
bool vertex_set_read(const buffer *message, size_t *at, vertex_array *array);

#endif
