/* The halo exchange of the level-synchronous search. Between two levels, the parts tell each other
 * which shared vertices they have found (as in Gluon: Dathathri et al., PLDI 2018). A top-down or
 * bottom-up step needs only its own part, so each rank takes whichever step is cheapest there.
 *
 * In a first exchange, a part sends each ghost that it has found to the owner (an update), and each
 * owned vertex that it has found to the ranks that hold a ghost of it (a broadcast). In a second
 * exchange, the owners broadcast the vertices that they learnt of only from the updates.
 *
 * Invariant: when a level ends, a vertex has its distance either in every part that holds it, or in
 * none. A part never finds a vertex that already has a distance, so a vertex is sent from one rank
 * to another at most once. */
#include "cluster/searching/halo.h"

#include "search/kernels/top_down.h"
#include "search/levels/frontier.h"

/* The flags of an exchange, which are combined over all ranks by OR. */
enum {
    FOUND_ANY = 1,    /* a part has found a vertex in this level */
    FOUND_TARGET = 2, /* a part has reached the target */
    FOUND_GHOST = 4,  /* a part is sending updates, so a second exchange may be needed */
    UNFINISHED = 8,   /* a part will exchange again before this level ends */
};

static rbfs_status add_found(rank_halo *halo, const uint32_t *vertices, size_t count) {
    level_exchange *self = &halo->levels;
    self->flags |= count ? FOUND_ANY : 0;
    if (!vertex_array_reserve(&self->found, count))
        return RBFS_NO_MEMORY;
    const uint64_t *shared = halo->part->shared;
    uint32_t *kept = self->found.vertices + self->found.count;
    for (size_t at = 0; at < count; at++)
        kept += bitmap_has(shared, *kept = vertices[at]);
    self->found.count = (size_t)(kept - self->found.vertices);
    return RBFS_OK;
}

/* Moves the ghosts in `found` to the lists for their owners, and leaves the owned vertices there.
 * Returns false if memory runs out. */
static bool move_ghosts_to_owners(const graph_part *part, level_exchange *self) {
    size_t own = 0;
    for (size_t at = 0; at < self->found.count; at++) {
        uint32_t local = self->found.vertices[own] = self->found.vertices[at];
        if (part_owns(part, local)) {
            own++;
            continue;
        }
        uint32_t global = part_to_global(part, local);
        if (!vertex_array_push(&self->lists[part_owner(part, global)], global))
            return false;
    }
    self->ghosts_found += self->found.count - own;
    self->flags |= own < self->found.count ? FOUND_GHOST : 0;
    self->found.count = own;
    return true;
}

/* Appends to `list` the global ids of those vertices in `own` of which `rank` holds a ghost.
 * Returns false if memory runs out. */
static bool add_ghosted(const graph_part *part, unsigned rank, const uint32_t *own, size_t count,
                        vertex_array *list) {
    const uint64_t *ghosted = part->ghosted_by[rank];
    if (!ghosted || !vertex_array_reserve(list, count))
        return !ghosted;
    uint32_t *kept = list->vertices + list->count, own_first = part->own_first,
             global_first = part->bounds[part->ranks->own];
    for (size_t at = 0; at < count; at++) {
        ASSERT(part_owns(part, own[at]));
        *kept = own[at] - own_first + global_first;
        kept += bitmap_has(ghosted, own[at] - own_first);
    }
    list->count = (size_t)(kept - list->vertices);
    return true;
}

static bool write_list(rank_set *ranks, unsigned rank, vertex_array *list) {
    size_t count = list->count;
    list->count = 0;
    return !count || vertex_set_write(&ranks->out[rank], list->vertices, count);
}

/* Writes the updates and the broadcasts for each rank as two separate sets. The two ranks' ranges
 * of ids may lie far apart, and one bitmap would have to span the gap. */
static bool write_found(const graph_part *part, level_exchange *self) {
    if (!move_ghosts_to_owners(part, self))
        return false;
    for (unsigned rank = 0; rank < part->ranks->count; rank++) {
        vertex_array *list = &self->lists[rank];
        if (!write_list(part->ranks, rank, list) ||
            !add_ghosted(part, rank, self->found.vertices, self->found.count, list) ||
            !write_list(part->ranks, rank, list))
            return false;
    }
    self->found.count = 0;
    return true;
}

/* Converts global ids to local ids, in place. */
static ALWAYS_INLINE void localise_inline(const graph_part *part, uint32_t *set, size_t count) {
    const vertex_subset held = part->held;
    for (size_t at = 0; at < count; at++)
        set[at] = subset_index(&held, set[at]);
}

static void localise_portable(const graph_part *part, uint32_t *set, size_t count) {
    localise_inline(part, set, count);
}

#ifdef __x86_64__
/* The same code, compiled to use the POPCNT instruction. */
TARGET_AVX2 static void localise_avx2(const graph_part *part, uint32_t *set, size_t count) {
    localise_inline(part, set, count);
}
#endif

