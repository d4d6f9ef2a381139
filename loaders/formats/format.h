/* File formats. A format defines one format_type, and format.c lists it. */
#ifndef LOADERS_FORMATS_FORMAT_H
#define LOADERS_FORMATS_FORMAT_H

#include "loaders/bytes/output_file.h"
#include "loaders/load.h"

typedef struct format_type format_type;

/* What a format is known by. */
typedef struct format_clue {
    span head;                /* the first bytes; of a text, whole lines */
    span start;               /* of a text: the same, and what was read of the next line */
    bool whole;               /* there is nothing more */
    bool table_flags;         /* the user has described rows and columns */
    bool weighted;            /* the user asks for weights */
    uint64_t size;            /* in bytes, or 0 if that is not known */
    const format_type *named; /* by the file's extension, or NULL */
} format_clue;

typedef enum kept_weights { WEIGHTS_ANY, WEIGHTS_INT32, WEIGHTS_NONE } kept_weights;

struct format_type {
    const char *name;
    const char *extensions[6];
    bool binary;
    bool (*recognises)(const format_clue *clue); /* NULL: by name only */
    /* Sets the graph's format if it turns out to be a related one. */
    rbfs_status (*read)(loader *load, rbfs_graph **graph, rbfs_error *error);

    /* A binary format writes itself. A text has a header, and then its edges batch by batch.
     * Those two return false if memory runs out. */
    rbfs_status (*write)(const task_context *task, const rbfs_graph *graph, output_file *output,
                         rbfs_error *error);
    bool (*put_header)(const rbfs_graph *graph, buffer *text);
    bool (*put_edges)(const rbfs_graph *graph, const edge_batch *batch, buffer *text);
    /* These three are optional. The vertices come before the edges, as batches of loops. */
    rbfs_status (*check)(const rbfs_graph *graph, rbfs_error *error); /* that it can be written */
    bool (*put_vertices)(const rbfs_graph *graph, const edge_batch *batch, buffer *text);
    const char *footer;
    bool by_lists; /* batches hold each vertex's whole list, and then a loop to mark its end */
    /* If so, it keeps those without edges, and needs the whole graph for its header. */
    bool declares_vertices;
    kept_weights keeps_weights;
    bool undirected_only;
    bool keeps_names;
    uint32_t first_id; /* of the first vertex, if it does not */
};

extern const format_type edge_list_format, csv_format, tsv_format;

/* NULL past the last. */
const format_type *format_at(size_t index);

rbfs_status format_find(const char *name, const format_type **format, rbfs_error *error);

/* By extension, for a name without those of its wrappers; or NULL. */
const format_type *format_named(span file_name);

/* The binary or text format that recognises the content, or NULL. */
const format_type *format_recognise(const format_clue *clue, bool binary);

/* For a format that says what it holds. Turns that into what is to be read, notes what is ignored,
 * and refuses a wish for weights that are not there. */
rbfs_status format_resolve_kind(loader *load, edge_kind *kind, rbfs_error *error);
void format_note_ignored(loader *load, edge_kind stored);

/* Appends a line for each edge: its ends with `shift` added, and any weight. */
bool put_numbered(const edge_batch *batch, uint64_t shift, char separator, buffer *text);

PRINTF_LIKE(2) bool put_line(buffer *text, const char *format, ...);

#endif
