#include "graphs/graph.h"

#include "base/common/memory.h"

#include <stdio.h>
#include <stdlib.h>

static void unmap_lists(rbfs_graph *graph) {
    pages_unmap(graph->offsets, ((size_t)graph->vertices + 1) * sizeof *graph->offsets);
    pages_unmap(graph->neighbours, graph->arcs * sizeof *graph->neighbours);
}

static void free_survey(rbfs_graph *graph) {
    pages_unmap(graph->joined, graph_bitmap_bytes(graph));
    pages_unmap(graph->guides, graph->vertices * sizeof *graph->guides);
    pages_unmap(graph->steps, (size_t)graph->vertices * LATTICE_STEPS * sizeof *graph->steps);
    if (graph->folded)
        unmap_lists(graph->folded);
    free(graph->folded);
}

void rbfs_graph_destroy(rbfs_graph *graph) {
    if (!graph)
        return;
    if (graph->release_image) {
        graph->release_image(graph->image, graph->image_bytes);
    } else {
        unmap_lists(graph);
        names_free(&graph->names);
    }
    free_survey(graph);
    free(graph);
}

uint32_t rbfs_graph_vertices(const rbfs_graph *graph) {
    return graph->vertices;
}

uint64_t rbfs_graph_edges(const rbfs_graph *graph) {
    return graph->arcs / 2;
}

const uint32_t *rbfs_graph_neighbours(const rbfs_graph *graph, uint32_t vertex, size_t *count) {
    bool exists = vertex < graph->vertices;
    *count = exists ? graph_degree(graph, vertex) : 0;
    return exists ? graph_list(graph, vertex) : NULL;
}

uint32_t rbfs_graph_find(const rbfs_graph *graph, const char *name) {
    return names_find(&graph->names, graph->vertices, span_of(name));
}

size_t rbfs_graph_name(const rbfs_graph *graph, uint32_t vertex, char *name, size_t size) {
    char digits[NUMBER_TEXT];
    span found = vertex < graph->vertices ? names_get(&graph->names, vertex, digits) : span_of("");
    snprintf(name, size, "%.*s", (int)found.length, found.text);
    return found.length;
}

uint32_t graph_first_source(const rbfs_graph *graph) {
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++)
        if (graph_degree(graph, vertex))
            return vertex;
    return 0;
}
