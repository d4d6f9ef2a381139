#include "loaders/formats/csr_slice.h"

#include "loaders/formats/csr_check.h"

#include <sys/mman.h>

enum { KEPT_BATCHES = 32 };

void csr_forget_pages(const rbfs_graph *stored) {
    (void)madvise(stored->image, stored->image_bytes, MADV_DONTNEED); /* it only saves memory */
}

/* Whatever the offsets are, a batch starts no earlier than the one before, so all are checked. */
static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    const csr_slice *self = (csr_slice *)source;
    const rbfs_graph *stored = self->base.graph;
    if (batch->number % KEPT_BATCHES == 0)
        csr_forget_pages(stored);
    bool last = batch->number + 1 == source->batches;
    const char *fault = csr_check_lists(stored, graph_source_start(&self->base, batch->number),
                                        last ? stored->vertices
                                             : graph_source_start(&self->base, batch->number + 1));
    return fault ? csr_damaged(self->name, fault, error) : self->fill_checked(source, batch, error);
}

csr_slice csr_slice_of(const rbfs_graph *stored, const char *name) {
    csr_slice slice = {graph_source_of(stored, false), .name = name};
    slice.fill_checked = slice.base.base.fill;
    slice.base.base.fill = fill;
    return slice;
}
