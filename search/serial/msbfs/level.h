/* One level of a batch, written once for vectors of any size. A file that includes this has defined
 * the vector type `bit_vector`, `vector_is_zero`, and VECTOR_TARGET for the instructions that they
 * need. A vertex's word is `parts` lanes, which each caller makes a constant. */
#ifndef SEARCH_SERIAL_MSBFS_LEVEL_H
#define SEARCH_SERIAL_MSBFS_LEVEL_H

#include "search/serial/msbfs/msbfs.h"

#define VECTOR_INLINE VECTOR_TARGET static ALWAYS_INLINE
#define EACH_PART _Pragma("GCC unroll 4") for (size_t part = 0; part < parts; part++)

enum {
    MAX_PARTS = MSBFS_MAX_WIDTH / 8 / sizeof(bit_vector),
    ARCS_AHEAD = 24,
    VERTICES_AHEAD = 8,
    LOW_PLANES = 4
};

VECTOR_INLINE bit_vector *word_of(uint64_t *words, uint32_t vertex, size_t parts) {
    return (bit_vector *)words + vertex * parts;
}

VECTOR_INLINE bool has_all(const bit_vector *word, const bit_vector *wanted, size_t parts) {
    bit_vector lacking = {0};
    EACH_PART lacking |= wanted[part] & ~word[part];
    return vector_is_zero(lacking);
}

VECTOR_INLINE void push(msbfs *self, size_t parts) {
    const rbfs_graph *graph = self->graph;
    const uint32_t *frontier = self->frontier.vertices;
    uint32_t *touched = self->touched.vertices;
    uint64_t *seen = self->seen, *next = self->next;
    uint8_t *flags = self->flags;
    for (const uint32_t *last = frontier + self->frontier.count; frontier < last; frontier++) {
        __builtin_prefetch(&graph->offsets[frontier[2 * VERTICES_AHEAD]]);
        __builtin_prefetch(graph_list(graph, frontier[VERTICES_AHEAD]));
        __builtin_prefetch(word_of(seen, frontier[VERTICES_AHEAD], parts));
        bit_vector word[MAX_PARTS];
        EACH_PART word[part] = word_of(seen, *frontier, parts)[part];
        const uint32_t *list = graph_list(graph, *frontier),
                       *end = list + graph_degree(graph, *frontier);
        for (; list < end; list++) {
            uint32_t vertex = *list;
            __builtin_prefetch(word_of(next, list[end - list > ARCS_AHEAD ? ARCS_AHEAD : 0], parts),
                               1);
            EACH_PART word_of(next, vertex, parts)[part] |= word[part];
            *touched = vertex;
            touched += !(flags[vertex] & VERTEX_TOUCHED);
            flags[vertex] |= VERTEX_TOUCHED;
        }
    }
    self->touched.count = (size_t)(touched - self->touched.vertices);
}

/* `stop` is the last arc that may be read ahead from. */
VECTOR_INLINE void gather(bit_vector *word, uint64_t *seen, const uint32_t *list,
                          const uint32_t *end, const uint32_t *stop, const bit_vector *live,
                          size_t parts) {
    for (; end - list >= 4 && list + 4 <= stop; list += 4) {
#pragma GCC unroll 4
        for (size_t at = 0; at < 4; at++) {
            __builtin_prefetch(word_of(seen, list[at + ARCS_AHEAD], parts));
            EACH_PART word[part] |= word_of(seen, list[at], parts)[part];
        }
        if (has_all(word, live, parts))
            return;
    }
    for (; list < end; list++) {
        __builtin_prefetch(word_of(seen, list[list < stop ? ARCS_AHEAD : 0], parts));
        EACH_PART word[part] |= word_of(seen, *list, parts)[part];
    }
}

VECTOR_INLINE void pull(msbfs *self, size_t parts) {
    const rbfs_graph *in = self->graph->reverse;
    const uint32_t *arcs = in->neighbours, *stop = arcs + in->arcs - MIN(in->arcs, ARCS_AHEAD);
    const uint64_t *offsets = in->offsets;
    const uint8_t *flags = self->flags;
    uint32_t *touched = self->touched.vertices;
    uint64_t *seen = self->seen, *next = self->next;
    bit_vector live[MAX_PARTS], word[MAX_PARTS];
    EACH_PART live[part] = ((const bit_vector *)self->live)[part];
    for (uint32_t vertex = 0, count = in->vertices; vertex < count; vertex++) {
        if (flags[vertex] & VERTEX_COMPLETE || offsets[vertex] == offsets[vertex + 1])
            continue;
        EACH_PART word[part] = word_of(seen, vertex, parts)[part];
        gather(word, seen, arcs + offsets[vertex], arcs + offsets[vertex + 1], stop, live, parts);
        if (has_all(word_of(seen, vertex, parts), word, parts))
            continue;
        EACH_PART word_of(next, vertex, parts)[part] = word[part];
        *touched++ = vertex;
    }
    self->touched.count = (size_t)(touched - self->touched.vertices);
}

