/* A hash table with open addressing and linear probing, kept at most three quarters full. */
#include "loaders/formats/documents/text_list.h"

#include "base/common/clock.h"
#include "base/machine/budget.h"
#include "graphs/graph.h"

#include <stdlib.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FIRST_SLOTS = 64 };

static uint32_t hash_of(const text_list *self, span text) {
    return (uint32_t)XXH3_64bits_withSeed(text.text, text.length, self->seed);
}

/* The slot that holds the text, or the free one where it would go. */
static uint64_t *probe(const text_list *self, span text, uint32_t hash) {
    for (size_t at = hash;; at++) {
        uint64_t *slot = &self->slots[at & (self->slot_count - 1)];
        if (!*slot ||
            (*slot >> 32 == hash && span_equal(text_list_at(self, (uint32_t)*slot - 1), text)))
            return slot;
    }
}

static rbfs_status grow(text_list *self, rbfs_error *error) {
    size_t count = MAX(2 * self->slot_count, FIRST_SLOTS);
    TRY(budget_require(count * sizeof *self->slots, self->texts.text.length, "the names", error));
    uint64_t *slots = pages_map(count * sizeof *slots);
    if (!slots)
        return FAIL_MEMORY(error);
    for (size_t old = 0; old < self->slot_count; old++) {
        if (!self->slots[old])
            continue;
        size_t at = self->slots[old] >> 32;
        while (slots[at & (count - 1)])
            at++;
        slots[at & (count - 1)] = self->slots[old];
    }
    if (!self->slots)
        /* so that no file can be crafted to collide on every run */
        self->seed = clock_nanoseconds();
    pages_unmap(self->slots, self->slot_count * sizeof *slots);
    self->slots = slots;
    self->slot_count = count;
    return RBFS_OK;
}

rbfs_status text_list_add(text_list *self, span text, uint32_t *number, rbfs_error *error) {
    if (4 * (size_t)self->count >= 3 * self->slot_count)
        TRY(grow(self, error));
    uint32_t hash = hash_of(self, text);
    uint64_t *slot = probe(self, text, hash);
    if (!*slot) {
        if (self->count == MAX_VERTICES)
            return FAIL(error, RBFS_BAD_INPUT, "the file has more names than a graph can have");
        TRY(span_list_add(&self->texts, &text, 1, error));
        self->count++;
        *slot = (uint64_t)hash << 32 | self->count;
    }
    *number = (uint32_t)*slot - 1;
    return RBFS_OK;
}

uint32_t text_list_find(const text_list *self, span text) {
    return self->slots ? (uint32_t)*probe(self, text, hash_of(self, text)) - 1 : NOT_LISTED;
}

void text_list_free(text_list *self) {
    span_list_free(&self->texts);
    pages_unmap(self->slots, self->slot_count * sizeof *self->slots);
}
