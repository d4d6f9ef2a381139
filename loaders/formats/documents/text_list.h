/* Numbers distinct strings from 0, in order of first appearance. It is for a single-threaded parser
 * that needs each number at once; loaders/ids/intern.h does the same a batch at a time. */
#ifndef LOADERS_FORMATS_DOCUMENTS_TEXT_LIST_H
#define LOADERS_FORMATS_DOCUMENTS_TEXT_LIST_H

#include "loaders/text/span_list.h"

#define NOT_LISTED UINT32_MAX

/* Zeroed memory is an empty list. */
typedef struct text_list {
    span_list texts;
    uint32_t count;  /* of `texts`; below 2^31 */
    uint64_t *slots; /* 0 if free; else a 32-bit hash in the high half, and number + 1 in the low */
    size_t slot_count;
    uint64_t seed;
} text_list;

/* Gives the text's number, adding the text if necessary. It was new if its number equals the
 * `count` from before the call. */
rbfs_status text_list_add(text_list *self, span text, uint32_t *number, rbfs_error *error);
/* Returns the text's number, or NOT_LISTED. */
uint32_t text_list_find(const text_list *self, span text);
void text_list_free(text_list *self);

static inline span text_list_at(const text_list *self, uint32_t number) {
    return span_list_at(&self->texts, number);
}

#endif
