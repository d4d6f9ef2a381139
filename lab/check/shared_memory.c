#include "lab/check/shared_memory.h"

#include "lab/scheduler/heap.h"

enum { RECORDED_BYTES = 1024 };

#define FOUND(self, first_code, second_code, ...)                                                  \
    (*(self)->found = (finding){.codes = {first_code, second_code}},                               \
     finding_set((self)->found, __VA_ARGS__))

void memory_begin_concurrency(shared_memory *self, bool detects_races, bool buffers_stores) {
    races_reset(&self->races);
    self->detects_races = detects_races;
    self->buffers_stores = buffers_stores;
}

void memory_end_concurrency(shared_memory *self) {
    for (unsigned worker = 0; worker < CHECK_MAX_WORKERS; worker++)
        self->buffers[worker].count = 0;
    self->buffering = 0;
    self->detects_races = self->buffers_stores = false;
}

static const char *verb_of(const memory_access *access) {
    return access->writes ? "writes" : "reads";
}

static void check_for_race(shared_memory *self, const void *address, size_t size,
                           memory_access access) {
    /* Clearing a large block would take most of a run's time, so only its start is recorded. */
    size = access.frees ? size : MIN(size, RECORDED_BYTES);
    const memory_access *earlier = races_access(&self->races, address, size, access);
    if (earlier && access.frees)
        FOUND(self, access.code, earlier->code, "use after free",
              "Worker %u frees a block at @ that worker %u %s at @, and nothing makes that use "
              "happen before the free: a data race.",
              access.worker, earlier->worker, verb_of(earlier));
    else if (earlier)
        FOUND(self, access.code, earlier->code, "data race",
              "Worker %u %s memory at @ that worker %u %s at @, and no release and acquire put the "
              "two in order.",
              access.worker, verb_of(&access), earlier->worker, verb_of(earlier));
}

/* Returns whether this is memory that is buffered and checked. */
static inline bool check_access(shared_memory *self, const void *address, size_t size,
                                memory_access access) {
    byte_state state = lab_heap_state(address);
    if (state == BYTE_FOREIGN && !twin_has_global(self->twin, address))
        return false;
    if (state == BYTE_FREED)
        FOUND(self, access.code, lab_heap_code_at(address), "use after free",
              "Worker %u %s a block at @ that was freed at @.", access.worker, verb_of(&access));
    else if (state == BYTE_UNUSED || lab_heap_state((const char *)address + size - 1) != state)
        FOUND(self, access.code, NULL, "out of bounds",
              "Worker %u %s memory outside every allocated block at @.", access.worker,
              verb_of(&access));
    else if (self->detects_races)
        check_for_race(self, address, size, access);
    return true;
}

void memory_drain(shared_memory *self, unsigned worker, size_t count) {
    store_buffer *buffer = &self->buffers[worker];
    if (!(count = MIN(count, buffer->count)))
        return;
    for (const buffered_store *store = buffer->stores; store < buffer->stores + count; store++) {
        (void)atomic_perform(&store->call);
        if (self->detects_races)
            races_end_write(&self->races, worker, store->call.address, store->call.size,
                            &store->passed_on, false);
    }
    buffer->count -= count;
    memmove(buffer->stores, buffer->stores + count, buffer->count * sizeof *buffer->stores);
    self->buffering &= ~((uint32_t)!buffer->count << worker);
}

/* The newest store in the worker's buffer that overlaps these bytes, or NULL. */
static const atomic_call *find_buffered(const shared_memory *self, unsigned worker,
                                        const void *address, size_t size) {
    const store_buffer *buffer = &self->buffers[worker];
    for (size_t at = buffer->count; at--;) {
        const atomic_call *store = &buffer->stores[at].call;
        if ((uintptr_t)store->address < (uintptr_t)address + size &&
            (uintptr_t)address < (uintptr_t)store->address + store->size)
            return store;
    }
    return NULL;
}

void memory_access_plainly(shared_memory *self, const void *address, size_t size,
                           memory_access access) {
    if (find_buffered(self, access.worker, address, size))
        memory_drain(self, access.worker, SIZE_MAX);
    (void)check_access(self, address, size, access);
}

static uint128 load(shared_memory *self, unsigned worker, const atomic_call *call) {
    const atomic_call *own = find_buffered(self, worker, call->address, call->size);
    if (own && own->address == call->address && own->size == call->size)
        return own->operand;
    if (own)
        memory_drain(self, worker, SIZE_MAX);
    for (uint32_t others = self->buffering; others; others &= others - 1) {
        const atomic_call *unseen =
            find_buffered(self, (unsigned)__builtin_ctz(others), call->address, call->size);
        self->unseen_store = unseen ? unseen->code : self->unseen_store;
    }
    return atomic_perform(call);
}

static uint128 modify(shared_memory *self, unsigned worker, const atomic_call *call,
                      bool may_buffer) {
    buffered_store store = {*call, races_begin_write(&self->races, worker, call->order)};
    store_buffer *buffer = &self->buffers[worker];
    if (may_buffer) {
        memory_drain(self, worker, buffer->count == STORE_BUFFER_ENTRIES);
        buffer->stores[buffer->count++] = store;
        self->buffering |= 1U << worker;
        return 0;
    }
    memory_drain(self, worker, SIZE_MAX);
    if (self->detects_races)
        races_end_write(&self->races, worker, call->address, call->size, &store.passed_on,
                        call->kind != ATOMIC_STORE);
    return atomic_perform(call);
}

static void fence(shared_memory *self, unsigned worker, int order) {
    if (order == __ATOMIC_SEQ_CST)
        memory_drain(self, worker, SIZE_MAX);
    if (self->detects_races)
        races_fence(&self->races, worker, order);
}

uint128 memory_perform(shared_memory *self, unsigned worker, const atomic_call *call) {
    if (call->kind == ATOMIC_FENCE) {
        fence(self, worker, call->order);
        return 0;
    }
    bool is_load = call->kind == ATOMIC_LOAD, is_store = call->kind == ATOMIC_STORE;
    if (!is_load && !is_store)
        memory_drain(self, worker, SIZE_MAX);
    bool fails =
        call->kind == ATOMIC_CAS && value_read(call->address, call->size) != call->expected;
    uint128 loaded = is_load ? load(self, worker, call) : 0;
    if (self->detects_races && !is_store)
        races_read(&self->races, worker, call->address, call->size,
                   fails ? call->failure_order : call->order);
    bool checked = check_access(
        self, call->address, call->size,
        (memory_access){call->code, (uint8_t)worker, !is_load && !fails, .is_atomic = true});
    if (is_load || self->found->fault)
        return loaded;
    if (fails)
        return atomic_perform(call);
    return modify(self, worker, call,
                  is_store && checked && self->buffers_stores && call->order != __ATOMIC_SEQ_CST);
}

void memory_release_block(shared_memory *self, unsigned worker, void *block, const void *code) {
    if (lab_heap_state(block) == BYTE_FREED) {
        FOUND(self, code, lab_heap_code_at(block), "double free",
              "Worker %u frees a block at @ that was already freed at @.", worker);
    } else if (!lab_heap_is_block(block)) {
        FOUND(self, code, NULL, "invalid free",
              "Worker %u frees an address at @ that is not the start of a block.", worker);
    } else {
        memory_access_plainly(self, block, MAX(lab_heap_size_of(block), 1),
                              (memory_access){code, (uint8_t)worker, true, .frees = true});
        lab_heap_release(worker, block, code);
    }
}
