#ifndef LOADERS_FORMATS_TABLES_DELIMITER_H
#define LOADERS_FORMATS_TABLES_DELIMITER_H

#include "loaders/formats/tables/row.h"

/* What separates the cells in some whole lines from the start of a file. `usual` is what the
 * file's name suggests. */
char delimiter_detect(span lines, char usual);

/* Reads the value of --delimiter. */
rbfs_status delimiter_parse(const char *option, char *delimiter, rbfs_error *error);

#endif
