#include "loaders/bytes/wrapper.h"

enum { MAGIC_BYTES = 512, MAX_WRAPPERS = 6 };

extern const wrapper_type zstd_wrapper, gzip_wrapper, xz_wrapper, bzip2_wrapper, tar_wrapper,
    zip_wrapper;

static const wrapper_type *const types[] = {&zstd_wrapper,  &gzip_wrapper, &xz_wrapper,
                                            &bzip2_wrapper, &tar_wrapper,  &zip_wrapper};

static const wrapper_type *recognise(span head) {
    for (size_t at = 0; at < COUNT_OF(types); at++)
        if (types[at]->recognises(head))
            return types[at];
    return NULL;
}

static int depth_of(const stream *top) {
    int depth = 0;
    while ((top = top->inner))
        depth++;
    return depth;
}

rbfs_status wrappers_open(stream **top, rbfs_error *error) {
    do {
        span head;
        TRY(stream_peek(*top, MAGIC_BYTES, &head, error));
        const wrapper_type *type = recognise(head);
        if (!type || zip_is_document(head, span_of((*top)->name)))
            break;
        if (depth_of(*top) >= MAX_WRAPPERS)
            return REFUSE(error, (*top)->name, 0, "is wrapped more than %d times; unpack it first",
                          MAX_WRAPPERS);
        TRY(type->open(top, error));
    } while (!(*top)->next_member);
    return RBFS_OK;
}

const wrapper_type *wrapper_named(span *file_name) {
    for (size_t at = 0; at < COUNT_OF(types); at++) {
        if (span_ends(*file_name, types[at]->extension)) {
            file_name->length -= strlen(types[at]->extension);
            return types[at];
        }
    }
    return NULL;
}
