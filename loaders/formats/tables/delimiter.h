#ifndef LOADERS_FORMATS_TABLES_DELIMITER_H
#define LOADERS_FORMATS_TABLES_DELIMITER_H

#include "loaders/text/records.h"

/* Finds what separates the cells in some lines from the start of a file, unless `form` has that.
 * `usual` is what the format's name suggests; with `forced`, it must be of that kind. */
void delimiter_detect(span lines, char default_delimiter, bool forced, dialect *form);

/* Reads the value of --delimiter. */
rbfs_status delimiter_parse(const char *option, char *delimiter, rbfs_error *error);

#endif
