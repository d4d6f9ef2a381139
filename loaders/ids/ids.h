/* From the ids that a file uses to vertex indexes.
 *
 * While reading, an edge holds two codes. A small number written plainly is its own code and costs
 * one bit. Any other id is interned as text, and its code lies above those. Only at the end is it
 * known whether all ids are numbers; then the builder turns the codes into indexes.
 *
 * Vertices come in rising order of number, and labels after them in order of first appearance. */
#ifndef LOADERS_IDS_IDS_H
#define LOADERS_IDS_IDS_H

#include "base/common/bits.h"
#include "loaders/ids/intern.h"
#include "loaders/load.h"

#define DIRECT_IDS ((uint32_t)1 << 28)

#define EMPTY_ID "a vertex's id is empty or missing"

/* The first three are the values of --ids. With IDS_EXACT, ids are numbers only if each is spelt as
 * its number would be printed. No two spellings are ever one vertex, no padding is taken off, and
 * only a guess at the encoding is warned of. */
typedef enum id_mode { IDS_AUTO, IDS_NUMBERS, IDS_TEXT, IDS_EXACT } id_mode;

/* `option` may be NULL. */
rbfs_status id_mode_parse(const char *option, id_mode *mode, rbfs_error *error);

typedef struct id_set {
    edge_renamer renamer;
    uint64_t *present; /* a bit for each direct id */
    _Atomic uint32_t direct_end;
    intern_table texts;

    /* Set by id_set_finish. */
    uint32_t *bits_before; /* for each word of `present`, the bits set before it */
    uint32_t *indexes;     /* for each interned number */
    size_t word_count, index_count;
    uint32_t direct_count, vertices;
    vertex_names names; /* the caller may take these */
} id_set;

rbfs_status id_set_init(id_set *ids, thread_team *team, rbfs_error *error);
void id_set_free(id_set *ids); /* accepts a zeroed set */

/* Whether an id is its own code. */
static inline bool id_is_direct(span id, uint32_t *code) {
    if (!id.length || id.length > 9 || (id.text[0] == '0' && id.length > 1))
        return false;
    uint32_t value = 0;
    for (size_t at = 0; at < id.length; at++) {
        uint32_t digit = (uint32_t)(id.text[at] - '0');
        if (digit > 9)
            return false;
        value = 10 * value + digit;
    }
    if (value >= DIRECT_IDS)
        return false;
    *code = value;
    return true;
}

/* Notes the direct ids among some codes. For any worker. */
void id_set_mark_direct(id_set *ids, const uint32_t *codes, size_t count);

/* Completes the codes that `asked` stands for, and notes the batch's ids. For any worker. */
rbfs_status id_set_add(id_set *ids, edge_batch *batch, intern_worker *interner, rbfs_error *error);

static inline uint32_t id_set_vertex(const id_set *ids, uint32_t code) {
    if (code >= DIRECT_IDS)
        return ids->indexes[code - DIRECT_IDS];
    return bitmap_rank(ids->present, ids->bits_before, code);
}

/* What the builder needs for that, or NULL if the codes are the indexes. */
const edge_renamer *id_set_renamer(const id_set *ids);

#endif
