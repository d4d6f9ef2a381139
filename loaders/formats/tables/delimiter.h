#ifndef LOADERS_FORMATS_TABLES_DELIMITER_H
#define LOADERS_FORMATS_TABLES_DELIMITER_H

#include "loaders/text/records.h"

/* Completes `form` from a file's first lines. A delimiter that is already set is kept.
 * `default_delimiter` is the one that the format suggests. With `forced` (--format was given) it is
 * used regardless, except that CSV may still have any delimiter other than blanks. */
void delimiter_detect(span lines, char default_delimiter, bool forced, dialect *form);

/* Reads the value of --delimiter. */
rbfs_status delimiter_parse(const char *option, char *delimiter, rbfs_error *error);

#endif
