/* The stream at the bottom: a file, a folder, or standard input. */
#ifndef LOADERS_BYTES_INPUT_FILE_H
#define LOADERS_BYTES_INPUT_FILE_H

#include "loaders/bytes/stream.h"

#include <stdatomic.h>

typedef struct input_file {
    stream base;
    int descriptor;
    bool is_folder;
    uint64_t size;      /* of a regular file read from its start, or a folder's files; or 0 */
    uint64_t slice_end; /* where a slice ends before the file does; or 0 */
    _Atomic uint64_t position; /* relaxed: one thread reads at a time, and others show progress */
} input_file;

/* `path` may be "-". Messages call the file `name`, which must outlive the stream. */
rbfs_status input_file_open(const char *path, const char *name, input_file **file,
                            rbfs_error *error);

/* The same for a path from an open folder, where "-" is a file like any other. */
rbfs_status input_file_open_in(int folder, const char *path, const char *name, input_file **file,
                               rbfs_error *error);

/* How much has been read, or a negative number if that is not known. */
double input_file_fraction(input_file *file);

#endif
