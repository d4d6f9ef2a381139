/* An .xlsx file's zip, and the parts that say where its sheets and strings are. */
#ifndef LOADERS_FORMATS_XLSX_WORKBOOK_H
#define LOADERS_FORMATS_XLSX_WORKBOOK_H

#include "loaders/load.h"
#include "loaders/text/xml.h"

/* The second is for the zip, for its shared strings, and for a sheet as CSV. */
enum { MAX_SHEETS = 1024, MAX_WORKBOOK_BYTES = 1 << 30, PART_PATH = 256 };

typedef struct workbook_sheet {
    char name[PART_PATH], id[PART_PATH];
    char path[PART_PATH]; /* empty for a chart or the like */
    bool hidden, is_empty;
} workbook_sheet;

/* Starts zeroed, but for `load`. */
typedef struct workbook {
    loader *load;
    buffer zip;
    stream *parts; /* the archive, while it is walked */
    char path[PART_PATH], strings_path[PART_PATH];
    char part_name[FILE_NAME]; /* for messages */
    workbook_sheet *sheets;
    size_t sheet_count, sheet_capacity;
    bool awaits_calculation; /* its writer asks for all formulas to be worked out anew */
} workbook;

/* Takes all of the load's input. Close the workbook even after a failure. */
rbfs_status workbook_open(workbook *self, rbfs_error *error);
void workbook_close(workbook *self);

rbfs_status workbook_read_part(workbook *self, const char *path, const xml_handler *handler,
                               rbfs_error *error);

/* Finds the sheets that are empty. */
rbfs_status workbook_find_empty_sheets(workbook *self, rbfs_error *error);

/* Makes room in a buffer, within the limit and the machine's memory. */
rbfs_status workbook_reserve(const workbook *self, buffer *bytes, size_t more, rbfs_error *error);

/* Appends a text without its _xHHHH_ escapes, which never makes it longer. There must be room. */
void put_unescaped(buffer *to, span text);

#endif
