/* Two texts are canonically equivalent if their canonical decompositions are equal (Unicode
 * Standard Annex 15). The labels are sorted by a hash of their decomposition, so only labels
 * with the same hash need to be compared. */
#include "loaders/ids/accents.h"

#include "base/common/clock.h"
#include "base/machine/budget.h"
#include "loaders/ids/position.h"
#include "loaders/ids/team_sort.h"

#include <stdlib.h>
#include <utf8proc.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* utf8proc takes quadratic time over a run of combining marks, so a label with a longer run than
 * the annex's stream-safe format allows is not decomposed. */
enum { MAX_COMBINING_MARKS = 30, FORM_POINTS = 2 * MAX_LABEL_BYTES, GRAIN = 1 << 13 };

typedef struct comparison {
    const vertex_names *names;
    uint32_t first;
    size_t count;
    uint64_t seed;
    keyed *hashes;
    /* These two are relaxed, because they are read only after the workers have joined. `pair` is
     * the earliest equivalent pair: the later label's index in the high 32 bits and the earlier
     * label's in the low 32. It is UINT64_MAX while there is none. */
    _Atomic uint64_t pair;
    atomic_bool failed;
} comparison;

static span label_at(const comparison *self, size_t index) {
    return names_get(self->names, self->first + (uint32_t)index, NULL);
}

static bool needs_decomposing(span label) {
    bool ascii = true;
    for (size_t at = 0, marks = 0; at < label.length;) {
        utf8proc_int32_t point;
        utf8proc_ssize_t length = utf8proc_iterate((const utf8proc_uint8_t *)label.text + at,
                                                   (utf8proc_ssize_t)(label.length - at), &point);
        utf8proc_category_t kind = length > 1 ? utf8proc_category(point) : UTF8PROC_CATEGORY_CN;
        marks = kind == UTF8PROC_CATEGORY_MN || kind == UTF8PROC_CATEGORY_MC ? marks + 1 : 0;
        if (length < 1 || marks > MAX_COMBINING_MARKS)
            return false;
        ascii &= length == 1;
        at += (size_t)length;
    }
    return !ascii;
}

/* Returns the label's canonical decomposition in UTF-8, or the label itself if it is not
 * decomposed. `scratch` has space for FORM_POINTS code points. */
static span decomposed(span label, utf8proc_int32_t *scratch) {
    if (!needs_decomposing(label))
        return label;
    utf8proc_ssize_t length =
        utf8proc_decompose((const utf8proc_uint8_t *)label.text, (utf8proc_ssize_t)label.length,
                           scratch, FORM_POINTS, UTF8PROC_DECOMPOSE);
    length = length < 0 || length >= FORM_POINTS ? -1 : utf8proc_reencode(scratch, length, 0);
    return length < 0 ? label : (span){(const char *)scratch, (size_t)length};
}

static utf8proc_int32_t *alloc_scratch(comparison *self, size_t forms) {
    utf8proc_int32_t *scratch = alloc_array(forms * FORM_POINTS, sizeof *scratch);
    if (!scratch)
        atomic_store_explicit(&self->failed, true, memory_order_relaxed);
    return scratch;
}

static void hash_labels(void *context, size_t begin, size_t end) {
    comparison *self = context;
    utf8proc_int32_t *scratch = alloc_scratch(self, 1);
    for (size_t at = begin; scratch && at < end; at++) {
        span form = decomposed(label_at(self, at), scratch);
        self->hashes[at] =
            (keyed){XXH3_64bits_withSeed(form.text, form.length, self->seed), (uint32_t)at};
    }
    free(scratch);
}

/* Pairs each label with the nearest earlier label that is equivalent to it. That is enough to
 * find the earliest pair, whose later label has only one equivalent before it. */
static void pair_labels(void *context, size_t begin, size_t end) {
    comparison *self = context;
    const keyed *hashes = self->hashes;
    utf8proc_int32_t *scratch = alloc_scratch(self, 2);
    for (size_t at = begin; scratch && at < end; at++)
        for (size_t other = at; other-- && hashes[other].key == hashes[at].key;)
            if (span_equal(
                    decomposed(label_at(self, hashes[at].index), scratch),
                    decomposed(label_at(self, hashes[other].index), scratch + FORM_POINTS))) {
                shared_minimum64(&self->pair,
                                 (uint64_t)hashes[at].index << 32 | hashes[other].index);
                break;
            }
    free(scratch);
}

static bool compare(comparison *self, thread_team *team) {
    team_for(team, self->count, GRAIN, hash_labels, self);
    if (self->failed || !team_sort_keyed(team, self->hashes, self->count))
        return false;
    team_for(team, self->count, GRAIN, pair_labels, self);
    return !self->failed;
}

rbfs_status accents_check(const loader *load, const vertex_names *names, uint32_t first,
                          const keyed *positions, size_t count, rbfs_error *error) {
    TRY(budget_require(2 * count * sizeof(keyed), 0, "the list of ids", error));
    comparison self = {names, first, count, clock_nanoseconds(), .pair = UINT64_MAX};
    self.hashes = team_pages(load->task.team, count * sizeof *self.hashes);
    bool compared = self.hashes && compare(&self, load->task.team);
    pages_unmap(self.hashes, count * sizeof *self.hashes);
    if (!compared)
        return FAIL_MEMORY(error);
    uint64_t pair = self.pair;
    if (pair != UINT64_MAX)
        task_note(&load->task,
                  "%s:%" PRIu64 ": '%s' differs from the label on line %" PRIu64
                  " only in Unicode normalisation, as with two spellings of an accent, but they "
                  "are read as two vertices; to join them, pass the file through "
                  "`uconv -f utf-8 -t utf-8 -x nfc`",
                  load->name, position_line(positions[pair >> 32].key),
                  text_excerpt(label_at(&self, pair >> 32)).text,
                  position_line(positions[(uint32_t)pair].key));
    return RBFS_OK;
}
