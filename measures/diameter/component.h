/* The longest shortest path that starts in one strongly connected component. */
#ifndef MEASURES_DIAMETER_COMPONENT_H
#define MEASURES_DIAMETER_COMPONENT_H

#include "measures/diameter/state.h"

/* A vertex, and the largest distance from it (FORWARD) and to it (BACKWARD). */
typedef struct pivot {
    uint32_t vertex;
    double eccentricity[2];
} pivot;

/* Searches both runners. The vertices that both searches eccentricity are the pivot's component. */
rbfs_status pivot_search(diameter_state *state, uint32_t vertex, pivot *found, rbfs_error *error);

/* Goes on from that search, until no path from the component can be longer than the state's
 * longest. */
rbfs_status component_eliminate(diameter_state *state, pivot first, rbfs_error *error);

#endif