/* Counts of up to 15 gather with no branch. This adds them to the planes, and clears them. */
VECTOR_INLINE void carry_counts(msbfs *self, bit_vector low[LOW_PLANES][MAX_PARTS], size_t parts) {
    EACH_PART {
        bit_vector carry = {0};
        for (size_t plane = 0; plane < LOW_PLANES || !vector_is_zero(carry); plane++) {
            bit_vector *sum = (bit_vector *)self->planes[plane] + part;
            bit_vector added = plane < LOW_PLANES ? low[plane][part] : (bit_vector){0},
                       odd = *sum ^ added;
            bit_vector further = (*sum & added) | (odd & carry);
            *sum = odd ^ carry;
            carry = further;
        }
        for (size_t plane = 0; plane < LOW_PLANES; plane++)
            low[plane][part] = (bit_vector){0};
    }
}

VECTOR_INLINE void enter_frontier(msbfs *self, uint32_t vertex, uint8_t flags, bool complete) {
    self->frontier.vertices[self->frontier.count++] = vertex;
    self->frontier_arcs += graph_degree(self->graph, vertex);
    self->reached.vertices[self->reached.count] = vertex;
    self->reached.count += !(flags & VERTEX_REACHED);
    self->open_arcs -= complete ? graph_degree(self->graph->reverse, vertex) : 0;
    self->flags[vertex] = (uint8_t)(VERTEX_REACHED | (complete ? VERTEX_COMPLETE : 0));
}

/* Moves what is new from `next` into `seen`, and counts it. */
VECTOR_INLINE void commit(msbfs *self, size_t parts) {
    bit_vector low[LOW_PLANES][MAX_PARTS] = {0}, found[MAX_PARTS] = {0};
    const uint32_t *touched = self->touched.vertices;
    self->frontier.count = self->frontier_arcs = 0;
    for (const uint32_t *last = touched + self->touched.count; touched < last; touched++) {
        __builtin_prefetch(word_of(self->seen, touched[VERTICES_AHEAD], parts), 1);
        __builtin_prefetch(word_of(self->next, touched[VERTICES_AHEAD], parts));
        __builtin_prefetch(&self->graph->offsets[touched[VERTICES_AHEAD]]);
        bit_vector *seen = word_of(self->seen, *touched, parts),
                   *next = word_of(self->next, *touched, parts);
        uint8_t flags = self->flags[*touched] &= (uint8_t)~VERTEX_TOUCHED;
        if (has_all(seen, next, parts))
            continue;
        EACH_PART {
            bit_vector carry = next[part] & ~seen[part];
            seen[part] |= carry;
            found[part] |= carry;
#pragma GCC unroll 4
            for (size_t plane = 0; plane < LOW_PLANES; plane++) {
                bit_vector further = low[plane][part] & carry;
                low[plane][part] ^= carry;
                carry = further;
            }
        }
        enter_frontier(self, *touched, flags, has_all(seen, (const bit_vector *)self->live, parts));
        if (self->frontier.count % ((1 << LOW_PLANES) - 1) == 0)
            carry_counts(self, low, parts);
    }
    carry_counts(self, low, parts);
    EACH_PART((bit_vector *)self->live)[part] = found[part];
}

VECTOR_INLINE void level_in_parts(msbfs *self, bool pulls, size_t parts) {
    if (pulls)
        pull(self, parts);
    else
        push(self, parts);
    commit(self, parts);
}

VECTOR_INLINE void level(msbfs *self, bool pulls) {
    if (self->width == MSBFS_MAX_WIDTH / 4 && MAX_PARTS >= 4)
        level_in_parts(self, pulls, MAX_PARTS / 4);
    else if (self->width == MSBFS_MAX_WIDTH / 2 && MAX_PARTS >= 2)
        level_in_parts(self, pulls, MAX_PARTS / 2);
    else
        level_in_parts(self, pulls, MAX_PARTS);
}

#endif
