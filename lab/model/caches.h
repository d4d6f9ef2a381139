/* Which worker's cache holds which line.
 *
 * Every line that a run touches has an entry in a two-level radix table. The entry has a tag, made
 * of a number and a version. A worker's cache is an array of tags, four-way set-associative with
 * least-recently-used replacement. It holds a line if it has the line's present tag, so raising the
 * version invalidates all copies at once, and a line needs no list of its sharers.
 *
 * Lines are numbered in the order in which they are first touched, and the number chooses the set.
 * So a run does not depend on where the system happened to map its memory. */
#ifndef LAB_MODEL_CACHES_H
#define LAB_MODEL_CACHES_H

#include "base/common/status.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    LINE_BITS = 6,
    LEAF_BITS = 22, /* a leaf of the table has an entry for each of so many bits' worth of lines */
    ROOT_BITS = 48 - LEAF_BITS - LINE_BITS,
    CACHE_WAYS = 4,
    PREFETCH_STREAMS = 16
};

/* The times are in picoseconds. */
typedef struct line_state {
    uint64_t tag;         /* the number is in the upper half; 0 until the line is first touched */
    uint64_t writable_at; /* when all the transfers that have been requested will have ended */
    uint64_t readable_at; /* the same, leaving out the reads that overlap each other */
    uint16_t sockets;     /* a bit for each socket that has a copy or has requested one */
    uint16_t requests;    /* how many workers are waiting for it */
    uint8_t last_worker;  /* the latest to receive it */
    bool is_exclusive;    /* only that worker has a copy, and may write to it */
    bool is_shared;       /* the latest request was a read, so further reads may overlap it */
    bool is_in_flight;    /* the last worker has prefetched it, and not yet waited for it */
} line_state;

typedef struct line_table {
    line_state **leaves;
    uint32_t *mapped; /* the indexes of the leaves that exist */
    size_t mapped_count, mapped_capacity;
    uint32_t lines_numbered;
} line_table;

typedef struct private_cache {
    uint64_t *tags; /* each set has its most recently used tag first */
    uint32_t set_mask;
    unsigned next_stream;
    uintptr_t streams[PREFETCH_STREAMS]; /* the lines that follow its latest misses to memory */
} private_cache;

/* These return false if memory runs out. A zeroed table or cache may be freed. */
bool line_table_init(line_table *table);
void line_table_free(line_table *table);
bool cache_init(private_cache *cache, size_t bytes); /* a power of two, from 1 KiB */
void cache_free(private_cache *cache);

/* `line` is an address without its lowest LINE_BITS. The first function returns NULL if the line
 * has never been touched. The second then adds it, and returns NULL if memory runs out. */
static inline line_state *line_table_peek(const line_table *table, uintptr_t line) {
    line_state *leaf = table->leaves[line >> LEAF_BITS & ((1 << ROOT_BITS) - 1)];
    size_t index = line & ((1 << LEAF_BITS) - 1);
    return leaf && leaf[index].tag ? &leaf[index] : NULL;
}

line_state *line_table_find(line_table *table, uintptr_t line);

static inline void line_invalidate_copies(line_state *line) {
    line->tag = line->tag >> 32 << 32 | (uint32_t)(line->tag + 1);
}

static inline uint64_t *cache_set_of(const private_cache *cache, const line_state *line) {
    return cache->tags + (line->tag >> 32 & cache->set_mask) * CACHE_WAYS;
}

/* The common case of a hit, which changes nothing: the line is the most recently used of its set.
 */
static inline bool cache_hits_at_once(const private_cache *cache, const line_table *table,
                                      uintptr_t line, bool writes) {
    const line_state *state = line_table_peek(table, line);
    return state && *cache_set_of(cache, state) == state->tag && (!writes || state->is_exclusive);
}

static inline bool cache_holds(const private_cache *cache, const line_state *line) {
    const uint64_t *set = cache_set_of(cache, line);
    bool holds = false;
    for (size_t way = 0; way < CACHE_WAYS; way++)
        holds |= set[way] == line->tag;
    return holds;
}

/* Makes the line the most recently used of its set, in place of any older version of it, or else of
 * the least recently used line. */
void cache_insert(private_cache *cache, const line_state *line);

/* Makes the line just inserted the second of its set, so that cache_hits_at_once fails for it. */
void cache_demote(private_cache *cache, const line_state *line);

/* Notes a miss to memory, and returns whether it continues an ascending sequence of them, which a
 * hardware prefetcher would have recognised. */
bool cache_continues_stream(private_cache *cache, uintptr_t line);

#endif
