/* The GraphML writer. Functions that return a bool return false if memory runs out. */
#ifndef LOADERS_FORMATS_DOCUMENTS_GRAPHML_H
#define LOADERS_FORMATS_DOCUMENTS_GRAPHML_H

#include "loaders/formats/format.h"

extern const format_type graphml_format;

rbfs_status graphml_check_names(const rbfs_graph *graph, rbfs_error *error);
bool graphml_put_header(const rbfs_graph *graph, buffer *text);
bool graphml_put_vertices(const rbfs_graph *graph, const edge_batch *batch, buffer *text);
bool graphml_put_edges(const rbfs_graph *graph, const edge_batch *batch, buffer *text);

/* Returns a variant of the format that adds a search's results to the vertices. Its `put_vertices`
 * takes each vertex as an edge to its nearest source, with the distance as the weight. A vertex at
 * an infinite distance gets neither attribute. */
format_type graphml_with_distances(bool with_sources);

#endif
