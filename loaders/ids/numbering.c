/* Gives each code its vertex, once the whole file has been read.
 *
 * Direct ids come first: the vertex of one is the number of bits set before it in `present`. The
 * interned texts follow in sorted order. If all ids are numbers, the texts are sorted by value,
 * and spellings of the same number become one vertex. Otherwise they are sorted by first
 * position. */
#include "loaders/ids/numbering.h"

#include "base/machine/budget.h"
#include "loaders/ids/accents.h"
#include "loaders/ids/id_stats.h"
#include "loaders/ids/labels.h"
#include "loaders/ids/prefix_sum.h"
#include "loaders/ids/team_sort.h"

#include <stdlib.h>

enum { PREFETCH_LEAD = 48, GRAIN = 1 << 15 };

/* An interned id that turned out to be padded: its number, and the code of the id without
 * padding. */
typedef struct alias {
    uint32_t number, code;
} alias;

typedef struct numbering {
    id_set *ids;
    const loader *load;
    alias *aliases;
    size_t alias_count, alias_capacity;
    keyed *order; /* the texts: by value if they are `numeric`, and else by position */
    size_t count;
    bool numeric;
    /* Whether two spellings became one vertex. Relaxed: it is read after the workers have
     * joined. */
    atomic_bool merged;
} numbering;

static rbfs_status add_alias(numbering *self, const text_entry *entry, span id, rbfs_error *error) {
    intern_table *texts = &self->ids->texts;
    if (!array_reserve(&self->aliases, &self->alias_capacity, self->alias_count + 1, sizeof(alias)))
        return FAIL_MEMORY(error);
    alias *added = &self->aliases[self->alias_count++];
    *added = (alias){entry->number};
    if (!id_is_direct(id, &added->code) &&
        !intern_submit(texts->workers, id, texts->positions[entry->number], 0))
        return FAIL_MEMORY(error);
    TRY(intern_resolve(texts, texts->workers, DIRECT_IDS, &added->code, error));
    id_set_mark_direct(self->ids, &added->code, 1);
    return RBFS_OK;
}

/* Strips Windows-1252 no-break spaces from the ids, as if they had been read without them. This
 * cannot be done earlier, because the encoding is known only when all texts are. Few files need
 * it, so it runs on one thread. */
static rbfs_status unpad_texts(numbering *self, rbfs_error *error) {
    intern_table *texts = &self->ids->texts;
    first_occurrence empty = {0};
    for (size_t at = 0; at < texts->entries.chunk_count; at++) {
        entry_chunk *chunk = texts->entries.chunks[at];
        for (text_entry *entry = NULL; (entry = chunk_next(chunk, entry));) {
            span id = labels_unpad(entry_text(entry));
            if (!id.length) {
                occurrence_add(&empty, texts, entry);
            } else if (id.length < entry->length) {
                TRY(add_alias(self, entry, id, error));
                chunk_drop(chunk, entry);
            }
        }
    }
    return empty.entry ? REFUSE(error, self->load->name, OCCURRENCE_LINE(empty), EMPTY_ID)
                       : RBFS_OK;
}

static void key_by_position(void *context, size_t begin, size_t end) {
    const numbering *self = context;
    for (size_t at = begin; at < end; at++)
        self->order[at].key = self->ids->texts.positions[self->order[at].index];
}

/* A number below DIRECT_IDS that was interned for its spelling, such as 007 or 7.0, is the same
 * vertex as the direct id. */
static bool joins_direct(const numbering *self, size_t at) {
    return self->numeric && self->order[at].key < DIRECT_IDS;
}

static bool repeats(const numbering *self, size_t at) {
    return self->numeric && at && self->order[at].key == self->order[at - 1].key;
}

/* Counts the vertices that a range of the sorted texts adds after the direct ids. Texts that
 * join the direct ids are marked in `present` instead. */
static uint64_t count_vertices(void *context, size_t begin, size_t end) {
    numbering *self = context;
    uint64_t count = 0;
    uint32_t direct_end = 0;
    bool merged = false;
    for (size_t at = begin; at < end; at++) {
        ASSERT(!at || self->order[at - 1].key <= self->order[at].key);
        if (joins_direct(self, at)) {
            merged |= !bitmap_claim(self->ids->present, self->order[at].key);
            direct_end = (uint32_t)self->order[at].key + 1;
        } else {
            merged |= repeats(self, at);
            count += !repeats(self, at);
        }
    }
    shared_maximum(&self->ids->direct_end, direct_end);
    if (merged)
        atomic_store_explicit(&self->merged, true, memory_order_relaxed);
    return count;
}

static void index_texts(void *context, size_t begin, size_t end, uint64_t before) {
    const numbering *self = context;
    const id_set *ids = self->ids;
    const keyed *order = self->order;
    uint32_t next = ids->direct_count + (uint32_t)before;
    for (size_t at = begin; at < end; at++) {
        __builtin_prefetch(&ids->indexes[order[MIN(at + PREFETCH_LEAD, end - 1)].index], 1);
        if (joins_direct(self, at)) {
            ids->indexes[order[at].index] = id_set_vertex(ids, (uint32_t)order[at].key);
            continue;
        }
        if (self->numeric && !repeats(self, at))
            ids->names.values[next] = order[at].key;
        next += !repeats(self, at);
        ids->indexes[order[at].index] = next - 1;
    }
    ASSERT(next <= ids->vertices);
}

static uint64_t count_direct(void *context, size_t begin, size_t end) {
    const id_set *ids = context;
    uint64_t count = 0;
    for (size_t word = begin; word < end; word++)
        count += ids->present[word] ? count_bits(ids->present[word]) : 0;
    return count;
}

