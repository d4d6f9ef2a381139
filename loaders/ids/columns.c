/* rbfs_graph_from_columns: builds a graph from the caller's arrays of ids, with the same edge
 * collector that the file readers use. */
#include "graphs/preprocess/preprocess.h"
#include "loaders/ids/collector.h"

typedef struct column_source {
    edge_source base;
    rbfs_column ends[2];
    const double *weights;
    edge_collector collector;
} column_source;

/* Returns a value of at least DIRECT_IDS for a negative number or a text id, so that one
 * comparison finds all ids that are not direct. */
static ALWAYS_INLINE uint64_t number_at(const rbfs_column *column, size_t at) {
    if (column->type == RBFS_TEXT)
        return UINT64_MAX;
    const char *value = (const char *)column->values + (ptrdiff_t)at * column->stride;
    if (column->type >= RBFS_INT64)
        return key_load(value, 8);
    uint64_t bits = key_load(value, 4);
    return column->type == RBFS_INT32 ? (uint64_t)(int32_t)bits : bits;
}

static rbfs_status id_as_text(const rbfs_column *column, size_t at, char digits[NUMBER_TEXT],
                              span *id, rbfs_error *error) {
    if (column->type == RBFS_TEXT) {
        uint64_t start = column->offsets[at];
        *id = (span){(const char *)column->values + start, column->offsets[at + 1] - start};
        return is_valid_label(*id)
                   ? RBFS_OK
                   : FAIL(error, RBFS_INVALID,
                          "an id of edge %zu is not 1 to %d bytes of UTF-8, or holds a zero byte",
                          at, MAX_LABEL_BYTES);
    }
    uint64_t number = number_at(column, at);
    size_t sign = column->type != RBFS_UINT64 && number > INT64_MAX;
    *digits = '-';
    *id = (span){digits, sign + text_put_number(digits + sign, sign ? -number : number)};
    return RBFS_OK;
}

static rbfs_status add_edge_as_text(column_source *self, collector_worker *worker, size_t at,
                                    double weight, rbfs_error *error) {
    char digits[2][NUMBER_TEXT];
    span ids[2];
    for (size_t end = 0; end < 2; end++)
        TRY(id_as_text(&self->ends[end], at, digits[end], &ids[end], error));
    return collector_add_edge(&self->collector, worker, ids, weight, at + 1, error);
}

/* Adds the edges to the collector directly and leaves `batch` empty. edges_transfer only divides
 * the work and reports progress. */
static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    column_source *self = (column_source *)source;
    collector_worker *worker = &self->collector.workers[batch->worker];
    const rbfs_column sources = self->ends[0], targets = self->ends[1];
    size_t end = MIN((batch->number + 1) * BATCH_EDGES, source->expected_edges);
    for (size_t at = batch->number * BATCH_EDGES; at < end; at++) {
        double weight;
        TRY(weight_given(self->weights, at, &weight, error));
        uint64_t from = number_at(&sources, at), to = number_at(&targets, at);
        if ((from | to) >= DIRECT_IDS) {
            TRY(add_edge_as_text(self, worker, at, weight, error));
            continue;
        }
        edge_batch_add(&worker->batch, (edge){(uint32_t)from, (uint32_t)to}, weight);
        if (worker->batch.count == COLLECTOR_BATCH)
            TRY(collector_flush(&self->collector, worker, error));
    }
    return RBFS_OK;
}

static rbfs_status read_column(rbfs_column *column, const rbfs_column *given, rbfs_error *error) {
    TRY(options_read(column, sizeof *column, given, error));
    if (column->type < RBFS_INT32 || column->type > RBFS_TEXT || !column->values ||
        (column->type == RBFS_TEXT && !column->offsets))
        return FAIL(error, RBFS_INVALID, "a column needs a type, values, and for text, offsets");
    if (!column->stride)
        column->stride = column->type >= RBFS_INT64 ? 8 : 4;
    return RBFS_OK;
}

static rbfs_status collect(column_source *self, const loader *load, rbfs_graph **graph,
                           rbfs_error *error) {
    if (load->options.weighted && !self->weights)
        return FAIL(error, RBFS_INVALID, NO_WEIGHTS_GIVEN);
    edge_collector *collector = &self->collector;
    edge_kind kind = {self->weights != NULL, load->options.directed};
    TRY(collector_init(collector, load, kind, error));
    TRY(edges_transfer(&load->task, "reading", &self->base, &collector->store.sink, error));
    return collector_build(collector, IDS_EXACT, 1, graph, error);
}

rbfs_status rbfs_graph_from_columns(const rbfs_column *from, const rbfs_column *to,
                                    const double *weights, size_t edges,
                                    const rbfs_graph_options *options, rbfs_graph **graph,
                                    rbfs_error *error) {
    if (!graph)
        return FAIL(error, RBFS_INVALID, "the place for the graph is NULL");
    *graph = NULL;
    if (!edges || edges > PTRDIFF_MAX / sizeof(edge))
        return FAIL(error, RBFS_INVALID, "a graph cannot be made from %zu edges", edges);
    column_source self = {
        {.expected_edges = edges, .batches = batches_for(edges, BATCH_EDGES), .fill = fill},
        .weights = weights};
    TRY(read_column(&self.ends[0], from, error));
    TRY(read_column(&self.ends[1], to, error));
    loader load = {.name = "the columns"};
    TRY(graph_task_start(options, &load.options, &load.task, error));
    rbfs_status status = collect(&self, &load, graph, error);
    collector_free(&self.collector);
    if (status == RBFS_OK)
        status = graph_preprocess(graph, load.task.team, error);
    team_destroy(load.task.team);
    return status;
}
