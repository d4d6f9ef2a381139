/* From a path to the bytes that matter: through wrappers, archives and folders of parts. */
#ifndef LOADERS_BYTES_UNPACK_H
#define LOADERS_BYTES_UNPACK_H

#include "base/machine/task.h"
#include "loaders/bytes/input_file.h"
#include "loaders/bytes/members.h"

enum { MEMBER_NAME_BYTES = 512, FILE_NAME = 1024 };

typedef struct unpacked {
    input_file *file;
    stream *input;                  /* the reader may push streams on it, and need not close them */
    span file_name;                 /* without folders and wrappers' endings */
    const char *wanted;             /* what is left of --member, or NULL */
    char name[FILE_NAME];           /* for messages */
    char member[MEMBER_NAME_BYTES]; /* as --member would name it; empty if there was no archive */
} unpacked;

typedef struct unpacker {
    /* May be called again, for a better member. Each call must drop what an earlier one made. */
    rbfs_status (*read)(void *context, unpacked *found, rbfs_error *error);
    void *context;
    const char *wanted; /* or NULL */

    /* Optional, as are the others: what the formats know. `whole` is whether the head is all. */
    rbfs_status (*examine)(span file_name, span head, bool whole, member_content *content,
                           rbfs_error *error);
    bool (*knows_extension)(span file_name);
    const task_context *task; /* gets progress, and a note if the choice is doubtful */
} unpacker;

/* `path` may be "-". After a failure, what was read must be dropped too. `error` is not NULL. */
rbfs_status unpack(const char *path, const unpacker *caller, rbfs_error *error);

#endif