/* Gives `distance` to the vertices in `scratch` that have none yet. A set holds either only
 * vertices that this rank owns, or only its ghosts. Newly reached owned vertices are listed for the
 * broadcast to every rank but the sender. */
static bool receive_set(rank_halo *halo, unsigned from, uint32_t distance) {
    const graph_part part = *halo->part;
    level_exchange *self = &halo->levels;
    uint32_t *set = self->scratch.vertices;
    size_t count = self->scratch.count;
    if (!vertex_array_reserve(&self->arrived, count))
        return false;
    VECTOR_PICK_AVX2(halo->request->vectors, localise)(&part, set, count);
    uint32_t *claimed = self->arrived.vertices + self->arrived.count;
    count = claim_unreached(halo->map->distances, distance, set, count, claimed);
    self->arrived.count += count;
    bool own = part_owns(&part, *set), fits = true;
    ASSERT(!count || part_owns(&part, claimed[count - 1]) == own);
    self->ghosts_found += own ? 0 : count;
    for (unsigned rank = 0; own && fits && rank < part.ranks->count; rank++)
        fits = rank == from || add_ghosted(&part, rank, claimed, count, &self->lists[rank]);
    return fits;
}

static rbfs_status exchange(rank_halo *halo, uint32_t distance, uint32_t *flags) {
    rank_set *ranks = halo->part->ranks;
    TRY(ranks_exchange(ranks, flags, NULL));
    for (unsigned rank = 0; rank < ranks->count; rank++)
        for (size_t at = 0; at < ranks->in[rank].length;)
            if (!vertex_set_read(&ranks->in[rank], &at, &halo->levels.scratch) ||
                !receive_set(halo, rank, distance))
                return RBFS_NO_MEMORY;
    return RBFS_OK;
}

static rbfs_status broadcast_updates(rank_halo *halo, uint32_t distance) {
    rank_set *ranks = halo->part->ranks;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        if (!write_list(ranks, rank, &halo->levels.lists[rank]))
            return RBFS_NO_MEMORY;
    return exchange(halo, distance, NULL);
}

/* Sends what this part has found, and leaves what the others have found in `arrived`. *flags comes
 * back combined over all ranks. */
static rbfs_status exchange_found(rank_halo *halo, uint32_t distance, uint32_t *flags) {
    level_exchange *self = &halo->levels;
    uint32_t target = halo->request->target;
    self->arrived.count = 0;
    if (!write_found(halo->part, self))
        return RBFS_NO_MEMORY;
    *flags |= self->flags;
    if (target != RBFS_NO_VERTEX && map_reaches(halo->map, target))
        *flags |= FOUND_TARGET;
    TRY(exchange(halo, distance, flags));
    /* With only two ranks, the sender of an update holds the only ghost, so there is nothing to
     * broadcast. */
    return *flags & FOUND_GHOST && halo->part->ranks->count > 2 ? broadcast_updates(halo, distance)
                                                                : RBFS_OK;
}

/* Worker 0 runs this for all workers. A rank that takes a bottom-up step comes here twice in a
 * level: after its own vertices, and after its ghosts. So the other ranks exchange again too. */
static rbfs_status exchange_level(rank_halo *halo, level_worker *worker, bool partial) {
    level_exchange *self = &halo->levels;
    const search_side *side = current_side(worker);
    uint32_t distance = side->depth + 1, flags;
    for (unsigned other = 0; other < worker->barrier.workers; other++) {
        const level_summary *found = barrier_summary_of(&worker->barrier, other);
        TRY(found->status);
        TRY(add_found(halo, found->vertices, found->count));
    }
    do {
        flags = partial ? UNFINISHED : 0;
        TRY(exchange_found(halo, distance, &flags));
        self->flags = flags & UNFINISHED ? flags & FOUND_ANY : 0;
        level_append(worker, self->arrived.vertices, self->arrived.count);
        /* After a bitmap step, the next one expects the whole frontier in the map's bitmap. */
        for (size_t at = 0; side->bitmap_depth == distance && at < self->arrived.count; at++)
            bitmap_set(side->map->reached, self->arrived.vertices[at]);
    } while (flags & UNFINISHED && !partial);
    worker->found.is_last = !(flags & FOUND_ANY) || flags & FOUND_TARGET;
    if (!partial && !worker->found.is_last && distance < request_max_hops(halo->request))
        self->ghosts_expanded = self->ghosts_found;
    return RBFS_OK;
}

void level_exchange_run(level_worker *worker, bool partial) {
    rank_halo *halo = halo_of(worker->request);
    size_t *exchanged = &halo->workers[worker->barrier.index].exchanged;
    size_t count = worker->found.count - *exchanged;
    barrier_wait(&worker->barrier, &(level_summary){count ? level_found(worker) + *exchanged : NULL,
                                                    count, .status = worker->found.status});
    rbfs_status status = worker->barrier.index ? RBFS_OK : exchange_level(halo, worker, partial);
    *exchanged = partial ? worker->found.count : 0;
    if (status != RBFS_OK) {
        worker->found.status = status;
        map_touch_all(current_side(worker)->map);
    }
}
