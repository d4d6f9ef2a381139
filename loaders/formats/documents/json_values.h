/* JSON a value at a time. The caller steps through the outer objects and arrays, and Jansson parses
 * each value that it asks for, so memory never holds the whole tree.
 *
 * Jansson refuses numbers past 2^63, Python's NaN and Infinity, and text that is not UTF-8. So it
 * gets those, and all other numbers, as marked strings, which only the functions here can read. */
#ifndef LOADERS_FORMATS_DOCUMENTS_JSON_VALUES_H
#define LOADERS_FORMATS_DOCUMENTS_JSON_VALUES_H

#include "loaders/formats/documents/scanner.h"

#include <jansson.h>

/* The caller releases the value, which is NULL after a failure. The scanner's token line is where
 * it starts. */
rbfs_status json_read_value(scanner *in, json_t **value, rbfs_error *error);

/* For a value of any size. Only its quotes and brackets are checked. */
rbfs_status json_skip_value(scanner *in, rbfs_error *error);

/* Each is called with the scanner at a value, and must get past it. An element has no key. */
typedef rbfs_status json_visitor(void *context, span key, rbfs_error *error);

/* For the object or array that the scanner is at. */
rbfs_status json_visit(scanner *in, json_visitor *visit, void *context, rbfs_error *error);

/* A number as the file spells it. The text is NULL for any other value, and for none. */
span json_number_text(const json_t *value);

/* A string, as far as it is ASCII, or a number, or else a word for the kind of value. */
span json_brief_text(const json_t *value);

/* Appends a string's own bytes, a number spelt plainly, or an array as Python prints a tuple.
 * Appends nothing for what cannot be an id. False if memory runs out. */
bool json_format_id(const json_t *value, buffer *text);

#endif
