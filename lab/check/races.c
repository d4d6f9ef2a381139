#include "lab/check/races.h"

#include "base/common/memory.h"

#include <stdlib.h>
#include <string.h>

enum { WORD = 8, FIRST_TABLE_SIZE = 1 << 10 };

/* The latest access of one kind, by one worker, to some bytes of a word. */
typedef struct past_access {
    memory_access access;
    uint32_t time, next; /* `next` is an index plus 1, or 0 at the end of the list */
    uint8_t bytes;       /* a bit for each */
} past_access;

typedef struct shadow_word {
    uintptr_t number;
    uint32_t slot, first_access;
    uint32_t writers; /* a bit for the worker of the last store, and of each update since */
    vector_clock released;
} shadow_word;

static void join(vector_clock *clock, const vector_clock *other) {
    for (size_t at = 0; at < CHECK_MAX_WORKERS; at++)
        clock->of[at] = MAX(clock->of[at], other->of[at]);
}

void races_reset(race_detector *self) {
    for (size_t at = 0; at < self->word_count; at++)
        self->table[self->words[at].slot] = 0;
    self->word_count = self->access_count = 0;
    memset(self->workers, 0, sizeof self->workers);
    for (unsigned worker = 0; worker < CHECK_MAX_WORKERS; worker++)
        self->workers[worker].now.of[worker] = 1;
}

void races_free(race_detector *self) {
    free(self->words);
    free(self->accesses);
    free(self->table);
    *self = (race_detector){0};
}

static uint32_t slot_of(const race_detector *self, uintptr_t number) {
    size_t slot = number * 0x9e3779b97f4a7c15 >> 32 & (self->table_size - 1);
    while (self->table[slot] && self->words[self->table[slot] - 1].number != number)
        slot = (slot + 1) & (self->table_size - 1);
    return (uint32_t)slot;
}

static bool grow_table(race_detector *self) {
    size_t size = MAX(2 * self->table_size, FIRST_TABLE_SIZE);
    uint32_t *table = size <= UINT32_MAX ? alloc_zeroed(size, sizeof *table) : NULL;
    if (!table)
        return false;
    free(self->table);
    self->table = table;
    self->table_size = size;
    for (uint32_t at = 0; self->words && at < self->word_count; at++)
        table[self->words[at].slot = slot_of(self, self->words[at].number)] = at + 1;
    return true;
}

static shadow_word *find_word(const race_detector *self, uintptr_t number) {
    uint32_t index = self->table ? self->table[slot_of(self, number)] : 0;
    return index ? &self->words[index - 1] : NULL;
}

static shadow_word *make_word(race_detector *self, uintptr_t number) {
    shadow_word *word = find_word(self, number);
    if (word)
        return word;
    if ((2 * self->word_count >= self->table_size && !grow_table(self)) ||
        !array_reserve(&self->words, &self->word_capacity, self->word_count + 1, sizeof *word)) {
        self->out_of_memory = true;
        return NULL;
    }
    word = &self->words[self->word_count++];
    *word = (shadow_word){number, slot_of(self, number)};
    self->table[word->slot] = (uint32_t)self->word_count;
    return word;
}

static const memory_access *access_word(race_detector *self, shadow_word *word, uint8_t bytes,
                                        memory_access access) {
    const vector_clock *now = &self->workers[access.worker].now;
    past_access *same = NULL;
    for (uint32_t index = word->first_access; index; index = self->accesses[index - 1].next) {
        past_access *past = &self->accesses[index - 1];
        const memory_access *old = &past->access;
        if (past->bytes & bytes && (old->writes || access.writes) &&
            !(old->is_atomic && access.is_atomic) && past->time > now->of[old->worker])
            return old;
        if (past->bytes == bytes && old->worker == access.worker && old->writes == access.writes &&
            old->is_atomic == access.is_atomic)
            same = past;
    }
    if (access.frees) {
        *word = (shadow_word){word->number, word->slot};
    } else if (same) {
        *same = (past_access){access, now->of[access.worker], same->next, bytes};
    } else if (array_reserve(&self->accesses, &self->access_capacity, self->access_count + 1,
                             sizeof *same)) {
        self->accesses[self->access_count++] =
            (past_access){access, now->of[access.worker], word->first_access, bytes};
        word->first_access = (uint32_t)self->access_count;
    } else {
        self->out_of_memory = true;
    }
    return NULL;
}

const memory_access *races_access(race_detector *self, const void *address, size_t size,
                                  memory_access access) {
    const memory_access *earlier = NULL;
    for (uintptr_t at = (uintptr_t)address, end = at + size; at < end && !earlier;) {
        size_t count = MIN(WORD - at % WORD, end - at);
        shadow_word *word = access.frees ? find_word(self, at / WORD) : make_word(self, at / WORD);
        if (word)
            earlier = access_word(self, word, (uint8_t)(((1U << count) - 1) << at % WORD), access);
        at += count;
    }
    return earlier;
}

static bool acquires(int order) {
    return order != __ATOMIC_RELAXED && order != __ATOMIC_RELEASE;
}

static bool releases(int order) {
    return order == __ATOMIC_RELEASE || order == __ATOMIC_ACQ_REL || order == __ATOMIC_SEQ_CST;
}

void races_read(race_detector *self, unsigned worker, const void *address, size_t size, int order) {
    worker_clocks *clocks = &self->workers[worker];
    for (size_t offset = 0; offset < size; offset += WORD) {
        const shadow_word *word = find_word(self, ((uintptr_t)address + offset) / WORD);
        if (word)
            join(acquires(order) ? &clocks->now : &clocks->pending, &word->released);
    }
}

vector_clock races_begin_write(race_detector *self, unsigned worker, int order) {
    worker_clocks *clocks = &self->workers[worker];
    vector_clock passed_on = releases(order) ? clocks->now : clocks->fenced;
    clocks->now.of[worker] += releases(order);
    return passed_on;
}

/* A release sequence goes on through updates, and through later stores by the same worker. */
void races_end_write(race_detector *self, unsigned worker, const void *address, size_t size,
                     const vector_clock *passed_on, bool is_update) {
    for (size_t offset = 0; offset < size; offset += WORD) {
        shadow_word *word = make_word(self, ((uintptr_t)address + offset) / WORD);
        if (!word)
            return;
        if (is_update || size < WORD || word->writers >> worker & 1)
            join(&word->released, passed_on);
        else
            word->released = *passed_on;
        word->writers = (is_update ? word->writers : 0) | 1U << worker;
    }
}

void races_fence(race_detector *self, unsigned worker, int order) {
    worker_clocks *clocks = &self->workers[worker];
    if (acquires(order))
        join(&clocks->now, &clocks->pending);
    if (releases(order))
        clocks->fenced = races_begin_write(self, worker, order);
}
