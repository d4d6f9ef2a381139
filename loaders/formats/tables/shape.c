#include "loaders/formats/tables/shape.h"

#include "loaders/formats/tables/delimiter.h"
#include "loaders/formats/tables/edge_rows.h"
#include "loaders/formats/tables/header.h"

#include <stdlib.h>

static const table_shape *const shapes[] = {&adjacency_matrix_shape, &incidence_matrix_shape,
                                            &edge_index_shape, &adjacency_list_shape};

static rbfs_status read_options(table *self, rbfs_error *error) {
    const rbfs_graph_options *options = &self->load->options;
    int header;
    TRY(load_choose_word("--header", options->header, (const char *[]){"auto", "yes", "no"},
                         &header, error));
    self->header_option = (header_option)header;
    TRY(id_mode_parse(options->ids, &self->ids, error));
    return options->delimiter ? delimiter_parse(options->delimiter, &self->form.delimiter, error)
                              : RBFS_OK;
}

static void take_labels_as_written(table *self) {
    self->form.verbatim = true;
    self->ids = self->ids ? self->ids : IDS_TEXT;
}

/* Consumes a first line that states the layout: Excel's "sep=;", or LABELS_COMMENT. */
static void read_layout_line(table *self) {
    span rest = self->head, line = take_line(&rest);
    if (line.length > 2 && line.text[0] == '"' && line.text[line.length - 1] == '"')
        line = (span){line.text + 1, line.length - 2};
    char stated = BLANKS;
    if (span_is(line, LABELS_COMMENT)) {
        self->header_option = self->header_option ? self->header_option : HEADER_NO;
        take_labels_as_written(self);
    } else if (line.length == 5 && span_starts(line, "sep=") && strchr(",;|\t", line.text[4])) {
        stated = line.text[4];
    } else {
        return;
    }
    self->form.delimiter = (char)(self->form.delimiter ? self->form.delimiter : stated);
    stream_skip(self->load->input, self->head.length - rest.length);
    self->load->lines_read++;
    self->head = rest;
}

/* Whether rbfs wrote this CSV or TSV file. Unlike other programs, it quotes every label but not the
 * header. */
static bool was_written_by_rbfs(const table *self) {
    static const char *const headers[] = {"source,target\n\"", "source,target,weight\n\"",
                                          "source\ttarget\n\"", "source\ttarget\tweight\n\"", NULL};
    if (!span_any(span_starts, self->head, headers) || self->head.text[0] != 's')
        return false;
    span rest = self->head;
    (void)take_line(&rest);
    for (size_t length; (length = record_length(rest, self->head.text[6]));
         rest = span_after(rest, length))
        if (rest.text[0] != '"' ||
            !memmem(rest.text, length, (char[]){'"', self->head.text[6], '"'}, 3))
            return false;
    return true;
}

/* Takes the text to sample, which is normally complete lines. If a row is too long for that, as in
 * a wide matrix, its start is sampled too. */
static rbfs_status take_head(table *self, bool *whole, rbfs_error *error) {
    stream *input = self->load->input;
    span available;
    TRY(stream_head(input, &self->head, error));
    TRY(stream_peek(input, 1, &available, error));
    *whole = input->ended && available.length == self->head.length;
    if (available.length >= MAX_LINE_BYTES)
        self->head = available;
    return RBFS_OK;
}

rbfs_status table_open(table *self, loader *load, char default_delimiter, rbfs_error *error) {
    bool whole;
    self->load = load;
    self->endpoints[1] = 1;
    TRY(read_options(self, error));
    TRY(take_head(self, &whole, error));
    read_layout_line(self);
    if (was_written_by_rbfs(self)) {
        take_labels_as_written(self);
        self->form.delimiter =
            (char)(self->form.delimiter ? self->form.delimiter : self->head.text[6]);
    }
    delimiter_detect(self->head, (char)(default_delimiter ? default_delimiter : BLANKS),
                     default_delimiter && self->load->options.format, &self->form);
    TRY(sample_read(&self->sample, self->head, self->load->lines_read, self->form, error));
    self->sample.whole &= whole;
    self->body = (row_range){self->sample.rows, 0};
    if (self->sample.count)
        header_find(self);
    return RBFS_OK;
}

/* Picks the first shape that fits for certain. If none does, *shape stays NULL and each row is an
 * edge, after a warning or refusal if some shape might fit. */
static rbfs_status choose_shape(table *self, const table_shape **shape, rbfs_error *error) {
    shape_fit best = {FIT_NONE};
    if (self->load->options.columns || self->form.verbatim || !self->sample.count)
        return RBFS_OK;
    for (size_t at = 0; at < COUNT_OF(shapes) && best.confidence != FIT_CERTAIN; at++) {
        shape_fit fit = shapes[at]->fits(self);
        best = fit.confidence > best.confidence ? fit : best;
        *shape = fit.confidence == FIT_CERTAIN ? shapes[at] : NULL;
    }
    if (best.confidence == FIT_NONE || best.confidence == FIT_CERTAIN)
        return RBFS_OK;
    return table_report_ambiguity(self,
                                  best.confidence == FIT_LIKELY ? AMBIGUITY_REFUSE : AMBIGUITY_WARN,
                                  best.cause, best.remedy, error);
}

static rbfs_status read_table(table *self, const table_shape *shape, rbfs_graph **graph,
                              rbfs_error *error) {
    loader *load = self->load;

    if (!shape)
        TRY(choose_shape(self, &shape, error));
    else if (load->options.columns)
        return FAIL(error, RBFS_INVALID,
                    "--columns does not apply to the %s format; leave it out, "
                    "or pass --format edge-list",
                    shape->format->name);
    else if (!self->sample.count)
        return REFUSE(error, load->name, 0, "has no edges, only comments or empty lines");
    TRY(shape ? shape->read(self, graph, error) : edge_rows_read(self, graph, error));
    (*graph)->format = shape                            ? shape->format->name
                       : self->form.delimiter == BLANKS ? edge_list_format.name
                       : self->form.delimiter == '\t'   ? tsv_format.name
                                                        : csv_format.name;
    return RBFS_OK;
}

rbfs_status table_read(loader *load, char default_delimiter, const table_shape *shape,
                       rbfs_graph **graph, rbfs_error *error) {
    table *self = alloc_zeroed(1, sizeof *self);
    if (!self)
        return FAIL_MEMORY(error);
    rbfs_status status = table_open(self, load, default_delimiter, error);
    if (status == RBFS_OK)
        status = read_table(self, shape, graph, error);
    sample_free(&self->sample);
    free(self);
    return status;
}
