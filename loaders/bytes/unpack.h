/* Opens a path and finds the bytes to parse: it removes compression, chooses a member of an
 * archive, and joins a folder of part files. */
#ifndef LOADERS_BYTES_UNPACK_H
#define LOADERS_BYTES_UNPACK_H

#include "base/machine/task.h"
#include "loaders/bytes/input_file.h"
#include "loaders/bytes/members.h"

enum { MEMBER_NAME_BYTES = 512, FILE_NAME_BYTES = 1024 };

typedef struct unpacked {
    input_file *file;
    stream *input;                  /* `read` may push streams on it, and need not close them */
    span file_name;                 /* without folders and wrappers' extensions */
    const char *wanted;             /* the part of --member that no archive matched, or NULL */
    char name[FILE_NAME_BYTES];     /* for messages */
    char member[MEMBER_NAME_BYTES]; /* as --member would name it; empty if there was no archive */
} unpacked;

typedef struct unpacker {
    /* Parses the content. It is called again if an archive turns out to have a better member,
     * and must then discard the result of the earlier call. */
    rbfs_status (*read)(void *context, unpacked *found, rbfs_error *error);
    void *context;
    const char *wanted; /* the value of --member, or NULL */

    /* The remaining fields are optional. `examine` classifies a member by its first bytes,
     * `head`; `whole` says that those are the entire member. */
    rbfs_status (*examine)(span file_name, span head, bool whole, member_content *content,
                           rbfs_error *error);
    bool (*knows_extension)(span file_name);
    const task_context *task; /* gets progress, and a note if the choice of member is uncertain */
} unpacker;

/* `path` may be "-" for standard input. `error` must not be NULL. After a failure, the caller
 * must discard the result of `read`, even if that succeeded. */
rbfs_status unpack(const char *path, const unpacker *caller, rbfs_error *error);

#endif
