#ifndef LOADERS_FORMATS_XLSX_SHEET_H
#define LOADERS_FORMATS_XLSX_SHEET_H

#include "loaders/formats/xlsx/workbook.h"

typedef struct sheet_text {
    buffer csv;                 /* a line for each row; free it even after a failure */
    uint64_t first_invalid_row; /* the first with an error or a formula without a value, or 0 */
    bool warn_of_invalid;       /* such cells fill a whole row, or stand in most rows */
} sheet_text;

/* Fills a zeroed text. `name` is for messages. */
rbfs_status sheet_read(workbook *book, const workbook_sheet *sheet, const char *name,
                       sheet_text *text, rbfs_error *error);

#endif
