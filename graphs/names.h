/* Vertex names: the ids or labels that the input used, and that all output shows. */
#ifndef GRAPHS_NAMES_H
#define GRAPHS_NAMES_H

#include "base/common/text.h"

enum { MAX_LABEL_BYTES = 65535, NUMBER_TEXT = 24 };

/* Dense names are consecutive numbers, and need no array. The enum's values are stored in .csr
 * files, so they must not change. */
typedef enum name_kind { NAMES_DENSE = 0, NAMES_NUMBERS = 1, NAMES_LABELS = 2 } name_kind;

/* Zeroed memory names each vertex by its index. */
typedef struct vertex_names {
    name_kind kind;
    uint64_t first; /* dense: the id of vertex 0 */
    /* Numbers: each vertex's id, in ascending order. Labels: the offset of each label in `text`,
     * followed by the total length. */
    uint64_t *values;
    char *text; /* labels: UTF-8, concatenated with no separators */
} vertex_names;

void names_free(vertex_names *names);

/* Returns false if memory runs out. The caller must free the copy even then. */
bool names_copy(vertex_names *copy, const vertex_names *names, uint32_t vertices);

/* Returns a vertex's numeric id. The names must not be labels. */
static inline uint64_t names_number(const vertex_names *names, uint32_t vertex) {
    return names->kind == NAMES_DENSE ? names->first + vertex : names->values[vertex];
}

/* Whether a text can be a label: 1 to MAX_LABEL_BYTES bytes of valid UTF-8, with no zero byte. */
bool is_valid_label(span text);

/* Returns a vertex's name as text. A number is formatted into `digits`, which labels do not use. */
span names_get(const vertex_names *names, uint32_t vertex, char digits[NUMBER_TEXT]);

/* Returns UINT32_MAX if no vertex has the name. Among labels it takes linear time. */
uint32_t names_find(const vertex_names *names, uint32_t vertices, span name);

/* The lengths of `values` and `text`. */
size_t names_value_count(name_kind kind, uint32_t vertices);
size_t names_text_bytes(const vertex_names *names, uint32_t vertices);

/* Parses a non-negative integer in any of the ways that programs write one: 12, 012, +12, 12.0,
 * 1.2e+01. */
bool names_parse_number(span text, uint64_t *value);

#endif
