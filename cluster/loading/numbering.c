/* Numbers the ids of all slices by a distributed sample sort. An id's vertex is its index among all
 * distinct ids in ascending order, just as if one machine had read the whole file.
 *
 * Each rank is responsible for one range of ids, chosen by regular sampling (Shi and Schaeffer
 * 1992). Every rank sends it the sorted ids that it has in that range. The rank merges those lists,
 * and answers each id with its index. */
#include "cluster/loading/numbering.h"

#include "base/common/assert.h"
#include "base/common/sort.h"

#include <stdlib.h>

/* The distinct ids in a range: how many there are, the lowest and the highest. */
typedef struct id_range {
    uint64_t count, first, last;
} id_range;

typedef struct id_merge {
    rank_set *ranks;
    const loaded_edges *slice;
    buffer distinct; /* the distinct ids of this rank's range, in ascending order */
    id_range whole;
    uint32_t *vertex_of; /* for each of the slice's own numbers, the whole graph's vertex */
} id_merge;

/* Returns the samples of all ranks in ascending order, or NULL if memory runs out. */
static keyed *sorted_samples(const rank_set *ranks, size_t *count) {
    keyed *samples = alloc_array(ranks->count, ranks->count * sizeof *samples);
    *count = 0;
    for (const buffer *in = ranks->in; samples && in < ranks->in + ranks->count; in++)
        for (size_t at = 0; at < in->length / sizeof(uint64_t); at++)
            samples[(*count)++] = (keyed){((const uint64_t *)(const void *)in->bytes)[at]};
    if (samples)
        sort_keyed(samples, *count);
    return samples;
}

/* Exchanges samples to choose the ranges, and then writes each of the slice's ids into the message
 * for its range's rank. */
static rbfs_status send_ids(const id_merge *self, rbfs_error *error) {
    rank_set *ranks = self->ranks;
    const vertex_names *ids = self->slice->slice_ids;
    size_t own = self->slice->vertices, count;
    for (size_t at = 0; own && at < ranks->count; at++)
        for (buffer *out = ranks->out; out < ranks->out + ranks->count; out++)
            if (!buffer_append(
                    out, &(uint64_t){names_number(ids, (uint32_t)(own * at / ranks->count))}, 8))
                return FAIL_MEMORY(error);
    TRY(ranks_exchange(ranks, NULL, error));
    keyed *samples = sorted_samples(ranks, &count);
    bool fits = samples;
    for (size_t at = 0, rank = 0; fits && at < own; at++) {
        uint64_t id = names_number(ids, (uint32_t)at);
        ASSERT(!at || names_number(ids, (uint32_t)at - 1) < id);
        while (rank + 1 < ranks->count && id >= samples[count * (rank + 1) / ranks->count].key)
            rank++;
        fits = buffer_append(&ranks->out[rank], &id, sizeof id);
    }
    free(samples);
    return fits ? RBFS_OK : FAIL_MEMORY(error);
}

/* Returns the next id to merge from a rank's list, or NULL at its end. Each merged id has been
 * answered, so the length of the answer gives the position in the list. */
static const uint64_t *next_id(const rank_set *ranks, unsigned rank) {
    size_t done = ranks->out[rank].length / sizeof(uint32_t) * sizeof(uint64_t);
    return done < ranks->in[rank].length ? (const void *)(ranks->in[rank].bytes + done) : NULL;
}

/* Merges the received lists, and answers each id with its index within this rank's range. Returns
 * false if memory runs out. */
static bool merge(id_merge *self) {
    rank_set *ranks = self->ranks;
    for (uint32_t index = 0;; index++) {
        const uint64_t *smallest = NULL, *next;
        for (unsigned rank = 0; rank < ranks->count; rank++)
            if ((next = next_id(ranks, rank)) && (!smallest || *next < *smallest))
                smallest = next;
        if (!smallest)
            return true;
        if (!buffer_append(&self->distinct, smallest, sizeof *smallest))
            return false;
        for (unsigned rank = 0; rank < ranks->count; rank++)
            if ((next = next_id(ranks, rank)) && *next == *smallest &&
                !buffer_append(&ranks->out[rank], &index, sizeof index))
                return false;
    }
}

