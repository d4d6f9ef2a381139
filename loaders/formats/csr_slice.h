#ifndef LOADERS_FORMATS_CSR_SLICE_H
#define LOADERS_FORMATS_CSR_SLICE_H

#include "graphs/edges.h"
#include "graphs/graph.h"

/* An edge source over a mapped .csr file, for a process that reads only some of its batches. The
 * lists have not been validated beforehand, so it checks the ones that it reads. */
typedef struct csr_slice {
    edge_source base;
    const rbfs_graph *stored;
    const char *name; /* for messages */
} csr_slice;

csr_slice csr_slice_of(const rbfs_graph *stored, const char *name);

/* Drops the mapped pages that have been read, which otherwise count as the process's resident
 * memory. */
void csr_release_pages(const rbfs_graph *stored);

#endif
