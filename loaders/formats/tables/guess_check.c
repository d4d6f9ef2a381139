#include "loaders/formats/tables/guess_check.h"

#include "loaders/formats/tables/header.h"
#include "loaders/formats/tables/weight_column.h"

enum { COMPARED_COLUMNS = 12 };

static const sample_row *row_at(const table_guess *guess, size_t at) {
    return &guess->sample->rows[guess->first + at];
}

static size_t row_count(const table_guess *guess) {
    return guess->sample->count - guess->first;
}

static uint64_t line_of(const table_guess *guess, const sample_row *row) {
    return guess->load->lines_read + row->line;
}

#define REFUSE_ROW(guess, row, error, ...)                                                         \
    REFUSE(error, (guess)->load->name, line_of(guess, row), __VA_ARGS__)

/* Whether some value in one column also stands in the other. */
static bool columns_share(const table_guess *guess, size_t left, size_t right, bool text_only) {
    for (size_t at = 0; at < row_count(guess); at++) {
        span cell = sample_cell(row_at(guess, at), left);
        if (!cell.length || (text_only && cell_is_numeric(cell)))
            continue;
        for (size_t other = 0; other < row_count(guess); other++)
            if (other != at && span_equal(cell, sample_cell(row_at(guess, other), right)))
                return true;
    }
    return false;
}

/* A square of numbers with mostly zeros and ones, with or without names along its sides. */
static bool is_matrix(const table_guess *guess) {
    size_t rows = row_count(guess), width = row_at(guess, 0)->filled, small = 0;
    const sample_row *top = guess->header ? guess->header : row_at(guess, 0);
    size_t below = guess->sample->count - (size_t)(top - guess->sample->rows) - 1;
    if (top->count > 3 && !top->cells[0].length && below >= 2 &&
        span_equal(top->cells[1], top[1].cells[0]) && span_equal(top->cells[2], top[2].cells[0]))
        return below + 1 == top->count || top->count > 20;
    if (width < 3 || (rows != width && width <= 20))
        return false;
    bool hollow = true;
    for (size_t at = 0; at < rows; at++) {
        uint64_t value = 2;
        for (size_t column = 0; column < 2; column++)
            small +=
                names_parse_number(sample_cell(row_at(guess, at), column), &value) && value < 2;
        hollow &= at >= width ||
                  (names_parse_number(sample_cell(row_at(guess, at), at), &value) && !value);
    }
    return small == 2 * rows || hollow;
}

/* Rows of many lengths, all whole numbers, in which no vertex starts two. */
static bool is_adjacency_list(const table_guess *guess) {
    size_t shortest = SIZE_MAX, longest = 0;
    uint64_t largest[2] = {0}; /* in the first two columns, and in the rest */
    for (size_t at = 0; at < row_count(guess); at++) {
        const sample_row *row = row_at(guess, at);
        shortest = MIN(shortest, row->filled);
        longest = MAX(longest, row->filled);
        for (size_t column = 0; column < row->filled; column++) {
            uint64_t value;
            if (!span_to_u64(row->cells[column], &value))
                return false;
            largest[column >= 2] = MAX(largest[column >= 2], value);
        }
    }
    return longest > 4 ? shortest < longest && !columns_share(guess, 0, 0, false)
                       : longest == 4 && shortest < 4 && largest[1] <= largest[0] + 1 &&
                             !columns_share(guess, 0, 0, false);
}

/* What a first id such as "(1" or "1:" shows the file to be, or NULL. */
static const char *remnant_of(span id) {
    if (starts_with_any(id, "([") && !memchr(id.text, id.text[0] == '(' ? ')' : ']', id.length))
        return "printed tuples; take the brackets off";
    uint64_t value;
    return span_to_u64(span_split(&id, ':'), &value) && id.text && (!id.length || id.text[0] == ' ')
               ? "adjacency lists; write an edge on each line"
               : NULL;
}

static rbfs_status check_ids(const table_guess *guess, rbfs_error *error) {
    const char *remnant = remnant_of(sample_cell(row_at(guess, 0), guess->layout->columns[0]));
    if (remnant)
        return REFUSE_ROW(guess, row_at(guess, 0), error, "looks like %s, or pass --ids text",
                          remnant);
    for (size_t at = 0; at < 2 * row_count(guess); at++) {
        const sample_row *row = row_at(guess, at / 2);
        span id = sample_cell(row, guess->layout->columns[at % 2]);
        uint64_t value;
        if (id.length && !cell_is_numeric(id))
            break;
        span size = span_after(id, span_starts(id, "-"));
        if (id.length && !names_parse_number(size, &value) &&
            (memchr(id.text, '.', id.length) || memchr(id.text, ',', id.length)))
            return REFUSE_ROW(
                guess, row, error,
                "'%s' is a fraction or has a thousands mark, so it is no vertex id; "
                "see --columns and --delimiter, or take it as a label with --ids text",
                text_excerpt(id).text);
    }
    return RBFS_OK;
}

