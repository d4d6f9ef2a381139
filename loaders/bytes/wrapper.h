/* Compression and archives. A wrapper defines one wrapper_type, and wrapper.c lists it. */
#ifndef LOADERS_BYTES_WRAPPER_H
#define LOADERS_BYTES_WRAPPER_H

#include "loaders/bytes/stream.h"

typedef struct wrapper_type {
    const char *extension;
    bool (*recognises)(span head);
    /* Pushes the stream of what is inside. After a failure, *top is still to be closed. */
    rbfs_status (*open)(stream **top, rbfs_error *error);

    /* Optional. Appends a frame that stands alone; frames end to end make a valid file.
     * `encoder` starts as NULL, and belongs to one thread. */
    rbfs_status (*compress_frame)(void **encoder, span content, buffer *frame, rbfs_error *error);
    void (*free_encoder)(void *encoder); /* optional */
    span opening, closing;               /* optional: written before and after the frames */
} wrapper_type;

/* Takes off wrappers, known by their first bytes, up to and with the first archive. */
rbfs_status wrappers_open(stream **top, rbfs_error *error);

/* The wrapper that a file name ends with, or NULL. Shortens the name by its extension. */
const wrapper_type *wrapper_named(span *file_name);

/* Whether a zip starts, or is named, as a document of Office Open XML, which is a format and no
 * wrapper. */
bool zip_is_document(span head, span name);

/* Pushes the archive of a zip that is all in memory, and must outlive it. *top gives its name. */
rbfs_status zip_open_bytes(stream **top, span bytes, rbfs_error *error);

#define OFFICE_DOCUMENT "an office document, but no workbook as Excel writes it; save it as CSV"

#endif
