/* Recognises files that are passed by mistake, such as a web page from a failed download. Without
 * this they could be read as an edge list with text labels. */
#ifndef LOADERS_FORMATS_UNSUPPORTED_H
#define LOADERS_FORMATS_UNSUPPORTED_H

#include "loaders/formats/format.h"

/* Each returns a phrase that completes "FILE is ..." and says what to do, or NULL if the file may
 * be a graph. */
const char *unsupported_by_bytes(span head);
const char *unsupported_by_name(span file_name);
const char *unsupported_by_text(const format_probe *probe);

#endif
