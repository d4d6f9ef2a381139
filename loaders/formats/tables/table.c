#include "loaders/formats/tables/table.h"

enum { SHOWN_EDGES = 3, MAX_ROW_BYTES = 1 << 30, PROGRESS_BYTES = 1 << 20 };

rbfs_status table_report_ambiguity(table *self, ambiguity_action action, const char *cause,
                                   const char *remedy, rbfs_error *error) {
    char edges[448] = "";
    for (size_t at = 0; at < MIN(self->body.count, SHOWN_EDGES); at++)
        text_append(edges, sizeof edges, "%s'%s' to '%s'", at ? ", " : "",
                    text_excerpt(sample_cell(&self->body.rows[at], self->endpoints[0])).text,
                    text_excerpt(sample_cell(&self->body.rows[at], self->endpoints[1])).text);
    rbfs_error report;
    error_at(&report, self->load->name, (self->header ? self->header : self->body.rows)->line,
             "%s; the first edges %s %s; %s", cause,
             action == AMBIGUITY_WARN ? "are read as" : "would be", edges, remedy);
    if (action == AMBIGUITY_REFUSE)
        return FAIL(error, RBFS_BAD_INPUT, "%s", report.message);
    if (!self->warned)
        task_note(&self->load->task, "%s", report.message);
    self->warned = true;
    return RBFS_OK;
}

void table_skip_past(table *self, const sample_row *row) {
    stream_skip(self->load->input, row->end);
    self->load->lines_read = row->last_line;
}

/* Peeks at the next whole record, which may span lines. The text is empty at the end of the
 * input. */
static rbfs_status peek_record(const table *self, span *text, rbfs_error *error) {
    stream *input = self->load->input;
    for (size_t wanted = 1;; wanted = 2 * text->length) {
        TRY(stream_peek(input, wanted, text, error));
        size_t length = record_length(*text, self->form.delimiter);
        if (length || text->length < wanted) {
            text->length = length ? length : text->length;
            return RBFS_OK;
        }
        if (text->length >= MAX_ROW_BYTES)
            return refuse_long_line(input, self->load->lines_read + 1, MAX_ROW_BYTES, error);
    }
}

static rbfs_status visit_rows(table *self, record *row, row_visitor *visit, void *context,
                              rbfs_error *error) {
    loader *load = self->load;
    for (size_t unreported = 0;; load->lines_read += row->lines - 1) {
        span text;
        TRY(peek_record(self, &text, error));
        if (!text.length)
            return RBFS_OK;
        stream_skip(load->input, text.length);
        load->lines_read++;
        if ((unreported += text.length) > PROGRESS_BYTES) {
            TRY(load_progress(load, error));
            unreported = 0;
        }
        if (memchr(text.text, 0, text.length))
            return REFUSE_LINE(load, error, ZERO_BYTE);
        if (!record_take(row, &text, self->form))
            return FAIL_MEMORY(error);
        if (row->like_comment && !(self->sample.hashtags && is_hashtag(span_trim(row->text))))
            continue;
        if (row->misquoted)
            return REFUSE_LINE(load, error, MISQUOTED);
        if (row->filled)
            TRY(visit(context, row, error));
    }
}

rbfs_status table_visit_rows(table *self, row_visitor *visit, void *context, rbfs_error *error) {
    record row = {0};
    rbfs_status status = visit_rows(self, &row, visit, context, error);
    record_free(&row);
    return status;
}
