/* What is learnt about a graph once, as the last step of loading it, for the searches' sake. */
#ifndef GRAPHS_PREPROCESS_PREPROCESS_H
#define GRAPHS_PREPROCESS_PREPROCESS_H

#include "base/machine/team.h"
#include "graphs/graph.h"

/* Fills in the fields that graph.h leaves to it. A failure destroys *graph and clears it. */
rbfs_status graph_preprocess(rbfs_graph **graph, thread_team *team, rbfs_error *error);

/* Each adds an aid to a graph whose shape it suits. Aids only buy speed, so one that finds no
 * memory to spare is left out. */
void add_hub_hints(rbfs_graph *graph, thread_team *team);
void add_bitmap_lists(rbfs_graph *graph, thread_team *team);
void add_delta_rows(rbfs_graph *graph, thread_team *team);

/* For them. NULL unless the memory is there twice over, since the search will need some too. */
void *index_pages(thread_team *team, size_t bytes);

enum { PREPROCESS_GRAIN = 1 << 14 }; /* vertices */

#endif
