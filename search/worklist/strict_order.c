/* The fallback of a search by weight that has spent its budget for wasted work (search/waste.h).
 *
 * One worker goes on alone, with a binary heap in place of the queue, which makes the search
 * Dijkstra's algorithm (Numerische Mathematik 1, 1959). The heap compares whole distances, of which
 * an item holds only the leading bits. A batch takes the vertices that lie within the lightest
 * weight of the nearest, since none of those can improve on another.
 *
 * Invariant: on one machine, a vertex that the heap gives out has its final distance, and is given
 * out once. Across ranks, a message from another rank may still lower it. */
#include "queues/backend.h"
#include "search/worklist/handover.h"
#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

typedef struct heap_entry {
    uint64_t distance, item;
} heap_entry;

typedef struct distance_heap {
    rbfs_handle handle;
    worklist_worker *worker;
    heap_entry *entries;
    size_t count, capacity;
} distance_heap;

/* Ties are broken by item, so that the copies of one item come out together. */
static bool precedes(heap_entry one, heap_entry other) {
    return ((uint128)one.distance << 64 | one.item) < ((uint128)other.distance << 64 | other.item);
}

static void sift_up(heap_entry *entries, size_t at, heap_entry entry) {
    for (; at && precedes(entry, entries[(at - 1) / 2]); at = (at - 1) / 2)
        entries[at] = entries[(at - 1) / 2];
    entries[at] = entry;
}

/* Moves the gap at the root down to a leaf, and fills it from the end (Floyd's method). */
static heap_entry pop(distance_heap *heap) {
    heap_entry *entries = heap->entries, first = entries[0];
    size_t at = 0, count = --heap->count;
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += precedes(entries[child + 1], entries[child]) & (child + 1 < count);
        entries[at] = entries[child];
    }
    sift_up(entries, at, entries[count]);
    return first;
}

static uint64_t distance_now(const worklist_state *run, uint64_t item) {
    unsigned side = item & code_side(run->code, BACKWARD) ? BACKWARD : FORWARD;
    return map_get(run->maps[side], code_vertex(run->code, item));
}

static void drop(worklist_worker *self, uint64_t item) {
    worker_count_items(self, 1, 0);
    if (self->run->maps[BACKWARD])
        pruning_count_sides(self, &item, 1, self->found_count);
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    distance_heap *heap = (distance_heap *)handle;
    const worklist_state *run = heap->worker->run;
    uint64_t distance = distance_now(run, item);
    if ((item ^ code_key(run->code, distance)) >> run->code.payload_bits) {
        drop(heap->worker, item);
        return RBFS_OK;
    }
    if (!array_reserve(&heap->entries, &heap->capacity, heap->count + 1, sizeof *heap->entries))
        return RBFS_NO_MEMORY;
    sift_up(heap->entries, heap->count++, (heap_entry){distance, item});
    return RBFS_OK;
}

/* Gives out neither stale items nor copies. */
static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    distance_heap *heap = (distance_heap *)handle;
    const worklist_state *run = heap->worker->run;
    const distance_map *map = run->maps[FORWARD];
    size_t taken = 0;
    for (uint64_t last = UINT64_MAX;
         heap->count && taken < max_count && heap->entries->distance <= last;) {
        heap_entry next = pop(heap);
        if (next.distance != distance_now(run, next.item) ||
            (heap->count && !precedes(next, *heap->entries))) {
            drop(heap->worker, next.item);
            continue;
        }
        if (!taken)
            last = map_stored(map, map_value(map, next.distance) + run->graph->lightest);
        items[taken++] = next.item;
    }
    return taken;
}

/* The queue gets another chance when the work of all first expansions has about doubled since the
 * fallback. So there are few fallbacks, and moving the items costs little beside that work. */
static void leave_when_recovered(worklist_worker *self) {
    work_count work = run_work(self->run);
    work.total *= 2;
    if (!work_is_wasteful(work))
        run_ask_for_handover(self->run);
}

rbfs_status run_in_strict_order(worklist_worker *self) {
    static const pacing_policy strict = {admit_all, leave_when_recovered};
    worklist_state *run = self->run;
    distance_heap heap = {{.operations = {enqueue, .dequeue_batch = dequeue_batch}}, self};
    rbfs_handle *queue = self->handle;
    self->handle = &heap.handle;
    run->pacing = &strict;
    uint64_t before = self->expanded;
    worker_run(self);
    self->bypassed += self->expanded - before;
    bool fits = run->stop || handover_collect(run);
    run->pacing = &paced_by_weight;
    self->handle = queue;
    free(heap.entries);
    return fits ? RBFS_OK : RBFS_NO_MEMORY;
}
