#include "loaders/ids/ids.h"

#include "base/common/clock.h"

enum { PREFETCH_CODES = 48, NARROW_RANGE_IDS = 1 << 19 };

static void rename_codes(const edge_renamer *renamer, uint32_t *codes, size_t count) {
    const id_set *ids = (const id_set *)renamer;
    uint32_t first = (uint32_t)ids->names.first;
    if (ids->names.kind == NAMES_DENSE && !ids->indexes) {
        for (size_t at = 0; at < count; at++)
            codes[at] -= first;
        return;
    }
    for (size_t at = 0; at < count; at++) {
        if (at + PREFETCH_CODES < count && codes[at + PREFETCH_CODES] >= DIRECT_IDS)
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
    *ids = (id_set){
        .renamer = {rename_codes}, .vectors = vector_best(), .present = pages_map(DIRECT_IDS / 8)};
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

/* In a sorted file, the ids of a batch lie in a narrow range, which the other workers are marking
 * too. So they are first marked in a local bitmap, which is then merged into the shared one. Every
 * other code is mostly the same source again, and is skipped. The atomics are relaxed, because the
 * shared bitmap is used only after the workers have joined. `first` is a multiple of 64. */
static ALWAYS_INLINE void mark_narrow_range(id_set *ids, const uint32_t *codes, size_t count,
                                            uint32_t first, uint32_t last) {
    ASSERT(first % 64 == 0 && last - first < NARROW_RANGE_IDS);
    uint64_t seen[NARROW_RANGE_IDS / 64];
    size_t words = (last - first) / 64 + 1;
    memset(seen, 0, words * sizeof *seen);
    bitmap_set(seen, codes[count - 1] - first);
    for (size_t at = 0, source = SIZE_MAX; at + 1 < count; at += 2) {
        if (codes[at] != source)
            bitmap_set(seen, (source = codes[at]) - first);
        bitmap_set(seen, codes[at + 1] - first);
    }
    for (size_t word = 0; word < words; word++) {
        _Atomic uint64_t *shared = shared64(&ids->present[first / 64 + word]);
        if (seen[word] & ~atomic_load_explicit(shared, memory_order_relaxed))
            atomic_fetch_or_explicit(shared, seen[word], memory_order_relaxed);
    }
    shared_maximum(&ids->direct_end, last + 1);
}

static ALWAYS_INLINE void mark_direct(id_set *ids, const uint32_t *codes, size_t count) {
    uint32_t min = UINT32_MAX, max = 0;
    for (size_t at = 0; at < count; at++) {
        min = MIN(min, codes[at]);
        max = MAX(max, codes[at]);
    }
    if (min >= DIRECT_IDS)
        return;
    min -= min % 64;
    if (max < DIRECT_IDS && max - min < MIN(NARROW_RANGE_IDS, 32 * count)) {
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

static void mark_portable(id_set *ids, const uint32_t *codes, size_t count) {
    mark_direct(ids, codes, count);
}

#ifdef __x86_64__
/* The same code, compiled to use AVX2's unsigned minimum and BMI2's faster shifts. */
TARGET_AVX2 static void mark_avx2(id_set *ids, const uint32_t *codes, size_t count) {
    mark_direct(ids, codes, count);
}
#endif

void id_set_mark_direct(id_set *ids, const uint32_t *codes, size_t count) {
    VECTOR_PICK_AVX2(ids->vectors, mark)(ids, codes, count);
}

rbfs_status id_set_add(id_set *ids, edge_batch *batch, intern_worker *interner, rbfs_error *error) {
    TRY(intern_resolve(&ids->texts, interner, DIRECT_IDS, (uint32_t *)batch->edges, error));
    id_set_mark_direct(ids, (uint32_t *)batch->edges, 2 * batch->count);
    return RBFS_OK;
}
