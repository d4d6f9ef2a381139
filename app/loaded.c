#include "app/loaded.h"

#include "app/output/table.h"
#include "app/output/terminal.h"
#include "base/common/clock.h"

rbfs_status task_open(task_context *task, uint64_t threads, rbfs_error *error) {
    *task = (task_context){NULL, terminal_progress, terminal_note};
    return team_create((unsigned)MIN(threads, team_processors()), &task->team, error);
}

rbfs_status loaded_open(loaded_graph *loaded, const arguments *given, uint64_t threads,
                        rbfs_error *error) {
    const char *const *flags = given->given;
    *loaded = (loaded_graph){.name = flags[FLAG_GRAPH]};
    TRY(task_open(&loaded->task, threads, error));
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
                                  .threads = team_size(loaded->task.team)};
    double start = clock_seconds();
    rbfs_status status = rbfs_graph_load(loaded->name, &options, &loaded->graph, error);
    loaded->seconds = clock_seconds() - start;
    return status;
}

void loaded_close(loaded_graph *loaded) {
    rbfs_graph_destroy(loaded->graph);
    team_destroy(loaded->task.team);
}

json_t *loaded_json(const loaded_graph *loaded) {
    const rbfs_graph *graph = loaded->graph;
    json_t *name = json_string(loaded->name);                      /* NULL if it is not UTF-8 */
    return json_pack("{s:o?, s:I, s:I, s:s, s:I, s:I, s:f}",       //
                     "name", name,                                 //
                     "vertices", (json_int_t)graph->vertices,      //
                     "edges", (json_int_t)rbfs_graph_edges(graph), //
                     "format", graph->format,                      //
                     "loops_dropped", (json_int_t)graph->loops_dropped,           //
                     "duplicates_dropped", (json_int_t)graph->duplicates_dropped, //
                     "load_seconds", loaded->seconds);
}

void print_heading(const char *heading) {
    terminal_clear();
    printf("%-11s", heading);
}

void loaded_print(const loaded_graph *loaded) {
    const rbfs_graph *graph = loaded->graph;
    print_heading("graph");
    print_label(span_of(loaded->name));
    printf(": %s vertices, %s edges\n", text_count(graph->vertices).text,
           text_count(rbfs_graph_edges(graph)).text);
    print_heading("load");
    printf("%s, %s", text_seconds(loaded->seconds).text, graph->format);
    if (graph->loops_dropped || graph->duplicates_dropped)
        printf("; dropped %s loops and %s repeats", text_count(graph->loops_dropped).text,
               text_count(graph->duplicates_dropped).text);
    putchar('\n');
}
