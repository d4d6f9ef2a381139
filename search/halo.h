/* How a search of one part of a graph keeps in touch with those of the other parts.
 *
 * Each edge is in exactly one part, and a vertex is in every part that has one of its edges. One of
 * those owns it, and the others hold copies. A part is a graph like any other, so the engines
 * search it as they would a whole one, and only tell the border what befalls the shared vertices.
 *
 * Vertices have the part's own numbers here. One thread calls the border at a time. A failure may
 * be that of another part. */
#ifndef SEARCH_HALO_H
#define SEARCH_HALO_H

#include "search/results/distance_map.h"

struct search_request;
typedef struct search_halo search_halo;

typedef struct halo_level {
    uint32_t distance;
    bool unfinished; /* this part will trade again in this level; it comes back for any part */
    /* The border gives these the distance. They last until its next call. */
    const uint32_t *arrived;
    size_t arrived_count;
    bool last; /* no part has found a vertex in this level, or one has found the target */
} halo_level;

/* From a copy to its owner, it is an offer of a distance. From an owner to its copies, it is an
 * order to expand the vertex at that distance. */
typedef struct halo_message {
    uint64_t distance; /* as the maps store it */
    uint32_t vertex;
} halo_message;

enum { HALO_POLL_MESSAGES = 1 << 12 }; /* the most that come at once */

typedef struct halo_poll {
    /* How this part stands. */
    bool idle;     /* it has no work at all */
    double stand;  /* the least distance that its workers have in hand */
    double target; /* the target's distance so far; it comes back as the least of any part */

    halo_message *letters;
    size_t letter_count;
    double horizon; /* the furthest distance to expand for now */
    bool stop;      /* all work is done, or some part has ended its run */
} halo_poll;

struct search_halo {
    uint32_t own_first, own_count;
    const uint64_t *shared; /* a bit for each copy, and each own vertex that has one */
    bool needs_wide;        /* some part's map is, and all must be alike */

    /* Returns when all parts are ready to run. */
    rbfs_status (*start)(search_halo *self, const struct search_request *request,
                         distance_map *map);

    /* For the exact search. All parts add what they have found, and then trade. */
    rbfs_status (*add_found)(search_halo *self, const uint32_t *vertices, size_t count);
    rbfs_status (*trade)(search_halo *self, halo_level *level);

    /* For a search over a queue. Neither of the first two waits for another part. */
    rbfs_status (*post)(search_halo *self, const halo_message *letters, size_t count);
    void (*poll)(search_halo *self, halo_poll *news);
    /* After the run, however it ended. Returns how it ended for all parts. `target` is as above. */
    rbfs_status (*finish)(search_halo *self, rbfs_status status, double *target);
};

static inline bool halo_owns(const search_halo *border, uint32_t vertex) {
    return vertex - border->own_first < border->own_count;
}

#endif
