/* Files that people pass by mistake, and that could otherwise be misread as lists of labels. */
#ifndef LOADERS_FORMATS_UNSUPPORTED_H
#define LOADERS_FORMATS_UNSUPPORTED_H

#include "loaders/formats/format.h"

/* What the file is and what to do, to follow the word "is"; or NULL if it may be a graph. */
const char *unsupported_by_bytes(span head);
const char *unsupported_by_name(span file_name);
const char *unsupported_by_text(const format_clue *clue);

#endif
