#include "lab/model/caches.h"

#include "base/common/memory.h"

#include <stdlib.h>

/* A leaf takes memory only for the parts of it that are touched. */
#define LEAF_BYTES (sizeof(line_state) << LEAF_BITS)

bool line_table_init(line_table *table) {
    *table = (line_table){alloc_zeroed((size_t)1 << ROOT_BITS, sizeof(line_state *))};
    return table->leaves;
}

void line_table_free(line_table *table) {
    for (size_t at = 0; at < table->mapped_count; at++)
        pages_unmap(table->leaves[table->mapped[at]], LEAF_BYTES);
    free(table->mapped);
    free((void *)table->leaves);
    *table = (line_table){0};
}

line_state *line_table_find(line_table *table, uintptr_t line) {
    line_state *known = line_table_peek(table, line);
    if (known)
        return known;
    uint32_t root_index = line >> LEAF_BITS & ((1 << ROOT_BITS) - 1);
    if (!table->leaves[root_index]) {
        if (!array_reserve(&table->mapped, &table->mapped_capacity, table->mapped_count + 1,
                           sizeof *table->mapped) ||
            !(table->leaves[root_index] = pages_map(LEAF_BYTES)))
            return NULL;
        table->mapped[table->mapped_count++] = root_index;
    }
    if (table->lines_numbered == UINT32_MAX)
        return NULL;
    line_state *added = &table->leaves[root_index][line & ((1 << LEAF_BITS) - 1)];
    added->tag = (uint64_t)++table->lines_numbered << 32;
    return added;
}

bool cache_init(private_cache *cache, size_t bytes) {
    size_t sets = (bytes >> LINE_BITS) / CACHE_WAYS;
    *cache =
        (private_cache){alloc_cache_lines(sets, CACHE_WAYS * sizeof(uint64_t)), (uint32_t)sets - 1};
    return cache->tags;
}

void cache_free(private_cache *cache) {
    free(cache->tags);
    *cache = (private_cache){0};
}

void cache_insert(private_cache *cache, const line_state *line) {
    uint64_t *set = cache_set_of(cache, line), moving = line->tag;
    for (size_t way = 0; way < CACHE_WAYS; way++) {
        uint64_t displaced = set[way];
        set[way] = moving;
        if (displaced >> 32 == line->tag >> 32)
            return;
        moving = displaced;
    }
}

void cache_demote(private_cache *cache, const line_state *line) {
    uint64_t *set = cache_set_of(cache, line);
    set[0] = set[1];
    set[1] = line->tag;
}

bool cache_continues_stream(private_cache *cache, uintptr_t line) {
    for (size_t at = 0; at < PREFETCH_STREAMS; at++) {
        if (cache->streams[at] == line) {
            cache->streams[at]++;
            return true;
        }
    }
    cache->streams[cache->next_stream++ % PREFETCH_STREAMS] = line + 1;
    return false;
}
