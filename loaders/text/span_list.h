/* A growing list of copied texts, for those that are needed after their line is gone. */
#ifndef LOADERS_TEXT_SPAN_LIST_H
#define LOADERS_TEXT_SPAN_LIST_H

#include "base/common/text.h"
#include "base/machine/budget.h"

#include <stdlib.h>

/* Zeroed memory is an empty list. */
typedef struct span_list {
    buffer text;
    size_t *ends;
    size_t count, capacity;
} span_list;

static inline rbfs_status span_list_add(span_list *list, const span *texts, size_t count,
                                        rbfs_error *error) {
    TRY(budget_reserve(&list->ends, &list->capacity, list->count + count, sizeof *list->ends,
                       error));
    for (size_t at = 0; at < count; at++) {
        TRY(budget_append(&list->text, texts[at].text, texts[at].length, error));
        list->ends[list->count++] = list->text.length;
    }
    return RBFS_OK;
}

static inline span span_list_at(const span_list *list, size_t at) {
    size_t start = at ? list->ends[at - 1] : 0;
    return (span){list->text.bytes + start, list->ends[at] - start};
}

static inline void span_list_free(span_list *list) {
    free(list->text.bytes);
    free(list->ends);
}

#endif
