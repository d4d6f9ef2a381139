/* A hash table with linear probing, built lazily. Most programs look up only one or two labels, and
 * building the table costs about as much as ten linear scans, so the first few lookups scan.
 *
 * Memory order: the table is published with release and read with acquire, and never changes
 * afterwards. If two threads build one at once, the loser of the compare-and-swap frees its own.
 * The count of scans is relaxed, because it only decides when to build. */
#include "graphs/label_index.h"

#include "base/common/clock.h"
#include "base/common/memory.h"
#include "base/common/random.h"

#include <stdlib.h>
#include <string.h>

enum { SCANS_BEFORE_TABLE = 4 };

typedef struct label_table {
    uint64_t seed; /* varies between runs, so that no input always causes collisions */
    size_t size;
    uint32_t slots[]; /* a vertex plus one, or 0 for an empty slot */
} label_table;

static size_t first_slot(const label_table *table, span label) {
    uint64_t hash = table->seed;
    for (size_t at = 0; at < label.length; at += sizeof hash) {
        uint64_t word = 0;
        memcpy(&word, label.text + at, MIN(label.length - at, sizeof word));
        hash = random_mix(hash ^ word);
    }
    return (size_t)((uint128)hash * table->size >> 64);
}

static label_table *make_table(const vertex_names *names, uint32_t vertices) {
    size_t size = 2 * (size_t)vertices;
    label_table *table = alloc_zeroed(1, sizeof *table + size * sizeof *table->slots);
    if (!table)
        return NULL;
    table->seed = clock_nanoseconds();
    table->size = size;
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        size_t slot = first_slot(table, names_get(names, vertex, NULL));
        while (table->slots[slot])
            slot = (slot + 1) % size;
        table->slots[slot] = vertex + 1;
    }
    return table;
}

/* Returns NULL for the first few lookups, or if there is no memory for the table. */
static const label_table *table_of(label_index *index, const vertex_names *names,
                                   uint32_t vertices) {
    label_table *table = atomic_load_explicit(&index->table, memory_order_acquire);
    if (table ||
        atomic_fetch_add_explicit(&index->scans, 1, memory_order_relaxed) < SCANS_BEFORE_TABLE)
        return table;
    label_table *made = make_table(names, vertices);
    if (atomic_compare_exchange_strong_explicit(&index->table, &table, made, memory_order_acq_rel,
                                                memory_order_acquire))
        return made;
    free(made);
    return table;
}

uint32_t label_index_find(label_index *index, const vertex_names *names, uint32_t vertices,
                          span label) {
    const label_table *table = table_of(index, names, vertices);
    if (!table)
        return names_find(names, vertices, label);
    size_t slot = first_slot(table, label);
    while (table->slots[slot] && !span_equal(names_get(names, table->slots[slot] - 1, NULL), label))
        slot = (slot + 1) % table->size;
    return table->slots[slot] - 1;
}

void label_index_free(label_index *index) {
    free(atomic_load_explicit(&index->table, memory_order_relaxed));
}
