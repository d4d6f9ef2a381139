/* Compression and archives. A wrapper defines one wrapper_type, and wrapper.c lists it. */
#ifndef LOADERS_BYTES_WRAPPER_H
#define LOADERS_BYTES_WRAPPER_H

#include "loaders/bytes/stream.h"

enum { MEMBER_NAME = 512 };

/* Which file of an archive to read. */
typedef struct member_choice {
    const char *wanted;       /* NULL picks the one that looks like a graph */
    char opened[MEMBER_NAME]; /* empty if there was no archive */
    char better[MEMBER_NAME]; /* after a failure: a later file that should have been picked */
    bool among_others;        /* that could have been graphs */
} member_choice;

typedef struct wrapper_type {
    const char *extension;
    bool (*recognises)(span head);
    /* Pushes the stream of what is inside. After a failure, *top is still to be closed. */
    rbfs_status (*open)(stream **top, member_choice *member, rbfs_error *error);

    /* Optional. Appends a frame that stands alone; frames end to end make a valid file.
     * `encoder` starts as NULL, and belongs to one thread. */
    rbfs_status (*pack)(void **encoder, span content, buffer *frame, rbfs_error *error);
    void (*free_encoder)(void *encoder); /* optional */
    span opening, closing;               /* optional: written before and after the frames */
} wrapper_type;

/* Takes off every wrapper, known by its first bytes. */
rbfs_status wrappers_open(stream **top, member_choice *member, rbfs_error *error);

/* The wrapper that a file name ends with, or NULL. Shortens the name by its extension. */
const wrapper_type *wrapper_named(span *file_name);

#endif
