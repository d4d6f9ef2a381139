/* The exact search goes level by level, and between two levels the parts agree on their shared
 * vertices (as in Gluon: Dathathri et al., PLDI 2018). Each step, top-down or bottom-up, needs only
 * its own part, so each rank takes whichever is cheapest there.
 *
 * A part sends each copy that it has found to the owner, and each own vertex to the parts with a
 * copy. In a second exchange, an owner passes on to those what it has only just heard of.
 *
 * Invariant: when a level ends, a vertex has its distance in every part that holds it, or in none.
 * So the copies are the sieve: a vertex goes from one rank to another at most once. */
#include "cluster/searching/border.h"

#include "search/kernels/claim.h"

/* The flags of an exchange. */
enum { FOUND_ANY = 1, FOUND_TARGET = 2, FOUND_COPY = 4, UNFINISHED = 8 };

static rbfs_status add_found(search_halo *base, const uint32_t *vertices, size_t count) {
    level_state *self = &((rank_border *)base)->levels;
    self->flags |= count ? FOUND_ANY : 0;
    if (!vertex_array_reserve(&self->found, count))
        return RBFS_NO_MEMORY;
    const uint64_t *shared = base->shared;
    uint32_t *kept = self->found.vertices + self->found.count;
    for (size_t at = 0; at < count; at++)
        kept += bitmap_has(shared, *kept = vertices[at]);
    self->found.count = (size_t)(kept - self->found.vertices);
    return RBFS_OK;
}

/* Moves the copies among the found to their owners' lists, and returns false for lack of memory. */
static bool sort_out_copies(const graph_part *part, level_state *self) {
    size_t own = 0;
    for (size_t at = 0; at < self->found.count; at++) {
        uint32_t local = self->found.vertices[own] = self->found.vertices[at];
        if (part_owns(part, local)) {
            own++;
            continue;
        }
        uint32_t whole = part_to_whole(part, local);
        if (!vertex_array_push(&self->lists[part_owner(part, whole)], whole))
            return false;
    }
    self->copies_found += self->found.count - own;
    self->flags |= own < self->found.count ? FOUND_COPY : 0;
    self->found.count = own;
    return true;
}

/* Adds those own vertices that a rank has a copy of. */
static bool add_copied(const graph_part *part, unsigned rank, const uint32_t *own, size_t count,
                       vertex_array *list) {
    const uint64_t *copied = part->copied_by[rank];
    if (!copied || !vertex_array_reserve(list, count))
        return !copied;
    uint32_t *kept = list->vertices + list->count, own_first = part->own_first,
             whole_first = part->bounds[part->ranks->own];
    for (size_t at = 0; at < count; at++) {
        *kept = own[at] - own_first + whole_first;
        kept += bitmap_has(copied, own[at] - own_first);
    }
    list->count = (size_t)(kept - list->vertices);
    return true;
}

static bool put_list(rank_set *ranks, unsigned rank, vertex_array *list) {
    size_t count = list->count;
    list->count = 0;
    return !count || vertex_set_put(&ranks->out[rank], list->vertices, count);
}

/* Two sets a rank, since the ids of its range and of ours may lie far apart. */
static bool write_found(const graph_part *part, level_state *self) {
    if (!sort_out_copies(part, self))
        return false;
    for (unsigned rank = 0; rank < part->ranks->count; rank++) {
        vertex_array *list = &self->lists[rank];
        if (!put_list(part->ranks, rank, list) ||
            !add_copied(part, rank, self->found.vertices, self->found.count, list) ||
            !put_list(part->ranks, rank, list))
            return false;
    }
    self->found.count = 0;
    return true;
}

static ALWAYS_INLINE void localise_inline(const graph_part *part, uint32_t *set, size_t count) {
    const vertex_subset held = part->held;
    for (size_t at = 0; at < count; at++)
        set[at] = subset_place(&held, set[at]);
}