static rbfs_status check_columns(const table_guess *guess, rbfs_error *error) {
    const table_layout *layout = guess->layout;
    const sample_row *first = row_at(guess, 0);
    if (guess->header != &guess->sample->caption && is_matrix(guess))
        return REFUSE_ROW(
            guess, first, error,
            "looks like an adjacency matrix, which rbfs does not read; if each row is an "
            "edge, say where with --columns 1,2");
    if (!guess->header && is_adjacency_list(guess))
        return REFUSE_ROW(guess, first, error,
                          "looks like adjacency lists; --format metis reads those of METIS, and "
                          "--columns 1,2 takes one edge from each row");
    if (header_lists_vertices(guess->header ? guess->header : first))
        return REFUSE_ROW(
            guess, first, error,
            "looks like a table of vertices, not of edges; --columns 1,2 takes it as one");
    if (first->filled > 2 && (span_is(first->cells[0], "e") || span_is(first->cells[0], "a")) &&
        cell_is_numeric(first->cells[1]) && cell_is_numeric(first->cells[2]))
        return REFUSE_ROW(guess, first, error,
                          "looks like DIMACS without its p line; --columns 2,3 reads the edges");
    if (first->filled <= 2 || layout->numeric || layout->columns[1] != layout->columns[0] + 1)
        return RBFS_OK;
    if (layout->delimiter == BLANKS && row_count(guess) == 1 && !guess->header &&
        !cell_is_numeric(first->cells[2]))
        return REFUSE_ROW(
            guess, first, error,
            "is one line of prose, not a list of edges; --columns 1,2 takes it as one");
    if (columns_share(guess, layout->columns[0], layout->columns[1], false))
        return RBFS_OK;
    for (size_t right = 2; right < MIN(first->filled, COMPARED_COLUMNS); right++)
        for (size_t left = 0; left < right; left++)
            if (columns_share(guess, left, right, true))
                return REFUSE_ROW(
                    guess, first, error,
                    "it is not clear which columns hold the edges; say so with --columns, "
                    "perhaps --columns %zu,%zu",
                    left + 1, right + 1);
    return RBFS_OK;
}

static void note_guesses(const table_guess *guess) {
    const loader *load = guess->load;
    const table_layout *layout = guess->layout;
    const sample_row *first = row_at(guess, 0), *top = guess->sample->rows;
    bool sure = guess->named || guess->header_given || layout->delimiter != BLANKS;
    if (guess->first > (guess->header && sure))
        task_note(&load->task,
                  "%s:%" PRIu64
                  ": the text above the first edge is taken as a title or header; see --header",
                  load->name, line_of(guess, top));
    if (!guess->header && !guess->header_given && !layout->numeric && row_count(guess) > 1 &&
        !sample_recurs(guess->sample, guess->first, layout->columns) &&
        !rows_alike(first, first + 1, layout->columns) &&
        (layout->delimiter != BLANKS || row_count(guess) < SAMPLE_ROWS))
        task_note(&load->task,
                  "%s:%" PRIu64 ": taken as an edge; if it is a header, pass --header yes",
                  load->name, line_of(guess, first));
    char names[160] = "";
    if (*layout->names[0])
        text_append(names, sizeof names, " (%s and %s)",
                    text_excerpt(span_of(layout->names[0])).text,
                    text_excerpt(span_of(layout->names[1])).text);
    bool settled = (guess->named || layout->chosen) && load->options.weight;
    if (layout->kind.weighted && first->filled > 3 && !settled && !layout->weight_key)
        task_note(&load->task,
                  "%s: the edges are read from columns %zu and %zu%s, and the weights from column "
                  "%zu; --columns and --weight choose others",
                  load->name, layout->columns[0] + 1, layout->columns[1] + 1, names,
                  layout->weight_column + 1);
    if (!layout->kind.weighted && first->filled > 2 && !layout->chosen)
        task_note(&load->task,
                  "%s: the edges are read from columns %zu and %zu%s, and weights or other columns "
                  "are ignored; --columns chooses others, and --weighted uses weights",
                  load->name, layout->columns[0] + 1, layout->columns[1] + 1, names);
}

/* What SNAP and KONECT say in the comments at the top. */
static void read_comments(const table_guess *guess, span lines) {
    const loader *load = guess->load;
    for (span line; lines.length && record_is_marked(line = span_trim(take_line(&lines)));) {
        span rest = span_after(line, 1), word = take_word(&rest);
        if (span_is(word, "bip"))
            task_note(&load->task,
                      "%s: is bipartite, and KONECT numbers each side from 1, so vertices of the "
                      "two sides that share a number are merged",
                      load->name);
        bool konect = line.text[0] == '%' &&
                      span_any(span_is, word, (const char *[]){"sym", "asym", "bip", NULL});
        guess->layout->third_is_weight |= konect;
        if ((span_is(word, "directed") || span_is(word, "asym")) && !load->options.directed)
            task_note(&load->task, "%s: directions are ignored; see --directed", load->name);
        if (span_is(word, "undirected") || (konect && !span_is(word, "asym")))
            guess->layout->kind.directed = false;
        uint64_t counts[3];
        if (line.text[0] == '%' && take_numbers(span_after(line, 1), counts, 3) == 3)
            guess->layout->promised_rows = counts[1] == counts[2] ? counts[0] : 0;
        if (span_is(word, "nodes:") && take_word(&rest).length &&
            span_is(take_word(&rest), "edges:"))
            (void)span_to_u64(take_word(&rest), &guess->layout->promised_rows);
    }
}

rbfs_status guess_check(const table_guess *guess, span lines, rbfs_error *error) {
    if (!row_count(guess))
        return RBFS_OK;
    if (!guess->named && !guess->layout->chosen)
        TRY(check_columns(guess, error));
    if (guess->layout->ids == IDS_AUTO)
        TRY(check_ids(guess, error));
    read_comments(guess, lines);
    table_layout *layout = guess->layout;
    if (layout->kind.weighted)
        TRY(weight_column_find(guess, lines, error));
    size_t type;
    if (layout->kind.directed && header_find_name(guess->header, span_of("type"), &type) &&
        span_ends(sample_cell(row_at(guess, 0), type), "directed"))
        layout->type_column = type + 1;
    note_guesses(guess);
    return RBFS_OK;
}
