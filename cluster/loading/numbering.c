/* A vertex is the place of its id among all ranks' ids, as if one had read them all. Each rank
 * takes a range of ids, chosen by regular sampling (Shi and Schaeffer 1992). It merges the sorted
 * runs that it gets, and answers each id with its place. */
#include "cluster/loading/numbering.h"

#include "base/common/sort.h"

#include <stdlib.h>

/* What a rank found in its range. */
typedef struct id_range {
    uint64_t count, first, last;
} id_range;

typedef struct uniting {
    rank_set *ranks;
    const loaded_edges *slice;
    buffer distinct; /* the ids of this rank's range */
    id_range whole;
    uint32_t *places; /* for each of the slice's ids */
} uniting;

/* Returns the samples of all ranks, in order; or NULL for lack of memory. */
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

static rbfs_status send_ids(const uniting *self, rbfs_error *error) {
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
        while (rank + 1 < ranks->count && id >= samples[count * (rank + 1) / ranks->count].key)
            rank++;
        fits = buffer_append(&ranks->out[rank], &id, sizeof id);
    }
    free(samples);
    return fits ? RBFS_OK : FAIL_MEMORY(error);
}

/* The answers so far say how much of a rank's run has been merged. */
static const uint64_t *next_id(const rank_set *ranks, unsigned rank) {
    size_t done = ranks->out[rank].length / sizeof(uint32_t) * sizeof(uint64_t);
    return done < ranks->in[rank].length ? (const void *)(ranks->in[rank].bytes + done) : NULL;
}

/* The answers count from the start of this rank's range. */
static bool merge(uniting *self) {
    rank_set *ranks = self->ranks;
    for (uint32_t place = 0;; place++) {
        const uint64_t *least = NULL, *next;
        for (unsigned rank = 0; rank < ranks->count; rank++)
            if ((next = next_id(ranks, rank)) && (!least || *next < *least))
                least = next;
        if (!least)
            return true;
        if (!buffer_append(&self->distinct, least, sizeof *least))
            return false;
        for (unsigned rank = 0; rank < ranks->count; rank++)
            if ((next = next_id(ranks, rank)) && *next == *least &&
                !buffer_append(&ranks->out[rank], &place, sizeof place))
                return false;
    }
}

/* Takes the answers, and then adds the ranges before each. */
static rbfs_status learn_places(uniting *self, rbfs_error *error) {
    rank_set *ranks = self->ranks;
    uint32_t *ends = self->places + self->slice->vertices;
    TRY(ranks_exchange(ranks, NULL, error));
    for (size_t rank = 0, done = 0; rank < ranks->count; ends[rank++] = (uint32_t)done) {
        if (ranks->in[rank].length)
            memcpy(self->places + done, ranks->in[rank].bytes, ranks->in[rank].length);
        done += ranks->in[rank].length / sizeof *self->places;
    }
    ranks_trim(ranks);
    const uint64_t *ids = (const void *)self->distinct.bytes;
    size_t count = self->distinct.length / sizeof *ids;
    id_range own = count ? (id_range){count, ids[0], ids[count - 1]} : (id_range){0};
    TRY(ranks_share(ranks, &own, sizeof own, error));
    id_range *whole = &self->whole;
    for (unsigned rank = 0, at = 0; rank < ranks->count; rank++) {
        for (; at < ends[rank]; at++)
            self->places[at] += (uint32_t)whole->count;
        const id_range *range = ranks_heard(ranks, rank);
        if (range->count)
            *whole = (id_range){whole->count + range->count,
                                whole->count ? whole->first : range->first, range->last};
    }
    return whole->count - 1 < MAX_VERTICES ? RBFS_OK : GIVE_UP_SLICE(error);
}

static rbfs_status name_vertices(const uniting *self, vertex_names *names, rbfs_error *error) {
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

/* Before there are places, to the slice's own numbers; and afterwards, on to those. */
static void rename_chunks(void *context, size_t begin, size_t end) {
    const uniting *self = context;
    const edge_renamer *renamer = self->slice->renamer;
    for (const edge_chunk *chunk = self->slice->store->chunks + begin; begin++ < end; chunk++) {
        if (!self->places && renamer)
            renamer->rename(renamer, chunk->edges, chunk->count);
        for (edge *next = chunk->edges; self->places && next < chunk->edges + chunk->count; next++)
            *next = (edge){self->places[next->from], self->places[next->to]};
    }
}

static rbfs_status unite(uniting *self, thread_team *team, rbfs_error *error) {
    rank_set *ranks = self->ranks;
    const loaded_edges *slice = self->slice;
    team_for(team, slice->store->chunk_count, 2, rename_chunks, self);
    TRY(send_ids(self, error));
    names_free(slice->slice_ids);
    TRY(ranks_exchange(ranks, NULL, error));
    if (!merge(self) ||
        !(self->places = alloc_array((size_t)slice->vertices + ranks->count, sizeof(uint32_t))))
        return FAIL_MEMORY(error);
    TRY(learn_places(self, error));
    team_for(team, slice->store->chunk_count, 2, rename_chunks, self);
    return name_vertices(self, slice->slice_ids, error);
}

rbfs_status numbering_unite(rank_set *ranks, thread_team *team, const loaded_edges *slice,
                            uint32_t *vertices, rbfs_error *error) {
    uniting self = {ranks, slice};
    rbfs_status status = unite(&self, team, error);
    *vertices = (uint32_t)self.whole.count;
    free(self.distinct.bytes);
    free(self.places);
    return status;
}
