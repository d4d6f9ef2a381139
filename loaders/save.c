/* Workers format and compress their batches at once, and take turns to write them. */
#include "loaders/save.h"

#include "graphs/graph_source.h"
#include "loaders/formats/tables/sample.h"

#include <stdlib.h>

static rbfs_status refuse_name(const char *file_name, rbfs_error *error) {
    char extensions[128] = "";
    const format_type *format;
    for (size_t at = 0; (format = format_at(at)); at++)
        for (const char *const *ending = format->extensions; *ending; ending++)
            if (format->write || format->put_edges)
                text_append(extensions, sizeof extensions, "%s, ", *ending);
    return FAIL(
        error, RBFS_INVALID,
        "cannot write a file named '%s'; the endings are %sand .zst, .gz, .xz or .bz2 after "
        "those of text",
        text_excerpt(span_of(file_name)).text, extensions);
}

rbfs_status save_plan_choose(save_plan *plan, const char *file_name, const format_type *format,
                             rbfs_error *error) {
    const char *slash = strrchr(file_name, '/');
    span name = span_of(slash ? slash + 1 : file_name);
    plan->wrapper = wrapper_named(&name);
    plan->format = format ? format : format_named(name);
    if (!plan->format && !memchr(name.text, '.', name.length))
        plan->format = &edge_list_format;
    if (!plan->format || (plan->wrapper && (!plan->wrapper->pack || plan->format->binary)))
        return refuse_name(file_name, error);
    if (!plan->format->write && !plan->format->put_edges)
        return FAIL(error, RBFS_INVALID, "the %s format can be read but not written",
                    plan->format->name);
    return RBFS_OK;
}

typedef struct text_worker {
    alignas(CACHE_LINE) buffer text;
    buffer frame;
    void *encoder;
} text_worker;

typedef struct text_sink {
    edge_sink base;
    const save_plan *plan;
    const rbfs_graph *graph;
    output_file *output;
    text_worker *workers;
    pipeline_gate writing;
} text_sink;

static rbfs_status add(edge_sink *sink, const edge_batch *batch, rbfs_error *error) {
    text_sink *self = (text_sink *)sink;
    const format_type *format = self->plan->format;
    text_worker *worker = &self->workers[batch->worker];
    worker->text.length = worker->frame.length = 0;
    if ((!batch->number && !format->put_header(self->graph, &worker->text)) ||
        !format->put_edges(self->graph, batch, &worker->text))
        return FAIL_MEMORY(error);
    const buffer *ready = self->plan->wrapper ? &worker->frame : &worker->text;
    if (self->plan->wrapper && (worker->text.length || !batch->number))
        TRY(self->plan->wrapper->pack(&worker->encoder,
                                      (span){worker->text.bytes, worker->text.length},
                                      &worker->frame, error));
    if (!pipeline_enter(batch->line, &self->writing, batch->number))
        return RBFS_OK;
    TRY(output_write(self->output, ready->bytes, ready->length, error));
    pipeline_leave(&self->writing);
    return RBFS_OK;
}

static rbfs_status pump(const task_context *task, text_sink *sink, edge_source *source,
                        rbfs_error *error) {
    const wrapper_type *wrapper = sink->plan->wrapper;
    if (wrapper)
        TRY(output_write(sink->output, wrapper->opening.text, wrapper->opening.length, error));
    TRY(edges_pump(task, "writing", source, &sink->base, error));
    return wrapper
               ? output_write(sink->output, wrapper->closing.text, wrapper->closing.length, error)
               : RBFS_OK;
}

rbfs_status save_edges(const task_context *task, const save_plan *plan, const rbfs_graph *graph,
                       edge_source *source, output_file *output, rbfs_error *error) {
    unsigned workers = team_size(task->team);
    text_sink sink = {{add}, plan, graph, output, alloc_lines(workers, sizeof(text_worker))};
    if (!sink.workers)
        return FAIL_MEMORY(error);
    rbfs_status status = pump(task, &sink, source, error);
    for (text_worker *worker = sink.workers; worker < sink.workers + workers; worker++) {
        free(worker->text.bytes);
        free(worker->frame.bytes);
        if (worker->encoder)
            plan->wrapper->free_encoder(worker->encoder);
    }
    free(sink.workers);
    return status;
}

