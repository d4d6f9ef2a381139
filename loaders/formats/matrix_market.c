/* Matrix Market, coordinate form. Every stored entry is an edge from its row to its column,
 * whatever its value.
 *
 * Network Repository's files may have one percent sign in the banner or no banner, and may have
 * their size in a comment. */
#include "loaders/formats/declared.h"

enum { SIZE_LINE_BYTES = 256 };

extern const format_type matrix_market_format;

static bool is_banner(span line) {
    span rest = span_trim(line);
    bool marked = span_starts(rest, "%");
    while (starts_with_any(rest, "% "))
        rest = span_after(rest, 1);
    return marked && span_starts(rest, "MatrixMarket");
}

static bool is_square_size(span line, uint64_t size[3]) {
    return take_numbers(line, size, 3) == 3 && size[0] == size[1];
}

static bool recognises(const format_clue *clue) {
    uint64_t size[3];
    span first = declared_first_line(clue->head, "");
    if (first.text && is_banner(first))
        return true;
    first = declared_first_line(clue->head, "%");
    return clue->named == &matrix_market_format && first.text && is_square_size(first, size);
}

static rbfs_status read_banner(const loader *load, span line, edge_kind *held, rbfs_error *error) {
    for (span word; (word = take_word(&line)).length;) {
        if (span_is(word, "array") || span_is(word, "vector"))
            return REFUSE_LINE(load, error,
                               "holds a dense array or a vector, not a graph; only a matrix in "
                               "coordinate form can be read");
        if (load->options.weighted && (span_is(word, "complex") || span_starts(word, "skew")))
            return REFUSE_LINE(load, error,
                               "a %s matrix has complex or negative entries, which are no weights; "
                               "leave out --weighted",
                               text_excerpt(word).text);
        if (span_any(span_is, word,
                     (const char *[]){"real", "integer", "complex", "double", "pattern", NULL}))
            held->weighted = !span_is(word, "pattern");
        if (span_is(word, "general") || span_ends(word, "symmetric") || span_is(word, "hermitian"))
            held->directed = span_is(word, "general");
    }
    return RBFS_OK;
}

/* Reads the comments, and the size line unless the size was among them. */
static rbfs_status read_header(loader *load, uint64_t size[3], edge_kind *held, rbfs_error *error) {
    uint64_t commented[3] = {0};
    for (;;) {
        span lines;
        TRY(stream_peek(load->input, SIZE_LINE_BYTES, &lines, error));
        span line = span_trim(take_line(&lines));
        if (commented[0] && line.length && !span_starts(line, "%") &&
            !(is_square_size(line, size) && size[0] >= commented[0])) {
            memcpy(size, commented, sizeof commented);
            return RBFS_OK;
        }
        TRY(stream_line(load->input, MAX_LINE_BYTES, &load->lines_read, &line, error));
        if (!line.text)
            return REFUSE(error, load->name, 0, "ends before it declares its size, so it " CUT_OFF);
        line = span_trim(line);
        if (is_banner(line))
            TRY(read_banner(load, line, held, error));
        else if (span_starts(line, "%") && is_square_size(span_after(line, 1), size))
            memcpy(commented, size, sizeof commented);
        else if (line.length && !span_starts(line, "%"))
            return take_numbers(line, size, 3) == 3
                       ? RBFS_OK
                       : REFUSE_LINE(load, error,
                                     "expected the counts of rows, columns and entries, found "
                                     "'%s'; if there are none, pass --format edge-list",
                                     text_excerpt(line).text);
    }
}

static rbfs_status read_matrix(loader *load, rbfs_graph **graph, rbfs_error *error) {
    uint64_t size[3];
    edge_kind kind = {load->options.weighted, load->options.directed}; /* unless a banner says */
    TRY(read_header(load, size, &kind, error));
    TRY(format_settle(load, &kind, error));
    if (size[0] != size[1])
        return REFUSE_LINE(load, error,
                           "the matrix has %s rows and %s columns; only a square one is a graph",
                           text_count(size[0]).text, text_count(size[1]).text);
    return declared_read_entries(
        load, &(entry_lines){size[0], size[2], "entries", "", "%", .kind = kind}, graph, error);
}

static bool put_header(const rbfs_graph *graph, buffer *text) {
    size_t width = graph->weights.width;
    return put_line(text, "%%%%MatrixMarket matrix coordinate %s %s\n%u %u %" PRIu64,
                    !width                   ? "pattern"
                    : width < sizeof(double) ? "integer"
                                             : "real",
                    graph->directed ? "general" : "symmetric", graph->vertices, graph->vertices,
                    rbfs_graph_edges(graph));
}

/* A symmetric matrix stores its lower triangle. */
static bool put_edges(const rbfs_graph *graph, const edge_batch *batch, buffer *text) {
    if (!graph->directed)
        edge_batch_turn(batch);
    return put_numbered(batch, 1, ' ', text);
}

const format_type matrix_market_format = {
    .name = "matrix-market",
    .extensions = {".mtx", ".mm"},
    .recognises = recognises,
    .read = read_matrix,
    .put_header = put_header,
    .put_edges = put_edges,
    .declares_vertices = true,
    .first_id = 1,
};