/* Fills in `bits_before`. Also lists the direct ids as names, unless they are consecutive. */
static void index_direct(void *context, size_t begin, size_t end, uint64_t vertex) {
    const id_set *ids = context;
    for (size_t word = begin; word < end; word++) {
        uint64_t bits = ids->present[word];
        if (!bits)
            continue;
        ids->bits_before[word] = (uint32_t)vertex;
        if (!ids->names.values)
            vertex += count_bits(bits);
        for (; ids->names.values && bits; bits &= bits - 1)
            ids->names.values[vertex++] = word * 64 + lowest_bit(bits);
    }
}

/* Returns the smallest direct id, which must exist. The prefix sums let it skip empty ranges. */
static uint32_t min_direct(const id_set *ids, const prefix_sum *bits_before) {
    size_t range = 0;
    while ((range + 1) * bits_before->grain < bits_before->count && !bits_before->before[range + 1])
        range++;
    size_t word = range * bits_before->grain;
    while (!ids->present[word])
        word++;
    return (uint32_t)word * 64 + lowest_bit(ids->present[word]);
}

/* Allocates the list of the vertices' numeric names. If all ids are direct and consecutive, no
 * list is needed, and only the first id is kept. */
static rbfs_status prepare_names(const numbering *self, const prefix_sum *bits_before,
                                 rbfs_error *error) {
    id_set *ids = self->ids;
    uint32_t first = ids->direct_end - ids->direct_count;
    if (!self->count && ids->direct_count && min_direct(ids, bits_before) == first) {
        ids->names.first = first;
        return RBFS_OK;
    }
    TRY(budget_require((self->count ? 2 : 1) * sizeof(uint64_t) * ids->vertices, 0,
                       "the list of ids", error));
    size_t numbers = self->numeric ? ids->vertices : ids->direct_count;
    ids->names = (vertex_names){NAMES_NUMBERS, .values = alloc_array(numbers, sizeof(uint64_t))};
    return ids->names.values ? RBFS_OK : FAIL_MEMORY(error);
}

static rbfs_status number_vertices(numbering *self, rbfs_error *error) {
    id_set *ids = self->ids;
    thread_team *team = self->load->task.team;
    if (!self->numeric)
        team_for(team, self->count, GRAIN, key_by_position, self);
    if (!team_sort_keyed(team, self->order, self->count))
        return FAIL_MEMORY(error);
    prefix_sum texts, bits_before;
    uint64_t above = prefix_measure(&texts, team, self->count, count_vertices, self);
    ids->word_count = bitmap_words(ids->direct_end);
    ids->direct_count =
        (uint32_t)prefix_measure(&bits_before, team, ids->word_count, count_direct, ids);
    if (ids->direct_count + above > MAX_VERTICES)
        return FAIL(error, RBFS_BAD_INPUT, "the file names more vertices than a graph can have");
    ids->vertices = ids->direct_count + (uint32_t)above;
    ids->index_count = ids->texts.number_end;
    if (!(ids->bits_before = pages_map(ids->word_count * sizeof *ids->bits_before)) ||
        (ids->index_count &&
         !(ids->indexes = team_pages(team, ids->index_count * sizeof *ids->indexes))))
        return FAIL_MEMORY(error);
    TRY(prepare_names(self, &bits_before, error));
    prefix_fill(&bits_before, index_direct, ids);
    prefix_fill(&texts, index_texts, self);
    for (size_t at = 0; at < self->alias_count; at++)
        ids->indexes[self->aliases[at].number] = id_set_vertex(ids, self->aliases[at].code);
    return RBFS_OK;
}

static rbfs_status finish(numbering *self, id_mode mode, uint64_t first_line, rbfs_error *error) {
    id_set *ids = self->ids;
    const loader *load = self->load;
    label_encoding encoding = labels_inspect(&ids->texts);
    if (encoding.padded && mode != IDS_EXACT)
        TRY(unpad_texts(self, error));
    intern_close(&ids->texts);
    self->count = entries_count(&ids->texts.entries);
    TRY(budget_require(2 * self->count * sizeof *self->order, ids->texts.entries.bytes,
                       "the list of ids", error));
    if (!(self->order = team_pages(load->task.team, self->count * sizeof *self->order)))
        return FAIL_MEMORY(error);
    id_stats found = id_stats_collect(&ids->texts, self->order);
    TRY(id_stats_check(&found, load, mode, ids->direct_end || self->count > found.labels, error));
    self->numeric = mode == IDS_EXACT ? !found.non_canonical : !found.labels && mode != IDS_TEXT;
    TRY(number_vertices(self, error));
    if (mode == IDS_AUTO)
        id_stats_warn(&found, load, ids->vertices, self->merged, first_line);
    TRY(labels_check_encoding(&encoding, load, error));
    /* Ids such as postcodes keep their leading zeros by becoming labels, unless two spellings
     * have been merged. */
    bool keeps_zeros = mode == IDS_AUTO && found.leading_zeros.entry && !self->merged;
    if (!self->count || (self->numeric && !keeps_zeros))
        return RBFS_OK;
    TRY(labels_build(load, &ids->texts, &encoding, ids->indexes, ids->vertices, &ids->names,
                     error));
    /* Distinct texts can be canonically equivalent only if one has a character from U+0300 up. */
    if (!encoding.beyond_latin || mode == IDS_EXACT)
        return RBFS_OK;
    return accents_check(load, &ids->names, ids->direct_count, self->order, self->count, error);
}

rbfs_status id_set_finish(id_set *ids, const loader *load, id_mode mode, uint64_t first_line,
                          rbfs_error *error) {
    numbering self = {ids, load};
    rbfs_status status = finish(&self, mode, first_line, error);
    free(self.aliases);
    pages_unmap(self.order, self.count * sizeof *self.order);
    intern_free(&ids->texts);
    return status;
}
