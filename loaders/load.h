/* One load, as the formats see it. */
#ifndef LOADERS_LOAD_H
#define LOADERS_LOAD_H

#include "loaders/bytes/slice.h"
#include "loaders/bytes/unpack.h"
#include "loaders/share.h"

#include <inttypes.h>

typedef struct loader {
    task_context task; /* its notes reach the user only if the load succeeds */
    rbfs_graph_options options;
    input_file *file;
    stream *input;       /* what is inside the wrappers */
    const char *name;    /* for messages */
    uint64_t lines_read; /* taken off `input` so far */
    bool recoded;        /* `input` was turned into UTF-8, whatever the text says of itself */
    graph_origin origin;
    load_share *share; /* or NULL */
    bool sliced;       /* `input` is this process's slice of the rows, */
    bool noted;        /* and there has been a note since */
} loader;

/* For a format whose rows can be read apart, before the first. Mostly it does nothing. */
static inline void load_slice(loader *load) {
    const load_share *share = load->share;
    load->sliced = share_is_sliced(share) && !*load->origin.member &&
                   stream_slice(load->input, load->file, share->slice, share->slices);
    load->noted = false;
}

/* Every format keeps its edges in such a store, until share_build. */
static inline rbfs_status load_store(const loader *load, edge_store *store, edge_kind kind,
                                     unsigned workers, rbfs_error *error) {
    return share_is_sliced(load->share) && !load->sliced
               ? GIVE_UP_SLICE(error)
               : share_store(load->share, store, kind, workers, error);
}

static inline rbfs_status load_progress(const loader *load, rbfs_error *error) {
    return task_progress(&load->task, "reading", input_file_fraction(load->file), error);
}

/* Finds a flag's value among three words, of which the first is the default. */
static inline rbfs_status load_choose_word(const char *flag, const char *given,
                                           const char *const words[3], int *choice,
                                           rbfs_error *error) {
    for (*choice = 0; *choice < 3; ++*choice)
        if (!given || span_is(span_of(given), words[*choice]))
            return RBFS_OK;
    return FAIL(error, RBFS_INVALID, "%s takes %s, %s or %s, not '%s'", flag, words[1], words[2],
                words[0], text_excerpt(span_of(given)).text);
}

#define REFUSE_LINE(load, error, ...) REFUSE(error, (load)->name, (load)->lines_read, __VA_ARGS__)

#endif
