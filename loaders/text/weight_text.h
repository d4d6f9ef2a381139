/* Weights as people and programs write them. */
#ifndef LOADERS_TEXT_WEIGHT_TEXT_H
#define LOADERS_TEXT_WEIGHT_TEXT_H

#include "base/common/text.h"

/* What a file is known to write before a fraction. That settles 1,200 and 1.200, where the mark
 * could also group thousands. Where it is unknown, only a point is trusted. */
typedef enum decimal_mark { MARK_UNKNOWN, MARK_POINT, MARK_COMMA } decimal_mark;

/* The mark that a cell leaves no doubt about, or MARK_UNKNOWN. */
decimal_mark weight_mark(span cell);

/* Returns NULL, or what is wrong with the cell and how to mend it. */
const char *weight_parse(span cell, decimal_mark mark, double *weight);

/* The same, failing with the file's name and the line. */
rbfs_status weight_read(const char *name, uint64_t line, span cell, decimal_mark mark,
                        double *weight, rbfs_error *error);

/* The inside of the {'key': value, ...} that NetworkX ends a row with. Its text is NULL if there is
 * none. */
span attributes_of(span record);

/* A key's value among those, or an empty text. */
span attribute_find(span attributes, span key);

#endif
