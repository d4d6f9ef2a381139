/* 2Dd, the decoupled two-dimensional queue (Rukundo, Atalar and Tsigas, "Monotonically Relaxing
 * Concurrent Data-Structure Semantics for Increasing Performance", 2019), in the optimised form of
 * von Geijer and Tsigas.
 *
 * There are `width` strict lanes, which all workers share. The n-th item to enter a lane is in row
 * n. A window is a range of `depth` rows, whose upper limit is its top. Enqueues use the put
 * window, and dequeues the get window. A worker stays with one lane, for enqueues and dequeues
 * alike, while that end of the lane is below the window's top. Otherwise it hops to two random
 * lanes, and then tries all in turn. When every lane is at the top, the window moves up. A failed
 * CAS sends the worker to a random lane, which is also what spreads the workers out, as all start
 * in the first.
 *
 * Invariants: no end of a lane passes its window's top, a window moves only when all its lanes are
 * at the top, and the get window never passes the put window. So each window is filled before the
 * next is begun, and emptied likewise. A dequeue can pass over only the other lanes' items in its
 * own window, which are at most depth * (width - 1). A batch is cut at the top, so the bound holds
 * for batches too.
 *
 * two_d_search.c has the search for a lane. The lanes are arrays (two_d_array.c) or the authors'
 * lists of nodes (two_d_ms.c). With elastic=yes each window has its own width and depth
 * (two_d_lateral.c), up to the given ones, and the width follows the load (two_d_controller.c).
 *
 * Departures from the source:
 * - A worker reads the shared window only when a try at its lane fails. That is safe because all
 *   lanes of an outdated window are at its top: it admits too little, never too much, and cannot be
 *   moved again.
 * - The get window moves only when every lane is at its top, not when some were empty, as those may
 *   have received items since.
 * - "Empty" is confirmed by a second scan of the lanes, which makes it linearizable.
 * - A failed CAS is followed by a bounded pause as well as a hop, unless backoff=no.
 *
 * Memory order: the windows are sequentially consistent, like the lanes' ends, so a worker that
 * sees a window also sees that every lane has reached the top of the one before. */
#include "queues/window/two_d.h"

enum { WIDTH, DEPTH, LANE, BACKOFF, ELASTIC };
enum { MAX_DEPTH = 1 << 30 };

static const char *const lane_names[] = {"array", "ms", NULL};
static const two_d_lanes *const lane_kinds[] = {&two_d_array_lanes, &two_d_ms_lanes};

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    return two_d_enqueue(handle, items, count, added, ((two_d_queue *)handle->queue)->kind->put);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    return two_d_dequeue(handle, items, max_count, ((two_d_queue *)handle->queue)->kind->take);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    two_d_queue *queue = (two_d_queue *)base;
    queue->kind = lane_kinds[queue_parameter(base, LANE)];
    queue->depth = queue_parameter(base, DEPTH);
    queue->elastic = queue_parameter(base, ELASTIC);
    queue->uses_controller = queue->elastic && !base->plan.simulated;
    queue->base.skips_backoff = !queue_parameter(base, BACKOFF);
    TRY(lanes_init(base, queue->kind->storage, queue_parameter(base, WIDTH), error));
    two_d_position start = {queue->base.lanes, {0, queue->depth, queue->base.width}};
    atomic_init(&queue->fixed[PUT_END].top, queue->depth);
    atomic_init(&queue->fixed[GET_END].top, queue->depth);
    if (queue->elastic && !lateral_init(&queue->windows, base->plan.workers, queue->base.width,
                                        (uint32_t)queue->depth))
        return FAIL_MEMORY(error);
    for (unsigned worker = 0; worker < base->plan.workers; worker++) {
        two_d_handle *self = (two_d_handle *)base->handles[worker];
        self->positions[PUT_END] = self->positions[GET_END] = start;
        self->base.base.operations.enqueue = queue->kind->enqueue;
        self->base.base.operations.dequeue = queue->kind->dequeue;
    }
    return RBFS_OK;
}

static void destroy(rbfs_queue *base) {
    lateral_destroy(&((two_d_queue *)base)->windows);
    lanes_destroy(base);
}

static void set_limit(rbfs_queue *base, uint64_t depth) {
    lateral_set_depth(&((two_d_queue *)base)->windows, (uint32_t)MIN(depth, MAX_DEPTH));
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    (void)workers, (void)batch;
    return parameters[DEPTH] * (parameters[WIDTH] - 1);
}

const queue_type two_d_type = {
    .name = "2dd",
    .family = "window",
    .summary = "shared lanes, filled and emptied a window of rows at a time",
    .order = ORDER_FIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[WIDTH] = WIDTH_PARAMETER,
                   [DEPTH] = {"depth", "items per lane in a window", 1024, 1, MAX_DEPTH},
                   [LANE] = {"lane", "arrays, or the authors' node for each item", 0,
                             .choices = lane_names, .omit_if_default = true},
                   [BACKOFF] = BACKOFF_PARAMETER("pause after a failed CAS"),
                   [ELASTIC] = {"elastic", "use fewer lanes while contention is low", 0,
                                .choices = NO_OR_YES, .omit_if_default = true}},
    .bound = bound,
    .bound_formula = "depth(width - 1)",
    .bound_parameter = "depth",
    .set_limit = set_limit,
    .queue_bytes = sizeof(two_d_queue),
    .handle_bytes = sizeof(two_d_handle),
    .init = init,
    .destroy = destroy,
    .release = lanes_release,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
