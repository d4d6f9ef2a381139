#include "app/input_graph.h"

#include "app/output/table.h"
#include "app/output/terminal.h"
#include "base/common/clock.h"

#include <float.h>

rbfs_status terminal_task_create(task_context *task, uint64_t threads, rbfs_error *error) {
    *task = (task_context){NULL, terminal_progress, terminal_note};
    return team_create((unsigned)MIN(threads, team_processors()), &task->team, error);
}

rbfs_status edge_kind_from_flags(const arguments *given, const char *spec, edge_kind *kind,
                                 rbfs_error *error) {
    const char *const *flags = given->given;
    *kind = (edge_kind){flags[FLAG_WEIGHTED] || flags[FLAG_WEIGHT] ||
                            (spec && generator_has_weights(spec)),
                        flags[FLAG_DIRECTED]};
    if (spec && flags[FLAG_WEIGHT] &&
        !span_any(span_is, span_of(flags[FLAG_WEIGHT]), (const char *[]){"weight", "3", NULL}))
        return FAIL(error, RBFS_INVALID,
                    "a generator has no column '%s'; pass --weighted, or add :weights=MAX",
                    text_excerpt(span_of(flags[FLAG_WEIGHT])).text);
    return flag_needs(given, FLAG_REVERSE, FLAG_DIRECTED, error);
}

rbfs_status input_graph_load_with(input_graph *input, graph_loader *load, void *context,
                                  const arguments *given, uint64_t threads, rbfs_error *error) {
    const char *const *flags = given->given;
    *input = (input_graph){.name = flags[FLAG_GRAPH]};
    edge_kind kind;
    TRY(edge_kind_from_flags(given, generator_spec_of(input->name), &kind, error));
    TRY(terminal_task_create(&input->task, threads, error));
    rbfs_graph_options options = {.size = sizeof options,
                                  .format = flags[FLAG_FORMAT],
                                  .columns = flags[FLAG_COLUMNS],
                                  .delimiter = flags[FLAG_DELIMITER],
                                  .header = flags[FLAG_HEADER],
                                  .encoding = flags[FLAG_ENCODING],
                                  .member = flags[FLAG_MEMBER],
                                  .ids = flags[FLAG_IDS],
                                  .progress = terminal_progress,
                                  .note = terminal_note,
                                  .threads = team_size(input->task.team),
                                  .weighted = kind.weighted,
                                  .directed = kind.directed,
                                  .weight = flags[FLAG_WEIGHT]};
    double start = clock_seconds();
    TRY(load ? load(context, input->name, &options, &input->owned, error)
             : rbfs_graph_load(input->name, &options, &input->owned, error));
    input->seconds = clock_seconds() - start;
    input->graph = flags[FLAG_REVERSE] ? rbfs_graph_reversed(input->owned) : input->owned;
    return RBFS_OK;
}

rbfs_status input_graph_load(input_graph *input, const arguments *given, uint64_t threads,
                             rbfs_error *error) {
    return input_graph_load_with(input, NULL, NULL, given, threads, error);
}

void input_graph_free(input_graph *input) {
    rbfs_graph_destroy(input->owned);
    team_destroy(input->task.team);
}

bool input_graph_is_reversed(const input_graph *input) {
    return input->graph != input->owned;
}

/* Adds the fields that say which columns were read. Each is null if it does not apply, as when the
 * graph did not come from a table of edges. */
static json_t *with_columns(json_t *report, const graph_origin *origin) {
    const size_t *columns = origin->columns;
    const short_text *names = origin->column_names;
    report = json_with(report, "columns",
                       origin->width
                           ? json_pack("[I, I]", (json_int_t)columns[0], (json_int_t)columns[1])
                           : json_null());
    report = json_with(report, "column_names",
                       *names[0].text || *names[1].text
                           ? json_pack("[s, s]", names[0].text, names[1].text)
                           : json_null());
    return json_with(report, "weight_column",
                     columns[2] ? json_integer((json_int_t)columns[2]) : json_null());
}

json_t *input_graph_json(const input_graph *input) {
    const rbfs_graph *graph = input->graph;
    json_t *name = json_string(input->name); /* NULL if it is not UTF-8 */
    json_t *report = json_pack("{s:o?, s:I, s:I, s:s, s:I, s:I, s:f, s:b, s:b, s:b}",       //
                               "name", name,                                                //
                               "vertices", (json_int_t)graph->vertices,                     //
                               "edges", (json_int_t)rbfs_graph_edges(graph),                //
                               "format", graph->format,                                     //
                               "loops_dropped", (json_int_t)graph->loops_dropped,           //
                               "duplicates_dropped", (json_int_t)graph->duplicates_dropped, //
                               "load_seconds", input->seconds,                              //
                               "weighted", rbfs_graph_is_weighted(graph),                   //
                               "directed", graph->directed,                                 //
                               "reversed", input_graph_is_reversed(input));
    const char *member = input->owned->origin.member;
    json_t *shown = *member ? json_string(member) : NULL;
    return with_columns(json_with(report, "member", shown ? shown : json_null()),
                        &input->owned->origin);
}

static void print_column(const graph_origin *origin, const char *before, size_t at) {
    const char *name = origin->column_names[at].text;
    printf("%s%zu%s%s%s", before, origin->columns[at], *name ? " (" : "", name, *name ? ")" : "");
}

static void print_columns(const graph_origin *origin) {
    print_line_label("columns");
    print_column(origin, "endpoints from ", 0);
    print_column(origin, " and ", 1);
    if (origin->columns[2])
        print_column(origin, ", with weights from ", 2);
    if (origin->width > 2U + (origin->columns[2] > 0))
        printf(", of %zu", origin->width);
    if (origin->unused_weight_column)
        printf("; --weighted would take weights from %zu", origin->unused_weight_column);
    putchar('\n');
}

void input_graph_print(const input_graph *input) {
    const rbfs_graph *graph = input->graph;
    print_line_label("graph");
    print_escaped(span_of(input->name));
    printf(": %s vertices, %s %s%sedges%s\n", text_count(graph->vertices).text,
           text_count(rbfs_graph_edges(graph)).text,
           rbfs_graph_is_weighted(graph) ? "weighted " : "", graph->directed ? "directed " : "",
           input_graph_is_reversed(input) ? ", reversed" : "");
    print_line_label("load");
    printf("%s, %s", text_seconds(input->seconds).text, graph->format);
    const char *member = input->owned->origin.member;
    if (*member && strcmp(member, ".") != 0) {
        printf(", from ");
        print_escaped(span_of(member));
    }
    if (graph->loops_dropped || graph->duplicates_dropped)
        printf("; dropped %s and %s",
               text_counted(graph->loops_dropped, "self-loop", "self-loops").text,
               text_counted(graph->duplicates_dropped, "duplicate edge", "duplicate edges").text);
    putchar('\n');
    if (input->owned->origin.width)
        print_columns(&input->owned->origin);
}

void input_graph_print_vertex(const input_graph *input, uint32_t vertex) {
    char digits[NUMBER_TEXT];
    print_escaped(names_get(&input->graph->names, vertex, digits));
}

rbfs_status check_distance_sum(long double sum, rbfs_error *error) {
    return sum > DBL_MAX ? FAIL(error, RBFS_BAD_INPUT,
                                "the sum of the distances overflows; use a coarser unit")
                         : RBFS_OK;
}
