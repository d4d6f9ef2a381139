#include "graphs/edges.h"

#include "base/common/memory.h"

#include <stdlib.h>

typedef struct pump {
    const task_context *task;
    const char *stage;
    edge_source *source;
    edge_sink *sink;
    pipeline line;
    pipeline_gate filling;
} pump;

bool edge_batch_push(edge_batch *batch, uint32_t from, uint32_t to) {
    if (batch->count == batch->capacity &&
        !array_reserve(&batch->edges, &batch->capacity, batch->count + 1, sizeof(edge)))
        return false;
    batch->edges[batch->count++] = (edge){from, to};
    return true;
}

static rbfs_status move_batch(pump *self, edge_batch *batch, rbfs_error *error) {
    edge_source *source = self->source;
    batch->count = 0;
    if (!array_reserve(&batch->edges, &batch->capacity, BATCH_EDGES, sizeof(edge)))
        return FAIL_MEMORY(error);
    if (source->in_order && !pipeline_enter(&self->line, &self->filling, batch->number))
        return RBFS_OK;
    TRY(source->fill(source, batch, error));
    pipeline_leave(&self->filling);
    TRY(self->sink->add(self->sink, batch, error));
    double done = (double)batch->number / (double)source->batches;
    return batch->worker ? RBFS_OK : task_progress(self->task, self->stage, done, error);
}

static void move_batches(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    pump *self = context;
    edge_batch batch = {.worker = worker, .line = &self->line};
    while (pipeline_next(&self->line, &batch.number) && batch.number < self->source->batches) {
        rbfs_error error;
        rbfs_status status = move_batch(self, &batch, &error);
        if (status != RBFS_OK)
            pipeline_end(&self->line, batch.number, status, &error);
    }
    free(batch.edges);
}

rbfs_status edges_pump(const task_context *task, const char *stage, edge_source *source,
                       edge_sink *sink, rbfs_error *error) {
    pump self = {.task = task, .stage = stage, .source = source, .sink = sink};
    team_run(source->batches > 2 ? task->team : NULL, move_batches, &self);
    return pipeline_result(&self.line, error);
}
