/* rbfs info: what a graph is like. */
#include "app/command.h"
#include "app/loaded.h"
#include "app/output/terminal.h"

static double mean_degree(const rbfs_graph *graph) {
    return (double)graph->arcs / graph->vertices;
}

static const char *id_kind(const rbfs_graph *graph) {
    return graph->names.kind == NAMES_LABELS ? "text" : "numbers";
}

static json_t *report_json(const loaded_graph *loaded, const rbfs_statistics *figures) {
    json_t *graph = loaded_json(loaded);
    graph = json_with(graph, "ids", json_string(id_kind(loaded->graph)));
    graph = json_with(graph, "min_degree", json_integer(figures->min_degree));
    graph = json_with(graph, "median_degree", json_integer(figures->median_degree));
    graph = json_with(graph, "mean_degree", json_real(mean_degree(loaded->graph)));
    graph = json_with(graph, "max_degree", json_integer(figures->max_degree));
    graph = json_with(graph, "isolated_vertices", json_integer(figures->isolated_vertices));
    graph = json_with(graph, "components", json_integer(figures->components));
    graph = json_with(graph, "largest_component", json_integer(figures->largest_component));
    graph = json_with(graph, "memory_bytes", json_integer((json_int_t)figures->memory_bytes));
    bool weighted = rbfs_graph_is_weighted(loaded->graph);
    graph = json_with(graph, "min_weight", json_distance_if(weighted, figures->min_weight));
    graph = json_with(graph, "max_weight", json_distance_if(weighted, figures->max_weight));
    return json_pack("{s:o}", "graph", graph);
}

static void print_report(const loaded_graph *loaded, const rbfs_statistics *figures) {
    const rbfs_graph *graph = loaded->graph;
    char digits[2][NUMBER_TEXT];
    loaded_print(loaded);
    print_heading("ids");
    printf("%s, from %s to %s\n", id_kind(graph),
           text_excerpt(names_get(&graph->names, 0, digits[0])).text,
           text_excerpt(names_get(&graph->names, graph->vertices - 1, digits[1])).text);
    print_heading(graph->directed ? "out-degree" : "degree");
    printf("%s to %s, median %s, mean %.2f\n", text_count(figures->min_degree).text,
           text_count(figures->max_degree).text, text_count(figures->median_degree).text,
           mean_degree(graph));
    if (rbfs_graph_is_weighted(graph)) {
        print_heading("weights");
        printf("%s to %s%s\n", text_decimal(figures->min_weight).text,
               text_decimal(figures->max_weight).text, graph->whole_weights ? ", all whole" : "");
    }
    print_heading("components");
    printf("%s%s; the largest has %s vertices; isolated vertices: %s\n",
           text_count(figures->components).text, graph->directed ? ", ignoring directions" : "",
           text_count(figures->largest_component).text,
           text_count(figures->isolated_vertices).text);
    print_heading("memory");
    printf("%s\n", text_bytes(figures->memory_bytes).text);
}

static rbfs_status describe(loaded_graph *loaded, const arguments *given, rbfs_error *error) {
    uint64_t threads = 0;
    rbfs_statistics figures = RBFS_STATISTICS_INIT;
    TRY(flag_number(given, FLAG_THREADS, 1, MAX_WORKERS, &threads, error));
    TRY(loaded_open(loaded, given, threads, error));
    rbfs_graph_options options = {sizeof options, .progress = terminal_progress, .threads = 1};
    TRY(rbfs_graph_statistics(loaded->graph, &options, &figures, error));
    if (given->given[FLAG_JSON])
        return json_print(report_json(loaded, &figures), error);
    print_report(loaded, &figures);
    return RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    loaded_graph loaded = {0};
    rbfs_status status = describe(&loaded, given, error);
    loaded_close(&loaded);
    return status;
}

const command_type info_command = {
    .name = "info",
    .usage = "rbfs info --graph G [options]",
    .summary = "Show a graph's counts, degrees, components and memory.",
    .examples = "  rbfs info --graph routes.dat --columns 3,5\n",
    .flags = TAKES_A_GRAPH | TAKES(JSON),
    .required = TAKES(GRAPH),
    .run = run,
};
