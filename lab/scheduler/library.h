/* Shared libraries that are loaded from memory, and the source lines of their code. */
#ifndef LAB_SCHEDULER_LIBRARY_H
#define LAB_SCHEDULER_LIBRARY_H

#include "base/common/text.h"
#include "lab/instrumented/runtime.h"

typedef struct lab_library {
    void *handle;   /* from dlopen; a library is never unloaded */
    int descriptor; /* of its file in memory */
    uintptr_t base, end;
    bool has_thread_locals;

    /* Its global variables, and a copy of them as they were after loading. */
    char *globals, *initial_globals;
    size_t global_bytes;
    const lab_runtime **runtime; /* NULL unless it is instrumented */
} lab_library;

rbfs_status library_load(lab_library *self, span image, rbfs_error *error);

/* Makes the present values of its variables those that library_connect resets them to. */
void library_save_globals(const lab_library *self);

/* Resets an instrumented library's variables, and connects it to a runtime, or with NULL, none. */
void library_connect(const lab_library *self, const lab_runtime *runtime);

static inline bool library_has_global(const lab_library *self, const void *address) {
    return (uintptr_t)address - (uintptr_t)self->globals < self->global_bytes;
}

typedef struct source_line {
    char text[160]; /* "queue.c:42", or an offset if the line is not known */
} source_line;

/* Fills in the line for each address of `codes` that lies in this library, and leaves the other
 * lines as they are. It runs addr2line, and gives offsets if that is missing. */
void library_find_lines(const lab_library *self, const void *const *codes, size_t count,
                        source_line *lines);

#endif
