/* rbfs info: a graph's size, degrees, components and memory. */
#include "app/command.h"
#include "app/input_graph.h"
#include "app/output/terminal.h"

static double mean_degree(const rbfs_graph *graph) {
    return (double)graph->arcs / graph->vertices;
}

static const char *id_kind(const rbfs_graph *graph) {
    return graph->names.kind == NAMES_LABELS ? "text" : "numbers";
}

static json_t *report_json(const input_graph *input, const rbfs_statistics *statistics) {
    json_t *graph = input_graph_json(input);
    graph = json_with(graph, "ids", json_string(id_kind(input->graph)));
    graph = json_with(graph, "min_degree", json_integer(statistics->min_degree));
    graph = json_with(graph, "median_degree", json_integer(statistics->median_degree));
    graph = json_with(graph, "mean_degree", json_real(mean_degree(input->graph)));
    graph = json_with(graph, "max_degree", json_integer(statistics->max_degree));
    graph = json_with(graph, "isolated_vertices", json_integer(statistics->isolated_vertices));
    graph = json_with(graph, "components", json_integer(statistics->components));
    graph = json_with(graph, "largest_component", json_integer(statistics->largest_component));
    graph = json_with(graph, "memory_bytes", json_integer((json_int_t)statistics->memory_bytes));
    bool weighted = rbfs_graph_is_weighted(input->graph);
    graph = json_with(graph, "min_weight", json_distance_if(weighted, statistics->min_weight));
    graph = json_with(graph, "max_weight", json_distance_if(weighted, statistics->max_weight));
    return json_pack("{s:o}", "graph", graph);
}

static void print_report(const input_graph *input, const rbfs_statistics *statistics) {
    const rbfs_graph *graph = input->graph;
    char digits[2][NUMBER_TEXT];
    input_graph_print(input);
    print_line_label("ids");
    printf("%s, from %s to %s\n", id_kind(graph),
           text_excerpt(names_get(&graph->names, 0, digits[0])).text,
           text_excerpt(names_get(&graph->names, graph->vertices - 1, digits[1])).text);
    print_line_label(graph->directed ? "out-degree" : "degree");
    printf("%s to %s, median %s, mean %.2f\n", text_count(statistics->min_degree).text,
           text_count(statistics->max_degree).text, text_count(statistics->median_degree).text,
           mean_degree(graph));
    if (rbfs_graph_is_weighted(graph)) {
        print_line_label("weights");
        printf("%s to %s%s\n", text_decimal(statistics->min_weight).text,
               text_decimal(statistics->max_weight).text,
               graph->whole_weights ? ", all whole" : "");
    }
    print_line_label("components");
    printf("%s%s; the largest has %s vertices; isolated vertices: %s\n",
           text_count(statistics->components).text, graph->directed ? ", ignoring directions" : "",
           text_count(statistics->largest_component).text,
           text_count(statistics->isolated_vertices).text);
    print_line_label("memory");
    printf("%s\n", text_bytes(statistics->memory_bytes).text);
}

static rbfs_status describe(input_graph *input, const arguments *given, rbfs_error *error) {
    uint64_t threads = 0;
    rbfs_statistics statistics = RBFS_STATISTICS_INIT;
    TRY(flag_number(given, FLAG_THREADS, 1, MAX_WORKERS, &threads, error));
    TRY(input_graph_load(input, given, threads, error));
    rbfs_graph_options options = {sizeof options, .progress = terminal_progress, .threads = 1};
    TRY(rbfs_graph_statistics(input->graph, &options, &statistics, error));
    if (given->given[FLAG_JSON])
        return json_print(report_json(input, &statistics), error);
    print_report(input, &statistics);
    return RBFS_OK;
}

static rbfs_status run(const arguments *given, rbfs_error *error) {
    input_graph input = {0};
    rbfs_status status = describe(&input, given, error);
    input_graph_free(&input);
    return status;
}

const command_type info_command = {
    .name = "info",
    .usage = "rbfs info --graph G [options]",
    .summary = "Show a graph's counts, degrees, components and memory.",
    .examples = "  rbfs info --graph routes.dat --columns 3,5\n",
    .flags = GRAPH_FLAGS | TAKES(JSON),
    .required = TAKES(GRAPH),
    .flag_help = {[FLAG_WEIGHTED] = "read the edges' weights",
                  [FLAG_REVERSE] = "with --directed: reverse every edge, to get in-degrees"},
    .run = run,
};
