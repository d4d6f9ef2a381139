/* Finds the longest shortest path that starts in one strongly connected component. */
#ifndef MEASURES_DIAMETER_COMPONENT_H
#define MEASURES_DIAMETER_COMPONENT_H

#include "measures/diameter/state.h"

/* A vertex, and the largest distance from it (FORWARD) and to it (BACKWARD). */
typedef struct pivot {
    uint32_t vertex;
    double eccentricity[2];
} pivot;

/* Searches from a vertex and to it. The vertices that both searches reach are its component. */
rbfs_status pivot_search(diameter_state *state, uint32_t vertex, pivot *found, rbfs_error *error);

/* Call this straight after pivot_search. It goes on until no shortest path from the component can
 * be longer than the longest found. */
rbfs_status component_eliminate(diameter_state *state, pivot first, rbfs_error *error);

#endif
