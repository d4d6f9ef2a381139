/* How a search of one part of a graph keeps in touch with those of the other parts.
 *
 * Each edge is in exactly one part, and a vertex is in every part that has one of its edges. One of
 * those owns it, and the others hold copies. A part is a graph like any other, so the engines
 * search it as they would a whole one, and only tell the border what befalls the shared vertices.
 *
 * Vertices have the part's own numbers here. One thread calls the border at a time. A failure may
 * be that of another part. */
#ifndef SEARCH_BORDER_H
#define SEARCH_BORDER_H

#include "search/distance_map.h"

struct search_request;
typedef struct search_border search_border;

typedef struct border_level {
    uint32_t distance;
    bool unfinished; /* this part will trade again in this level; it comes back for any part */
    /* The border gives these the distance. They last until its next call. */
    const uint32_t *arrived;
    size_t arrived_count;
    bool last; /* no part has found a vertex in this level, or one has found the target */
} border_level;

/* From a copy to its owner, it is an offer of a distance. From an owner to its copies, it is an
 * order to expand the vertex at that distance. */
typedef struct border_letter {
    uint64_t distance; /* as the maps store it */
    uint32_t vertex;
} border_letter;

enum { BORDER_LETTERS = 1 << 12 }; /* the most that come at once */

typedef struct border_poll {
    /* How this part stands. */
    bool idle;     /* it has no work at all */
    double stand;  /* the least distance that its workers have in hand */
    double target; /* the target's distance so far; it comes back as the least of any part */

    border_letter *letters;
    size_t letter_count;
    double horizon; /* the furthest distance to expand for now */
    bool stop;      /* all work is done, or some part has ended its run */
} border_poll;

struct search_border {
    uint32_t own_first, own_count;
    const uint64_t *shared; /* a bit for each copy, and each own vertex that has one */
    bool needs_wide;        /* some part's map is, and all must be alike */

    /* Returns when all parts are ready to run. */
    rbfs_status (*start)(search_border *self, const struct search_request *request,
                         distance_map *map);

    /* For the exact search. All parts add what they have found, and then trade. */
    rbfs_status (*add_found)(search_border *self, const uint32_t *vertices, size_t count);
    rbfs_status (*trade)(search_border *self, border_level *level);

    /* For a search over a queue. Neither of the first two waits for another part. */
    rbfs_status (*post)(search_border *self, const border_letter *letters, size_t count);
    void (*poll)(search_border *self, border_poll *news);
    /* After the run, however it ended. Returns how it ended for all parts. `target` is as above. */
    rbfs_status (*finish)(search_border *self, rbfs_status status, double *target);
};

static inline bool border_owns(const search_border *border, uint32_t vertex) {
    return vertex - border->own_first < border->own_count;
}

#endif
