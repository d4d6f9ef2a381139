/* The last step of mapping ids to vertices (see ids.h). */
#ifndef LOADERS_IDS_NUMBERING_H
#define LOADERS_IDS_NUMBERING_H

#include "loaders/ids/ids.h"

/* Gives each code a vertex and each vertex a name, and frees the id table. Call it after the
 * workers have finished. `first_line` is the line number of the first edge. */
rbfs_status id_set_finish(id_set *ids, const loader *load, id_mode mode, uint64_t first_line,
                          rbfs_error *error);

#endif
