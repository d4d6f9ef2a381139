/* Blocks are cut from one arena, each behind a header of one unit. A map holds the byte_state of
 * every unit. The header's unit is BYTE_UNUSED, so the map also shows where each block starts. */
#include "lab/scheduler/heap.h"

#include "base/common/memory.h"
#include "base/common/status.h"

#include <string.h>
#include <sys/mman.h>

enum {
    UNIT = LAB_HEAP_UNIT,
    SMALL_BYTES = 1024,    /* blocks up to this size come from a cache's own chunk */
    CHUNK_BYTES = 1 << 14, /* so that two caches' blocks do not share a cache line */
    SIZE_CLASSES = SMALL_BYTES / UNIT + 32,
    MAX_CACHED = 16, /* blocks of one class in a cache; further ones go to the shared list */
    FILL_BYTE = 0xa5,
    UNIT_REACHABLE = BYTE_FOREIGN /* marks a live block's first unit while leaks are looked for */
};

#define ARENA_BYTES ((size_t)1 << 35)
/* Some queues hash addresses, so a replay needs the arena in the same place. This is only a hint,
 * in a part of the address space that Linux leaves empty. */
#define ARENA_ADDRESS ((void *)((uintptr_t)1 << 37))

typedef struct block_header {
    size_t size;
    const void *code;
} block_header;

typedef struct free_list {
    void *first; /* each block's first word points to the next */
    size_t count;
} free_list;

typedef struct heap_cache {
    free_list lists[SIZE_CLASSES];
    size_t next, end; /* the unused part of its chunk */
} heap_cache;

static struct {
    char *arena;
    uint8_t *states;
    size_t used;
    bool reuses;
    heap_cache *caches; /* the first is the shared one */
    unsigned caches_used;
} heap;

struct lab_heap_map lab_heap_map;

static size_t mapped_bytes(void) {
    return ARENA_BYTES + ARENA_BYTES / UNIT + (LAB_HEAP_CACHES + 1) * sizeof(heap_cache);
}

