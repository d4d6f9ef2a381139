/* Loads a graph, and prints a shortest path between two of its vertices.
 *
 *   cc path.c $(pkg-config --cflags --libs rbfs) */
#include <rbfs/search.h>

#include <stdio.h>
#include <stdlib.h>

static void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(EXIT_FAILURE);
}

int main(int argc, char **argv) {
    if (argc != 4)
        fail("usage: path GRAPH SOURCE TARGET");
    rbfs_graph *graph;
    rbfs_search *search;
    rbfs_error error;
    if (rbfs_graph_load(argv[1], NULL, &graph, &error) ||
        rbfs_search_create(graph, &search, &error))
        fail(error.message);

    uint32_t source = rbfs_graph_find(graph, argv[2]), target = rbfs_graph_find(graph, argv[3]);
    if (source == RBFS_NO_VERTEX || target == RBFS_NO_VERTEX)
        fail("the graph has no such vertex");
    if (rbfs_search_run(search, source, target, NULL, &error))
        fail(error.message);

    size_t length = rbfs_search_path(search, target, NULL, 0);
    uint32_t *path = length ? calloc(length, sizeof *path) : NULL;
    if (!path)
        fail(length ? "out of memory" : "there is no path");
    rbfs_search_path(search, target, path, length);
    for (size_t at = 0; at < length; at++) {
        char name[256];
        rbfs_graph_name(graph, path[at], name, sizeof name);
        printf("%s%s", name, at + 1 < length ? " -> " : "\n");
    }

    free(path);
    rbfs_search_destroy(search);
    rbfs_graph_destroy(graph);
    return EXIT_SUCCESS;
}
