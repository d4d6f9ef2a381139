/* A set of vertices in a message: as a list, or as a bitmap of its span if that is shorter. */
#ifndef CLUSTER_VERTEX_SETS_H
#define CLUSTER_VERTEX_SETS_H

#include "base/common/buffer.h"

#include <stdint.h>

/* Zeroed memory is an empty one; free its `vertices` at the end. */
typedef struct vertex_array {
    uint32_t *vertices;
    size_t count, capacity;
} vertex_array;

/* Each returns false for lack of memory. */
static inline bool vertex_array_reserve(vertex_array *array, size_t more) {
    return array_reserve(&array->vertices, &array->capacity, array->count + more + 1,
                         sizeof *array->vertices);
}

static inline bool vertex_array_push(vertex_array *array, uint32_t vertex) {
    if (array->count == array->capacity && !vertex_array_reserve(array, 1))
        return false;
    array->vertices[array->count++] = vertex;
    return true;
}

/* The vertices may be in any order. The message must hold only such sets. */
bool vertex_set_put(buffer *message, const uint32_t *vertices, size_t count);

/* Replaces the array's by the set at *at, and moves that on. Past the end the sets are empty. */
bool vertex_set_take(const buffer *message, size_t *at, vertex_array *array);

#endif
