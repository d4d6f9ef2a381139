/* Numbers the vertices. */
#ifndef LOADERS_IDS_NUMBERING_H
#define LOADERS_IDS_NUMBERING_H

#include "loaders/ids/ids.h"

/* Numbers and names the vertices. `first_line` is that of the first edge. */
rbfs_status id_set_finish(id_set *ids, const loader *load, id_mode mode, uint64_t first_line,
                          rbfs_error *error);

#endif