bool lab_heap_reset(bool reuses) {
    if (!heap.arena) {
        char *arena = mmap(ARENA_ADDRESS, mapped_bytes(), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (arena == MAP_FAILED)
            return false;
        heap.arena = arena;
        heap.states = (uint8_t *)arena + ARENA_BYTES;
        heap.caches = (heap_cache *)(heap.states + ARENA_BYTES / UNIT);
        lab_heap_map = (struct lab_heap_map){(uintptr_t)arena, ARENA_BYTES, heap.states};
    }
    memset(heap.states, BYTE_UNUSED, heap.used / UNIT + 1);
    memset(heap.caches, 0, heap.caches_used * sizeof *heap.caches);
    heap.used = 0;
    heap.caches_used = 1;
    heap.reuses = reuses;
    return true;
}

void lab_heap_close(void) {
    if (heap.arena)
        (void)munmap(heap.arena, mapped_bytes());
    memset(&heap, 0, sizeof heap);
    lab_heap_map.bytes = 0;
}

static heap_cache *cache_at(unsigned index) {
    heap.caches_used = MAX(heap.caches_used, index + 2);
    return &heap.caches[index + 1];
}

static size_t offset_of(const void *address) {
    return (uintptr_t)address - (uintptr_t)heap.arena;
}

static block_header *header_of(const void *block) {
    return (block_header *)block - 1;
}

/* Small sizes round up to a unit, and larger ones to a power of two. */
static size_t class_of(size_t size, size_t *rounded) {
    if (size <= SMALL_BYTES)
        return (*rounded = round_up(MAX(size, 1), UNIT)) / UNIT - 1;
    size_t bits = 64 - (size_t)__builtin_clzll(size - 1);
    *rounded = (size_t)1 << bits;
    return SMALL_BYTES / UNIT + bits - 11;
}

static void *pop_aligned(free_list *list, size_t alignment) {
    void *block = list->first;
    if (!block || (uintptr_t)block % alignment)
        return NULL;
    memcpy(&list->first, block, sizeof list->first);
    list->count--;
    return block;
}

/* Returns the offset of a block after *next, which leaves room for its header. */
static size_t cut(size_t *next, size_t bytes, size_t alignment) {
    size_t start = round_up(*next + UNIT, alignment);
    *next = start + bytes;
    return start;
}

static void *cut_block(heap_cache *cache, size_t bytes, size_t alignment) {
    if (heap.used + bytes + alignment + 2 * CHUNK_BYTES > ARENA_BYTES)
        return NULL;
    if (bytes > SMALL_BYTES || alignment > SMALL_BYTES)
        return heap.arena + cut(&heap.used, bytes, alignment);
    if (cache->next + UNIT + alignment + bytes > cache->end) {
        cache->next = cut(&heap.used, CHUNK_BYTES, CACHE_LINE);
        cache->end = heap.used;
    }
    return heap.arena + cut(&cache->next, bytes, alignment);
}

static void set_state(const void *block, byte_state state) {
    size_t units = round_up(MAX(header_of(block)->size, 1), UNIT) / UNIT;
    memset(heap.states + offset_of(block) / UNIT, (int)state, units);
}

void *lab_heap_allocate(unsigned cache, size_t size, size_t alignment, const void *code) {
    if (size > ARENA_BYTES / 2 || alignment > ARENA_BYTES / 2)
        return NULL;
    size_t rounded, size_class = class_of(size, &rounded);
    void *block = pop_aligned(&cache_at(cache)->lists[size_class], alignment);
    block = block ? block : pop_aligned(&heap.caches->lists[size_class], alignment);
    if (block)
        set_state(block, BYTE_UNUSED);
    else if (!(block = cut_block(cache_at(cache), rounded, alignment)))
        return NULL;
    *header_of(block) = (block_header){size, code};
    set_state(block, BYTE_LIVE);
    return memset(block, FILL_BYTE, size);
}

void lab_heap_release(unsigned cache, void *block, const void *code) {
    header_of(block)->code = code;
    set_state(block, BYTE_FREED);
    if (!heap.reuses)
        return;
    size_t rounded, size_class = class_of(header_of(block)->size, &rounded);
    free_list *list = &cache_at(cache)->lists[size_class];
    list = list->count < MAX_CACHED ? list : &heap.caches->lists[size_class];
    memcpy(block, &list->first, sizeof list->first);
    *list = (free_list){block, list->count + 1};
}

size_t lab_heap_size_of(const void *block) {
    return lab_heap_state(block) == BYTE_FOREIGN ? SIZE_MAX
           : lab_heap_is_block(block)            ? header_of(block)->size
                                                 : 0;
}

bool lab_heap_is_block(const void *address) {
    return lab_heap_state(address) == BYTE_LIVE && offset_of(address) % UNIT == 0 &&
           heap.states[offset_of(address) / UNIT - 1] == BYTE_UNUSED;
}

static size_t first_unit(size_t unit) {
    while (heap.states[unit - 1] != BYTE_UNUSED)
        unit--;
    return unit;
}

const void *lab_heap_code_at(const void *address) {
    return header_of(heap.arena + first_unit(offset_of(address) / UNIT) * UNIT)->code;
}

/* Marks the live blocks that these words point into, and returns whether any was new. Queues keep
 * tags in a pointer's top bits, so those are ignored. */
static bool mark_from(const char *words, size_t bytes) {
    bool marked = false;
    for (size_t at = 0; at + sizeof(uintptr_t) <= bytes; at += sizeof(uintptr_t)) {
        uintptr_t word;
        memcpy(&word, words + at, sizeof word);
        size_t offset = (word << 16 >> 16) - (uintptr_t)heap.arena;
        if (offset >= heap.used || heap.states[offset / UNIT] != BYTE_LIVE)
            continue;
        uint8_t *state = &heap.states[first_unit(offset / UNIT)];
        marked |= *state == BYTE_LIVE;
        *state = UNIT_REACHABLE;
    }
    return marked;
}

const void *lab_heap_find_leak(const void *roots, size_t root_bytes) {
    size_t units = heap.used / UNIT + 1;
    if (!memchr(heap.states, BYTE_LIVE, units))
        return NULL;
    for (bool marked = mark_from(roots, root_bytes); marked;) {
        marked = false;
        for (size_t unit = 1; unit < units; unit++)
            if (heap.states[unit] == UNIT_REACHABLE)
                marked |=
                    mark_from(heap.arena + unit * UNIT, header_of(heap.arena + unit * UNIT)->size);
    }
    for (size_t unit = 1; unit < units; unit++)
        if (lab_heap_is_block(heap.arena + unit * UNIT))
            return heap.arena + unit * UNIT;
    return NULL;
}
