#include "graphs/edges.h"

#include "base/common/assert.h"
#include "base/common/memory.h"

#include <stdlib.h>
#include <string.h>

typedef struct transfer {
    const task_context *task;
    const char *stage;
    edge_source *source;
    edge_sink *sink;
    pipeline line;
    ordered_section filling;
} transfer;

bool edge_batch_reserve(edge_batch *batch, size_t count) {
    size_t capacity = batch->capacity;
    return (!batch->weighted || array_reserve(&batch->weights, &capacity, count, sizeof(double))) &&
           array_reserve(&batch->edges, &batch->capacity, count, sizeof(edge));
}

void edge_batch_free(edge_batch *batch) {
    free(batch->edges);
    free(batch->weights);
}

bool edge_batch_push(edge_batch *batch, edge next, double weight) {
    if (batch->count == batch->capacity && !edge_batch_reserve(batch, batch->count + 1))
        return false;
    edge_batch_add(batch, next, weight);
    return true;
}

void edge_batch_reverse(const edge_batch *batch) {
    for (edge *next = batch->edges; next < batch->edges + batch->count; next++)
        *next = (edge){next->to, next->from};
}

static void free_source(edge_source *source) {
    free(source);
}

rbfs_status edge_source_to_heap(const edge_source *made, size_t bytes, edge_source **source,
                                rbfs_error *error) {
    if (!(*source = alloc_array(1, bytes)))
        return FAIL_MEMORY(error);
    memcpy(*source, made, bytes);
    if (!made->destroy)
        (*source)->destroy = free_source;
    return RBFS_OK;
}

static rbfs_status move_batch(transfer *self, edge_batch *batch, rbfs_error *error) {
    edge_source *source = self->source;
    batch->count = 0;
    if (!edge_batch_reserve(batch, BATCH_EDGES))
        return FAIL_MEMORY(error);
    if (source->in_order && !pipeline_enter(&self->line, &self->filling, batch->number))
        return RBFS_OK;
    TRY(source->fill(source, batch, error));
    ASSERT(batch->count <= batch->capacity);
    pipeline_leave(&self->filling);
    TRY(self->sink->add(self->sink, batch, error));
    double done = (double)batch->number / (double)source->batches;
    return batch->worker ? RBFS_OK : task_progress(self->task, self->stage, done, error);
}

static void move_batches(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    transfer *self = context;
    edge_batch batch = {
        .weighted = self->source->kind.weighted, .worker = worker, .line = &self->line};
    while (pipeline_next(&self->line, &batch.number) && batch.number < self->source->batches) {
        rbfs_error error;
        rbfs_status status = move_batch(self, &batch, &error);
        if (status != RBFS_OK)
            pipeline_end(&self->line, batch.number, status, &error);
    }
    edge_batch_free(&batch);
}

rbfs_status edges_transfer(const task_context *task, const char *stage, edge_source *source,
                           edge_sink *sink, rbfs_error *error) {
    transfer self = {.task = task, .stage = stage, .source = source, .sink = sink};
    team_run(source->batches > 2 ? task->team : NULL, move_batches, &self);
    return pipeline_result(&self.line, error);
}
