/* What formats share that declare their size: vertices 1 to n, and a count of edges. */
#ifndef LOADERS_FORMATS_SIZE_HEADER_H
#define LOADERS_FORMATS_SIZE_HEADER_H

#include "loaders/formats/format.h"
#include "loaders/text/lines.h"

/* Refuses, at the line just read, a count of vertices that is past the limit or that a file with
 * so few edges could only use to waste memory. */
rbfs_status size_header_check(const loader *load, uint64_t vertices, uint64_t edges,
                              rbfs_error *error);

/* The first line that is neither empty nor starts with one of the marks; its text is NULL if there
 * is none. */
span first_content_line(span lines, const char *comment_marks);
rbfs_status size_header_read_line(loader *load, const char *comment_marks, span *line,
                                  rbfs_error *error);

/* A body with one edge on each line. */
typedef struct entry_format {
    uint64_t vertices, entries;
    const char *noun;             /* what the format calls its entries */
    const char *prefixes;         /* letters of which one starts each entry; may be empty */
    const char *ignored_prefixes; /* that start other lines */
    bool may_list_twice;          /* some files count an edge once but list it both ways */
    edge_kind kind;               /* to read; a weight follows the two ends */
    /* The rows, columns and entries on the body's first line, if that may be the true size line
     * and not an entry; otherwise zeros. */
    uint64_t alternative_size[3];
} entry_format;

rbfs_status size_header_check_square(const loader *load, const uint64_t size[2], rbfs_error *error);

rbfs_status size_header_read_entries(loader *load, const entry_format *body, rbfs_graph **graph,
                                     rbfs_error *error);

#endif
