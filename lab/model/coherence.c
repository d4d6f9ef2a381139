/* What a memory access costs in the model. virtual_time.c states when a worker may make one.
 *
 * Coherence follows the MESI protocol (Papamarcos and Patel, 1984). A worker may read a line that
 * its cache holds, and write one that it holds exclusively. Anything else is a miss:
 * - A line that no cache holds comes from memory. That costs only 1 / OVERLAPPED_MISSES as much
 *   if the code prefetches it, or if it continues an ascending sequence of misses.
 * - Any other line is transferred. Transfers of one line take turns, except that reads of a shared
 *   line overlap. The old holder loses the line halfway through, when the request arrives.
 * - A store does not wait for its miss, unless the store buffer is full. A locked operation waits
 *   for all earlier stores. */
#include "lab/model/machine.h"

/* Assumptions that no microbenchmark measures. */
enum {
    OVERLAPPED_MISSES = 10, /* the misses that one core can have under way */
    BUFFERED_MISSES = 5,    /* the store buffer is full once it is so many misses' time behind */
};

typedef enum access_kind { ACCESS_READ, ACCESS_STORE, ACCESS_LOCKED } access_kind;

static void receive(virtual_worker *self, line_state *line, bool exclusively) {
    if (exclusively)
        line_invalidate_copies(line);
    line->is_exclusive = exclusively;
    line->is_in_flight = false;
    line->last_worker = (uint8_t)self->index;
    cache_insert(&self->cache, line);
}

static void buffer_store(virtual_worker *self, uint64_t arrival, uint64_t cost) {
    self->stores_end = MAX(self->stores_end + cost / OVERLAPPED_MISSES, arrival);
    if (self->stores_end > self->clock + BUFFERED_MISSES * cost)
        self->clock = self->stores_end - BUFFERED_MISSES * cost;
}

static void fetch_from_memory(virtual_worker *self, line_state *line, access_kind kind,
                              bool is_prefetched) {
    uint64_t cost = machine.costs[COST_MEMORY];
    uint64_t arrival = self->clock + (is_prefetched ? cost / OVERLAPPED_MISSES : cost);
    if (kind == ACCESS_STORE)
        buffer_store(self, arrival, cost);
    else
        self->clock = arrival;
    line->sockets = self->socket_bit;
    line->is_shared = false;
    machine.futile_steps = 0;
    receive(self, line, true);
}

typedef struct transfer_slot {
    uint64_t start, cost;
    bool overlaps;
} transfer_slot;

/* Takes the line's next turn. A read can be served within the socket if any copy is there, but a
 * write must reach every copy. */
static transfer_slot request_line(virtual_worker *self, line_state *line, bool reads) {
    wait_for_turn(self, 0);
    bool overlaps = reads && line->is_shared;
    bool is_local = reads ? line->sockets & self->socket_bit : line->sockets == self->socket_bit;
    uint64_t cost = machine.costs[is_local ? COST_TRANSFER : COST_REMOTE];
    uint64_t start = MAX(self->clock, overlaps ? line->readable_at : line->writable_at);
    line->readable_at = overlaps ? line->readable_at : start + cost;
    line->writable_at = MAX(line->writable_at, start + cost);
    line->sockets = self->socket_bit | (reads ? line->sockets : 0);
    line->is_shared = reads;
    return (transfer_slot){start, cost, overlaps};
}

static void transfer(virtual_worker *self, line_state *line, access_kind kind) {
    bool reads = kind == ACCESS_READ;
    transfer_slot slot = request_line(self, line, reads);
    if (kind == ACCESS_STORE) {
        buffer_store(self, slot.start + slot.cost, slot.cost);
        receive(self, line, true);
        return;
    }
    line->requests++;
    if (!slot.overlaps) {
        self->clock = slot.start + slot.cost / 2;
        wait_for_turn(self, 0);
        line->is_exclusive = false;
        if (!reads)
            line_invalidate_copies(line);
    }
    self->clock = slot.start + slot.cost;
    wait_for_turn(self, 0);
    line->requests--;
    receive(self, line, !reads);
}

/* The worker that received a line last is taken to be the last to evict it. */
static bool is_only_in_memory(const line_state *line) {
    return !line->requests && !cache_holds(&machine.workers[line->last_worker].cache, line);
}

static line_state *find_line(uintptr_t number) {
    line_state *line = line_table_find(&machine.lines, number);
    if (!line)
        machine_end_task(VIRTUAL_NO_MEMORY);
    return line;
}