/* Receives the answers, and turns each into a vertex by adding the number of ids in all lower
 * ranges. */
static rbfs_status receive_vertices(id_merge *self, rbfs_error *error) {
    rank_set *ranks = self->ranks;
    /* Where each rank's answers end in `vertex_of`. This is stored after its last entry. */
    uint32_t *ends = self->vertex_of + self->slice->vertices;
    TRY(ranks_exchange(ranks, NULL, error));
    for (size_t rank = 0, done = 0; rank < ranks->count; ends[rank++] = (uint32_t)done) {
        if (ranks->in[rank].length)
            memcpy(self->vertex_of + done, ranks->in[rank].bytes, ranks->in[rank].length);
        done += ranks->in[rank].length / sizeof *self->vertex_of;
    }
    ranks_free_buffers(ranks);
    const uint64_t *ids = (const void *)self->distinct.bytes;
    size_t count = self->distinct.length / sizeof *ids;
    id_range own = count ? (id_range){count, ids[0], ids[count - 1]} : (id_range){0};
    TRY(ranks_allgather(ranks, &own, sizeof own, error));
    id_range *whole = &self->whole;
    for (unsigned rank = 0, at = 0; rank < ranks->count; rank++) {
        for (; at < ends[rank]; at++)
            self->vertex_of[at] += (uint32_t)whole->count;
        const id_range *range = ranks_received(ranks, rank);
        if (range->count)
            *whole = (id_range){whole->count + range->count,
                                whole->count ? whole->first : range->first, range->last};
    }
    return whole->count - 1 < MAX_VERTICES ? RBFS_OK : GIVE_UP_SLICE(error);
}

/* Ids without gaps need no table of names. Otherwise rank 0 gathers all the ids. */
static rbfs_status name_vertices(const id_merge *self, vertex_names *names, rbfs_error *error) {
    id_range whole = self->whole;
    if (whole.last - whole.first == whole.count - 1) {
        names->first = whole.first;
        return RBFS_OK;
    }
    if (!self->ranks->own) {
        *names = (vertex_names){NAMES_NUMBERS, .values = alloc_array(whole.count, 8)};
        if (!names->values)
            return FAIL_MEMORY(error);
    }
    return ranks_gather(self->ranks, self->distinct.bytes, self->distinct.length, names->values,
                        error);
}

/* Runs twice. Before `vertex_of` exists, it renames the reader's codes to the slice's own numbers.
 * Afterwards it renames those numbers to the whole graph's vertices. */
static void rename_chunks(void *context, size_t begin, size_t end) {
    const id_merge *self = context;
    const edge_renamer *renamer = self->slice->renamer;
    for (const edge_chunk *chunk = self->slice->store->chunks + begin; begin++ < end; chunk++) {
        if (!self->vertex_of && renamer)
            renamer->rename(renamer, (uint32_t *)chunk->edges, 2 * chunk->count);
        for (edge *next = chunk->edges; self->vertex_of && next < chunk->edges + chunk->count;
             next++)
            *next = (edge){self->vertex_of[next->from], self->vertex_of[next->to]};
    }
}

static rbfs_status merge_numberings(id_merge *self, thread_team *team, rbfs_error *error) {
    rank_set *ranks = self->ranks;
    const loaded_edges *slice = self->slice;
    team_for(team, slice->store->chunk_count, 2, rename_chunks, self);
    TRY(send_ids(self, error));
    names_free(slice->slice_ids);
    TRY(ranks_exchange(ranks, NULL, error));
    if (!merge(self) ||
        !(self->vertex_of = alloc_array((size_t)slice->vertices + ranks->count, sizeof(uint32_t))))
        return FAIL_MEMORY(error);
    TRY(receive_vertices(self, error));
    team_for(team, slice->store->chunk_count, 2, rename_chunks, self);
    return name_vertices(self, slice->slice_ids, error);
}

rbfs_status numbering_merge(rank_set *ranks, thread_team *team, const loaded_edges *slice,
                            uint32_t *vertices, rbfs_error *error) {
    id_merge self = {ranks, slice};
    rbfs_status status = merge_numberings(&self, team, error);
    *vertices = (uint32_t)self.whole.count;
    free(self.distinct.bytes);
    free(self.vertex_of);
    return status;
}
