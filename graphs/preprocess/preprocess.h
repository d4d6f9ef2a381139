/* Preprocessing, the last step of loading a graph. It computes the degree and weight statistics
 * that searches rely on, and adds the optional indexes of indexes.h. */
#ifndef GRAPHS_PREPROCESS_PREPROCESS_H
#define GRAPHS_PREPROCESS_PREPROCESS_H

#include "base/machine/team.h"
#include "graphs/graph.h"

/* Sets the fields that graph.h assigns to preprocessing. On failure, destroys *graph and sets it to
 * NULL. */
rbfs_status graph_preprocess(rbfs_graph **graph, thread_team *team, rbfs_error *error);

#endif