static void touch(virtual_worker *self, uintptr_t number, access_kind kind) {
    line_state *line = find_line(number);
    bool holds = cache_holds(&self->cache, line);
    if (holds && line->is_in_flight && line->last_worker == self->index) {
        self->clock = MAX(self->clock, line->writable_at);
        line->is_in_flight = false;
    }
    if (holds && (kind == ACCESS_READ || line->is_exclusive))
        cache_insert(&self->cache, line);
    else if (!holds && is_only_in_memory(line))
        fetch_from_memory(self, line, kind, cache_continues_stream(&self->cache, number));
    else
        transfer(self, line, kind);
}

/* The calls of lab_runtime. */

/* A worker's own stack is always in its cache. So is worker 0's, which holds the arguments of a
 * job. Atomic operations do not ask this, since their variables are shared wherever they lie. */
static inline bool is_on_stack(const virtual_worker *self, const void *address) {
    return fiber_has_address(&self->fiber, address) ||
           fiber_has_address(&machine.workers->fiber, address);
}

static __attribute__((noinline)) void access_slowly(uintptr_t first, uintptr_t last, bool writes,
                                                    const void *code) {
    virtual_worker *self = machine.running;
    for (uintptr_t number = first; number <= last; number++) {
        uint64_t began = self->clock;
        touch(self, number, writes ? ACCESS_STORE : ACCESS_READ);
        self->clock += machine.costs[COST_HIT];
        end_step(self, began, code);
    }
}

void coherence_access(const void *address, size_t size, bool writes, const void *code) {
    virtual_worker *self = machine.running;
    uintptr_t first = (uintptr_t)address >> LINE_BITS;
    uintptr_t last = ((uintptr_t)address + size - 1) >> LINE_BITS;
    bool is_shared = !is_on_stack(self, address);
    if (writes && is_shared)
        machine.futile_steps = 0;
    if (is_shared && machine.is_timing &&
        (first != last || !cache_hits_at_once(&self->cache, &machine.lines, first, writes)))
        access_slowly(first, last, writes, code);
    else
        end_hit(self, code);
}

/* As on x86-64, a sequentially consistent store or fence is a locked instruction. */
static access_kind kind_of(const atomic_call *call) {
    if (call->kind == ATOMIC_LOAD)
        return ACCESS_READ;
    if (call->order == __ATOMIC_SEQ_CST)
        return ACCESS_LOCKED;
    return call->kind == ATOMIC_FENCE   ? ACCESS_READ
           : call->kind == ATOMIC_STORE ? ACCESS_STORE
                                        : ACCESS_LOCKED;
}

static __attribute__((noinline)) uint128 perform_slowly(const atomic_call *call) {
    virtual_worker *self = machine.running;
    uint64_t began = self->clock;
    access_kind kind = kind_of(call);
    if (machine.is_timing) {
        if (kind == ACCESS_LOCKED)
            self->clock = MAX(self->clock, self->stores_end);
        wait_for_turn(self, self->lookahead);
        self->lookahead = machine.costs[COST_TRANSFER] / 2;
        if (call->kind != ATOMIC_FENCE)
            touch(self, (uintptr_t)call->address >> LINE_BITS, kind);
        self->clock += machine.costs[kind == ACCESS_LOCKED ? COST_LOCKED : COST_HIT];
    }
    uint128 old = atomic_perform(call);
    bool changed =
        kind != ACCESS_READ && call->size && value_read(call->address, call->size) != old;
    machine.futile_steps = changed ? 0 : machine.futile_steps + 1;
    end_step(self, began, call->code);
    return old;
}

uint128 coherence_atomic(const atomic_call *call) {
    virtual_worker *self = machine.running;
    uintptr_t number = (uintptr_t)call->address >> LINE_BITS;
    if (call->kind != ATOMIC_LOAD ||
        (machine.is_timing && (self->clock > ready_earliest(&machine.ready) + self->lookahead ||
                               !cache_hits_at_once(&self->cache, &machine.lines, number, false))))
        return perform_slowly(call);
    machine.futile_steps++;
    end_hit(self, call->code);
    return value_read(call->address, call->size);
}

/* A prefetch from memory is assumed to come early enough. One from another cache starts a transfer,
 * and the first access waits for the rest of it. */
static void prefetch(virtual_worker *self, line_state *line, bool writes) {
    bool holds = cache_holds(&self->cache, line);
    if (!holds && is_only_in_memory(line)) {
        fetch_from_memory(self, line, ACCESS_READ, true);
    } else if (!holds || (writes && !line->is_exclusive)) {
        (void)request_line(self, line, !writes);
        receive(self, line, writes);
        cache_demote(&self->cache, line);
        line->is_in_flight = true;
    }
}

void coherence_prefetch(const void *address, bool writes, const void *code) {
    virtual_worker *self = machine.running;
    uint64_t began = self->clock;
    if (machine.is_timing && !is_on_stack(self, address))
        prefetch(self, find_line((uintptr_t)address >> LINE_BITS), writes);
    self->clock += machine.costs[COST_HIT];
    end_step(self, began, code);
}
