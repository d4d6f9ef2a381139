/* What is learnt about a graph once, as the last step of loading it, for the searches' sake. */
#ifndef GRAPHS_PREPROCESS_PREPROCESS_H
#define GRAPHS_PREPROCESS_PREPROCESS_H

#include "base/machine/team.h"
#include "graphs/graph.h"

/* Fills in the fields that graph.h leaves to it. A failure destroys *graph and clears it. */
rbfs_status graph_preprocess(rbfs_graph **graph, thread_team *team, rbfs_error *error);

#endif
