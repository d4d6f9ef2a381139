#ifndef LOADERS_FORMATS_CSR_SLICE_H
#define LOADERS_FORMATS_CSR_SLICE_H

#include "graphs/edges.h"
#include "graphs/graph.h"

/* The edges of a mapped .csr file whose lists have not been checked, for a process that reads only
 * some batches. It checks what it reads. */
typedef struct csr_slice {
    edge_source base;
    const rbfs_graph *stored;
    const char *name; /* for messages */
} csr_slice;

csr_slice csr_slice_of(const rbfs_graph *stored, const char *name);

/* A page that has been read counts as the process's memory until this gives it back. */
void csr_release_pages(const rbfs_graph *stored);

#endif