/* Labels such as 1.0 and 01, which CSV has no way to tell from numbers. */
static bool has_numeric_labels(const rbfs_graph *graph) {
    for (uint32_t vertex = 0; graph->names.kind == NAMES_LABELS && vertex < graph->vertices;
         vertex++) {
        span label = names_get(&graph->names, vertex, NULL);
        uint64_t value;
        if (cell_is_numeric(label) &&
            (!span_to_u64(label, &value) || (label.length > 1 && label.text[0] == '0')))
            return true;
    }
    return false;
}

static void note_losses(const task_context *task, const format_type *format,
                        const rbfs_graph *graph) {
    const vertex_names *names = &graph->names;
    if (!format->keeps_names && (names->kind != NAMES_DENSE || names->first != format->first_id))
        task_note(task,
                  "the %s format cannot keep the vertices' names, so they are numbered from %u in "
                  "order; .csr keeps them",
                  format->name, format->first_id);
    if ((format == &csv_format || format == &tsv_format) && has_numeric_labels(graph))
        task_note(task,
                  "some labels look like numbers; pass --ids text when reading the file back");
    if (rbfs_graph_is_weighted(graph) && format->keeps_weights == WEIGHTS_NONE)
        task_note(task, "the %s format cannot keep weights; .wsg and .csr keep them", format->name);
    uint32_t isolated = format->declares_vertices ? 0 : graph->isolated;
    if (isolated)
        task_note(task,
                  "the %s format cannot keep isolated vertices, and leaves out %s; .csr keeps them",
                  format->name, text_count(isolated).text);
}

/* What would come back as another graph, rather than as a part of this one. */
static rbfs_status check_fit(const format_type *format, const rbfs_graph *graph,
                             rbfs_error *error) {
    if (graph->directed && format->undirected_only)
        return FAIL(
            error, RBFS_INVALID,
            "the %s format cannot hold directions; leave out --directed, or write .mtx or .csr",
            format->name);
    if (format->keeps_weights == WEIGHTS_INT32 &&
        (!graph->whole_weights || graph->heaviest > INT32_MAX))
        return FAIL(error, RBFS_BAD_INPUT,
                    "the %s format holds only whole weights below 2^31; write .wel, .mtx or .csr",
                    format->name);
    size_t text = names_text_bytes(&graph->names, graph->vertices);
    if (format == &edge_list_format && text &&
        (memchr(graph->names.text, '\n', text) || memchr(graph->names.text, '\r', text)))
        return FAIL(error, RBFS_BAD_INPUT,
                    "a label holds a line break, which an edge list cannot; write .csv or .csr");
    return RBFS_OK;
}

rbfs_status save_graph(const task_context *task, const save_plan *plan, const rbfs_graph *graph,
                       output_file *output, rbfs_error *error) {
    const format_type *format = plan->format;
    TRY(check_fit(format, graph, error));
    graph_source source = graph_source_of(graph, format->by_lists);
    TRY(format->write ? format->write(task, graph, output, error)
                      : save_edges(task, plan, graph, &source.base, output, error));
    note_losses(task, format, graph);
    return RBFS_OK;
}

static rbfs_status save_file(const task_context *task, const rbfs_graph *graph, const char *path,
                             const char *format_name, rbfs_error *error) {
    const format_type *format = NULL;
    save_plan plan;
    output_file output;
    if (format_name)
        TRY(format_find(format_name, &format, error));
    TRY(save_plan_choose(&plan, path, format, error));
    TRY(output_open(&output, path, error));
    return output_close(&output, save_graph(task, &plan, graph, &output, error), error);
}

rbfs_status rbfs_graph_save(const rbfs_graph *graph, const char *path,
                            const rbfs_graph_options *options, rbfs_error *error) {
    if (!graph || !path)
        return FAIL(error, RBFS_INVALID, "the graph or the path is NULL");
    rbfs_graph_options chosen;
    task_context task;
    TRY(graph_task_start(options, &chosen, &task, error));
    rbfs_status status = save_file(&task, graph, path, chosen.format, error);
    team_destroy(task.team);
    return status;
}
