#include "loaders/ids/ids.h"

#include "base/common/clock.h"

enum { PREFETCH_CODES = 48, NARROW_RANGE_IDS = 1 << 16 };

static void rename_edges(const edge_renamer *renamer, edge *edges, size_t count) {
    const id_set *ids = (const id_set *)renamer;
    uint32_t *codes = (uint32_t *)edges, first = (uint32_t)ids->names.first;
    if (ids->names.kind == NAMES_DENSE && !ids->indexes) {
        for (size_t at = 0; at < 2 * count; at++)
            codes[at] -= first;
        return;
    }
    for (size_t at = 0; at < 2 * count; at++) {
        if (at + PREFETCH_CODES < 2 * count && codes[at + PREFETCH_CODES] >= DIRECT_IDS)
            __builtin_prefetch(&ids->indexes[codes[at + PREFETCH_CODES] - DIRECT_IDS]);
        codes[at] = id_set_vertex(ids, codes[at]);
        ASSERT(codes[at] < ids->vertices);
    }
}

const edge_renamer *id_set_renamer(const id_set *ids) {
    bool same = ids->names.kind == NAMES_DENSE && !ids->names.first && !ids->indexes;
    return same ? NULL : &ids->renamer;
}

rbfs_status id_mode_parse(const char *option, id_mode *mode, rbfs_error *error) {
    int choice;
    TRY(load_choose_word("--ids", option, (const char *[]){"auto", "numbers", "text"}, &choice,
                         error));
    *mode = (id_mode)choice;
    return RBFS_OK;
}

rbfs_status id_set_init(id_set *ids, thread_team *team, rbfs_error *error) {
    *ids = (id_set){.renamer = {rename_edges}, .present = pages_map(DIRECT_IDS / 8)};
    if (!ids->present)
        return FAIL_MEMORY(error);
    return intern_init(&ids->texts, team, clock_nanoseconds(), error);
}

void id_set_free(id_set *ids) {
    pages_unmap(ids->present, DIRECT_IDS / 8);
    pages_unmap(ids->bits_before, ids->word_count * sizeof *ids->bits_before);
    pages_unmap(ids->indexes, ids->index_count * sizeof *ids->indexes);
    intern_free(&ids->texts);
    names_free(&ids->names);
}

/* In a sorted file, the ids of a batch lie in a narrow range. They are first marked in a local
 * array of bytes, which needs no branch, and then merged into the shared bitmap 64 at a time.
 * The atomics are relaxed, because the bitmap is used only after the workers have joined.
 * `first` is a multiple of 64. */
static void mark_narrow_range(id_set *ids, const uint32_t *codes, size_t count, uint32_t first,
                              uint32_t last) {
    ASSERT(first % 64 == 0 && last - first < NARROW_RANGE_IDS);
    uint8_t seen[NARROW_RANGE_IDS];
    size_t words = (last - first) / 64 + 1;
    memset(seen, 0, 64 * words);
    for (size_t at = 0; at < count; at++)
        seen[codes[at] - first] = 1;
    for (size_t word = 0; word < words; word++) {
        uint64_t bits = 0, bytes;
        for (size_t group = 0; group < 8; group++) {
            memcpy(&bytes, seen + 64 * word + 8 * group, sizeof bytes);
            /* The multiplication packs eight bytes, each 0 or 1, into the top eight bits. */
            bits |= (bytes * 0x0102040810204080 >> 56) << 8 * group;
        }
        _Atomic uint64_t *shared = shared64(&ids->present[first / 64 + word]);
        if (bits & ~atomic_load_explicit(shared, memory_order_relaxed))
            atomic_fetch_or_explicit(shared, bits, memory_order_relaxed);
    }
    shared_maximum(&ids->direct_end, last + 1);
}

void id_set_mark_direct(id_set *ids, const uint32_t *codes, size_t count) {
    uint32_t min = UINT32_MAX, max = 0;
    for (size_t at = 0; at < count; at++) {
        min = MIN(min, codes[at]);
        max = MAX(max, codes[at]);
    }
    if (min >= DIRECT_IDS)
        return;
    min -= min % 64;
    if (max < DIRECT_IDS && max - min < MIN(NARROW_RANGE_IDS, 8 * count)) {
        mark_narrow_range(ids, codes, count, min, max);
        return;
    }
    uint64_t *present = ids->present;
    uint32_t end = 0;
    for (size_t at = 0; at < count; at++)
        if (codes[at] < DIRECT_IDS && bitmap_claim(present, codes[at]))
            end = MAX(end, codes[at] + 1);
    shared_maximum(&ids->direct_end, end);
}

rbfs_status id_set_add(id_set *ids, edge_batch *batch, intern_worker *interner, rbfs_error *error) {
    TRY(intern_resolve(&ids->texts, interner, DIRECT_IDS, (uint32_t *)batch->edges, error));
    id_set_mark_direct(ids, (uint32_t *)batch->edges, 2 * batch->count);
    return RBFS_OK;
}