static void localise_portable(const graph_part *part, uint32_t *set, size_t count) {
    localise_inline(part, set, count);
}

#ifdef __x86_64__
/* The same code, but with an instruction for counting bits. */
TARGET_AVX2 static void localise_avx2(const graph_part *part, uint32_t *set, size_t count) {
    localise_inline(part, set, count);
}
#endif

/* A set is all own vertices, or all copies. */
static bool take_set(rank_border *border, unsigned from, uint32_t distance) {
    const graph_part part = *border->part;
    level_state *self = &border->levels;
    uint32_t *set = self->scratch.vertices;
    size_t count = self->scratch.count;
    if (!vertex_array_reserve(&self->arrived, count))
        return false;
    VECTOR_PICK_AVX2(border->request->vectors, localise)(&part, set, count);
    uint32_t *won = self->arrived.vertices + self->arrived.count;
    count = claim_unreached(border->map->distances, distance, set, count, won);
    self->arrived.count += count;
    bool own = part_owns(&part, *set), fits = true;
    self->copies_found += own ? 0 : count;
    for (unsigned rank = 0; own && fits && rank < part.ranks->count; rank++)
        fits = rank == from || add_copied(&part, rank, won, count, &self->lists[rank]);
    return fits;
}

static rbfs_status exchange(rank_border *border, uint32_t distance, uint32_t *flags) {
    rank_set *ranks = border->part->ranks;
    TRY(ranks_exchange(ranks, flags, NULL));
    for (unsigned rank = 0; rank < ranks->count; rank++)
        for (size_t at = 0; at < ranks->in[rank].length;)
            if (!vertex_set_take(&ranks->in[rank], &at, &border->levels.scratch) ||
                !take_set(border, rank, distance))
                return RBFS_NO_MEMORY;
    return RBFS_OK;
}

static rbfs_status pass_on(rank_border *border, uint32_t distance) {
    rank_set *ranks = border->part->ranks;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        if (!put_list(ranks, rank, &border->levels.lists[rank]))
            return RBFS_NO_MEMORY;
    return exchange(border, distance, NULL);
}

static rbfs_status trade(search_halo *base, halo_level *level) {
    rank_border *border = (rank_border *)base;
    level_state *self = &border->levels;
    uint32_t target = border->request->target;
    self->arrived.count = 0;
    if (!write_found(border->part, self))
        return RBFS_NO_MEMORY;
    uint32_t flags = self->flags | (level->unfinished ? UNFINISHED : 0);
    if (target != RBFS_NO_VERTEX && map_reaches(border->map, target))
        flags |= FOUND_TARGET;
    TRY(exchange(border, level->distance, &flags));
    /* Of two ranks, the finder has the only copy. */
    if (flags & FOUND_COPY && border->part->ranks->count > 2)
        TRY(pass_on(border, level->distance));
    *level = (halo_level){level->distance, flags & UNFINISHED, self->arrived.vertices,
                          self->arrived.count, !(flags & FOUND_ANY) || flags & FOUND_TARGET};
    self->flags = level->unfinished ? flags & FOUND_ANY : 0;
    if (!level->unfinished && !level->last && level->distance < request_max_hops(border->request))
        self->copies_expanded = self->copies_found;
    return RBFS_OK;
}

void levels_start(rank_border *border) {
    border->levels.copies_found = border->levels.copies_expanded = 0;
}

bool levels_open(rank_border *border) {
    border->base.add_found = add_found;
    border->base.trade = trade;
    return (border->levels.lists = alloc_zeroed(border->part->ranks->count, sizeof(vertex_array)));
}

void levels_close(rank_border *border) {
    level_state *self = &border->levels;
    for (unsigned rank = 0; self->lists && rank < border->part->ranks->count; rank++)
        free(self->lists[rank].vertices);
    free(self->lists);
    free(self->found.vertices);
    free(self->scratch.vertices);
    free(self->arrived.vertices);
}
