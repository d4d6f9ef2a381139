#include "search/labels.h"

#include "base/budget.h"
#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { WORD_BYTES = 64 * sizeof(uint32_t), GRAIN_WORDS = 1 << 13 };

/* Clearing one vertex costs about as much as clearing a word's 64 in passing. */
static size_t trail_capacity(const vertex_labels *labels) {
    return labels->words;
}

static void clear_words(void *context, size_t begin, size_t end) {
    vertex_labels *labels = context;
    memset(labels->reached + begin, 0, (end - begin) * sizeof *labels->reached);
    memset(labels->distances + begin * 64, 0xff, (end - begin) * WORD_BYTES);
}

void labels_clear(vertex_labels *labels, thread_team *team) {
    size_t length = atomic_exchange_explicit(&labels->trail_length, 0, memory_order_relaxed);
    if (length > trail_capacity(labels)) {
        team_for(team, labels->words, GRAIN_WORDS, clear_words, labels);
        return;
    }
    for (const uint32_t *vertex = labels->trail; vertex < labels->trail + length; vertex++) {
        labels->distances[*vertex] = RBFS_UNREACHED;
        labels->reached[*vertex / 64] = 0;
    }
}

/* Relaxed: the length only divides the trail, which is read after the workers have joined. */
static bool trail_is_lost(vertex_labels *labels) {
    return atomic_load_explicit(&labels->trail_length, memory_order_relaxed) >
           trail_capacity(labels);
}

void labels_note(vertex_labels *labels, const uint32_t *vertices, size_t count) {
    if (!count || trail_is_lost(labels))
        return;
    size_t at = atomic_fetch_add_explicit(&labels->trail_length, count, memory_order_relaxed);
    if (at + count <= trail_capacity(labels))
        memcpy(labels->trail + at, vertices, count * sizeof *vertices);
}

void labels_note_all(vertex_labels *labels) {
    if (!trail_is_lost(labels))
        atomic_fetch_add_explicit(&labels->trail_length, trail_capacity(labels) + 1,
                                  memory_order_relaxed);
}

void labels_put(vertex_labels *labels, uint32_t vertex, uint32_t distance) {
    labels->distances[vertex] = distance;
    bitmap_set(labels->reached, vertex);
    labels_note(labels, &vertex, 1);
}

rbfs_status labels_prepare(vertex_labels *labels, const rbfs_graph *graph, thread_team *team,
                           rbfs_error *error) {
    if (labels->distances)
        return RBFS_OK;
    size_t words = graph_blocks(graph) * BLOCK_WORDS;
    TRY(budget_require(words * (WORD_BYTES + sizeof(uint64_t) + sizeof(uint32_t)), 0, "the search",
                       error));
    *labels = (vertex_labels){.distances = team_pages(team, words * WORD_BYTES),
                              .reached = team_pages(team, words * sizeof(uint64_t)),
                              .words = words,
                              .trail = alloc_array(words, sizeof(uint32_t))};
    if (!labels->distances || !labels->reached || !labels->trail) {
        labels_free(labels);
        return FAIL_MEMORY(error);
    }
    labels_note_all(labels);
    labels_clear(labels, team);
    return RBFS_OK;
}

void labels_free(vertex_labels *labels) {
    pages_unmap(labels->distances, labels->words * WORD_BYTES);
    pages_unmap(labels->reached, labels->words * sizeof(uint64_t));
    free(labels->trail);
    *labels = (vertex_labels){0};
}

uint32_t labels_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex) {
    const uint32_t *list = graph_list(graph, vertex);
    uint32_t wanted = distances[vertex] - 1;
    for (uint32_t at = 0, degree = graph_degree(graph, vertex); at < degree; at++)
        if (distances[list[at]] == wanted)
            return list[at];
    return RBFS_NO_VERTEX;
}
