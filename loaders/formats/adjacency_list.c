/* Adjacency lists: each row is a vertex followed by its neighbours. This file both detects that
 * shape in a table's sample (see tables/shape.h) and reads it. */
#include "loaders/formats/tables/endpoint_names.h"
#include "loaders/formats/tables/shape.h"
#include "loaders/ids/collector.h"
#include "loaders/text/column_name.h"

#define AS_LISTS "pass --format adjacency-list if each row is a vertex and its neighbours"

/* Where a row has its neighbours:
 *   IN_CELLS        1 2 3       (as NetworkX writes)
 *   AFTER_COLON     1: 2 3
 *   AFTER_WORD      1 2,3
 *   IN_SECOND_CELL  1,"[2, 3]" */
typedef enum list_position { IN_CELLS, AFTER_COLON, AFTER_WORD, IN_SECOND_CELL } list_position;

typedef struct list_style {
    list_position position;
    char separator; /* between the neighbours in a list */
} list_style;

typedef struct parsed_row {
    span vertex_cell, list; /* `list.text` is NULL if the row does not have the expected style */
    bool bracketed;
} parsed_row;

static span unquoted(span item) {
    bool quoted = item.length > 1 && starts_with_any(item, "'\"") &&
                  item.text[item.length - 1] == item.text[0];
    return quoted ? (span){item.text + 1, item.length - 2} : item;
}

static parsed_row parse_row(list_position position, span text, const span *cells, size_t filled) {
    parsed_row found = {.list = span_trim(text)};
    if (position == IN_SECOND_CELL)
        found = (parsed_row){cells[0], filled == 1   ? span_of("")
                                       : filled == 2 ? cells[1]
                                                     : (span){0}};
    else
        found.vertex_cell = unquoted(span_trim(
            position == AFTER_COLON ? span_split(&found.list, ':') : take_word(&found.list)));
    if (!found.list.text)
        return found;
    span list = found.list = span_trim(found.list);
    found.bracketed =
        (span_starts(list, "[") && span_ends(list, "]")) ||
        (span_starts(list, "{") && span_ends(list, "}") && !memchr(list.text, ':', list.length));
    if (found.bracketed)
        found.list = span_trim((span){list.text + 1, list.length - 2});
    return found;
}

static span take_item(span *list, char separator) {
    *list = span_trim(*list);
    const char *close = starts_with_any(*list, "'\"")
                            ? memchr(list->text + 1, list->text[0], list->length - 1)
                            : NULL;
    size_t length = close ? (size_t)(close - list->text) : 0;
    while (length < list->length && list->text[length] != separator &&
           !(separator == BLANKS && is_blank(list->text[length])))
        length++;
    span item = {list->text, length};
    *list = span_after(*list, MIN(length + 1, list->length));
    return unquoted(span_trim(item));
}

/* Whether the columns after the first are numbered, as in the header "id, friend1, friend2,
 * friend3". */
static bool has_numbered_series(const sample_row *header) {
    short_text names[3];
    size_t stem = 0;
    for (size_t at = 0; at < COUNT_OF(names); at++) {
        names[at] = name_plain(sample_cell(header, at + 1));
        stem = at ? stem : strlen(names->text) - 1;
        if (stem == SIZE_MAX || !stem || strncmp(names[at].text, names->text, stem) != 0 ||
            !span_is(span_of(names[at].text + stem), (char[]){(char)('1' + at), 0}))
            return false;
    }
    return true;
}

/* Returns the sampled rows without their header. Rows of uneven length mislead header_find, so this
 * accepts only an obvious header in the first row. */
static row_range data_rows(const table *source) {
    row_range all = {source->sample.rows, source->sample.count};
    bool named = source->header == all.rows &&
                 (name_is_of_vertices(all.rows->cells[0]) || endpoint_names_first(all.rows) == 0 ||
                  has_numbered_series(all.rows));
    bool over_lists = all.rows->filled == 2 && !starts_with_any(all.rows->cells[1], "[{") &&
                      cell_kind_of(all.rows->cells[1]) == CELL_TEXT &&
                      starts_with_any(sample_cell(all.rows + 1, 1), "[");
    return rows_after(all, named || over_lists || source->header_option == HEADER_YES);
}

static parsed_row parse_sample_row(const sample_row *row, list_position position) {
    return parse_row(position, row->text, row->cells, row->filled);
}

static char separator_of(row_range rows, list_position position) {
    for (const char *separator = ";|,"; *separator; separator++)
        for (size_t at = 0; at < rows.count; at++) {
            span list = parse_sample_row(&rows.rows[at], position).list;
            for (span rest = list; rest.length; list = rest)
                if (take_item(&rest, *separator).length &&
                    list.text[list.length - rest.length - 1] == *separator)
                    return *separator;
        }
    return BLANKS;
}

static bool starts_a_row(row_range rows, list_position position, span id) {
    for (size_t at = 0; at < rows.count; at++)
        if (span_equal(parse_sample_row(&rows.rows[at], position).vertex_cell, id))
            return true;
    return false;
}

typedef struct list_stats {
    /* rows with a list in brackets, and rows with a blank after the colon */
    size_t bracketed, spaced;
    /* The numbers of items in the longest and the shortest list. */
    size_t longest, shortest;
    /* Rows with several items, and those of them whose first item also starts a row. */
    size_t multi_item, linked;
    /* `rejected`: some row rules the style out. `labels`: some id is not a whole number.
     * `thousands_groups`: every item after the first has three characters, so 1,234,567 may be one
     * number. */
    bool rejected, labels, thousands_groups;
} list_stats;

static void add_row_stats(list_stats *stats, row_range rows, const sample_row *row,
                          list_style style) {
    parsed_row next = parse_sample_row(row, style.position);
    if ((stats->rejected |= !next.list.text || starts_with_any(next.vertex_cell, "[({")))
        return;
    span after = row->text, whole = next.list, first = {0};
    (void)span_split(&after, ':');
    stats->spaced += after.text && (!after.length || is_blank(after.text[0]));
    stats->bracketed += next.bracketed && (next.list.length || next.list.text[-1] != '{');
    stats->labels |= cell_kind_of(next.vertex_cell) != CELL_WHOLE;
    size_t count = 0;
    for (; next.list.length && count < SAMPLE_CELLS; count++) {
        span item = take_item(&next.list, style.separator);
        first = count ? first : item;
        stats->labels |= item.length && cell_kind_of(item) != CELL_WHOLE;
        stats->thousands_groups &= !count || item.length == 3;
    }
    stats->longest = MAX(stats->longest, count);
    stats->shortest = MIN(stats->shortest, count);
    stats->multi_item += count > 1;
    stats->linked += count > 1 && starts_a_row(rows, style.position, first);
    /* A "list" that as a whole starts another row is one label with a separator in it. */
    stats->rejected |= count > 1 && starts_a_row(rows, style.position, whole);
}

/* Whether the rows clearly hold lists in the given style. */
static bool has_lists(row_range rows, list_style style) {
    list_stats stats = {.shortest = SIZE_MAX, .thousands_groups = true};
    for (size_t at = 0; at < rows.count && !stats.rejected; at++)
        add_row_stats(&stats, rows, &rows.rows[at], style);
    if (stats.rejected || !stats.longest)
        return false;
    if (style.position == AFTER_COLON)
        return stats.spaced == rows.count ? !stats.labels || stats.linked || stats.bracketed
                                          : !stats.labels && stats.linked;
    if (2 * stats.bracketed > rows.count)
        return true;
    if (stats.shortest == stats.longest ||
        (style.position == AFTER_WORD && (stats.labels || style.separator == BLANKS)))
        return false;
    if (stats.labels)
        return style.separator != BLANKS && stats.linked > 1 && 2 * stats.linked > stats.multi_item;
    return stats.longest > 2 &&
           !(stats.thousands_groups && style.separator != ';' && style.separator != '|');
}

static list_style style_of(const table *source) {
    row_range rows = data_rows(source);
    for (list_position position = AFTER_COLON; position <= IN_SECOND_CELL; position++) {
        list_style style = {position, separator_of(rows, position)};
        if (has_lists(rows, style))
            return style;
    }
    return (list_style){IN_CELLS};
}

/* Whether the second column holds relation names rather than vertices, as in Cytoscape's SIF. */
static bool has_relations(row_range rows, const cell_stats *first_cells,
                          const cell_stats *later_cells) {
    cell_stats second_cells = column_stats(rows, 1);
    return cells_all(&second_cells, CELL_TEXT) && second_cells.distinct < second_cells.filled &&
           !cells_shared(&second_cells, first_cells) && !cells_shared(&second_cells, later_cells) &&
           !later_cells->kinds[CELL_NUMBER];
}

static const sample_row *row_starting_with(row_range rows, span id) {
    for (size_t at = 0; at < rows.count; at++)
        if (span_equal(rows.rows[at].cells[0], id))
            return &rows.rows[at];
    return NULL;
}

/* Whether the lists are symmetric as far as the sample shows: where a row's third cell is a vertex
 * with a row of its own, that row lists the first row's vertex. At least four rows must confirm
 * it. */
static bool lists_are_mutual(row_range rows) {
    size_t agreeing = 0;
    for (const sample_row *row = rows.rows; row < rows.rows + rows.count; row++) {
        const sample_row *other = row_starting_with(rows, sample_cell(row, 2));
        size_t column = 1;
        while (other && column < MIN(other->filled, SAMPLE_CELLS + 1) &&
               !span_equal(sample_cell(other, column), row->cells[0]))
            column++;
        if (other && column == other->filled && column <= SAMPLE_CELLS)
            return false;
        agreeing += other != NULL;
    }
    return agreeing > 3;
}

/* NetworkX starts the file with three comments: its command line, the time in GMT and the graph's
 * name. */
static bool has_networkx_comments(span head) {
    return span_starts(take_line(&head), "#") && span_starts(take_line(&head), "# GMT ");
}

/* Rates the IN_CELLS style against an edge list with extra columns. The signs of adjacency lists
 * are that no vertex starts two rows, that rows differ in length, and that the later cells look
 * like the vertices in the first two columns. */
static shape_fit fits_cells(const table *source, row_range rows) {
    static const char remedy[] = AS_LISTS OR_AS_EDGES;
    size_t shortest = SIZE_MAX, longest = 0, single_cell_rows = 0;
    for (size_t at = 0; at < rows.count; at++) {
        shortest = MIN(shortest, rows.rows[at].filled);
        longest = MAX(longest, rows.rows[at].filled);
        single_cell_rows += at > 1 && rows.rows[at].filled == 1;
    }
    if (longest < 3 || rows.rows->attributes)
        return (shape_fit){FIT_NONE};
    cell_stats first_cells = column_stats(rows, 0), second_cells = column_stats(rows, 1),
               later_cells = tail_stats(rows, 2);
    bool numbers = cells_all(&first_cells, CELL_WHOLE) && cells_all(&second_cells, CELL_WHOLE) &&
                   cells_all(&later_cells, CELL_WHOLE);
    if (cells_unique(&first_cells) && lists_are_mutual(rows))
        return (shape_fit){FIT_CERTAIN};
    if (shortest == longest)
        return (shape_fit){numbers && longest > 3 && rows.count > longest &&
                                   cells_unique(&first_cells) &&
                                   (cells_overlap(&second_cells, &later_cells) ||
                                    cells_resemble(&second_cells, &later_cells))
                               ? FIT_POSSIBLE
                               : FIT_NONE,
                           "no vertex starts two rows, and all columns after the first look alike, "
                           "as in an adjacency list",
                           remedy};
    bool plain = source->form.delimiter == BLANKS || source->form.delimiter == '\t';
    if (plain && longest > 3 && rows.count > 2 && has_relations(rows, &first_cells, &later_cells))
        return (shape_fit){FIT_LIKELY,
                           "its rows look like a vertex, a relation and several targets",
                           "pass --format sif if so"};
    size_t known =
        MAX(cells_shared(&later_cells, &first_cells), cells_shared(&later_cells, &second_cells));
    bool in_range =
        numbers && later_cells.largest <= 2 * MAX(first_cells.largest, second_cells.largest) + 1;
    bool later_are_vertices =
        in_range || (known && (numbers || cells_all(&later_cells, CELL_TEXT)));
    bool lengths_vary = longest > shortest + 2 || (numbers && longest > 4) || single_cell_rows > 1;
    if (!cells_unique(&first_cells))
        return (shape_fit){numbers && later_are_vertices && longest > shortest + 2 ? FIT_POSSIBLE
                                                                                   : FIT_NONE,
                           "its rows have many lengths, as adjacency lists do", remedy};
    if (lengths_vary && (numbers || later_are_vertices) &&
        (numbers || source->form.delimiter != BLANKS || single_cell_rows))
        return (shape_fit){FIT_CERTAIN};
    if (!later_are_vertices)
        return (shape_fit){FIT_NONE};
    return (shape_fit){
        numbers && longest == 3 && !single_cell_rows ? FIT_POSSIBLE : FIT_LIKELY,
        "its rows differ in their number of columns, as adjacency lists do",
        numbers ? remedy : "put labels that hold the delimiter in double quotes, or " AS_LISTS};
}

static shape_fit fits(const table *source) {
    row_range rows = data_rows(source);
    if (!rows.count || (source->ids == IDS_TEXT && source->width == 2))
        return (shape_fit){FIT_NONE};
    if (style_of(source).position != IN_CELLS || has_networkx_comments(source->head))
        return (shape_fit){FIT_CERTAIN};
    if (has_numbered_series(source->header) &&
        endpoint_names_find(source->header).pairs[0].strength != PAIR_ENDPOINTS)
        return (shape_fit){
            FIT_LIKELY, "its header has a series of numbered columns, as an adjacency list would",
            AS_LISTS ", or choose two --columns"};
    if (source->header || (source->body.rows > rows.rows && rows.rows->filled > 1))
        return (shape_fit){FIT_NONE};
    shape_fit fit = fits_cells(source, rows);
    return fit.confidence == FIT_CERTAIN || !source->load->options.weighted ? fit
                                                                            : (shape_fit){FIT_NONE};
}

typedef struct adjacency_reader {
    table *source;
    list_style style;
    edge_collector edges;
} adjacency_reader;

static rbfs_status add_neighbour(adjacency_reader *self, span vertex_cell, span id,
                                 rbfs_error *error) {
    const loader *load = self->source->load;
    uint64_t number;
    bool is_number = span_to_u64(id, &number);
    if (!is_number && (starts_with_any(id, "{") ||
                       (span_to_u64(vertex_cell, &number) && starts_with_any(id, "([0123456789") &&
                        (memchr(id.text, ',', id.length) || memchr(id.text, ':', id.length) ||
                         memchr(id.text, '.', id.length) || id.text[0] == '(') &&
                        cell_kind_of(id) != CELL_WHOLE)))
        return REFUSE_LINE(load, error,
                           "'%s' is more than a vertex id, and adjacency lists with weights or "
                           "attributes cannot be "
                           "read; write an edge on each line",
                           text_excerpt(id).text);
    return id.length ? collector_add_edge(&self->edges, self->edges.workers,
                                          (span[]){vertex_cell, id}, 0, load->lines_read, error)
                     : RBFS_OK;
}

static rbfs_status read_row(void *context, const record *row, rbfs_error *error) {
    adjacency_reader *self = context;
    const table *source = self->source;
    parsed_row next = {row->cells[0], span_of("")};
    if (self->style.position != IN_CELLS)
        next = parse_row(self->style.position, row->text, row->cells, row->filled);
    if (!next.list.text || (row->attributes && self->style.position == IN_CELLS))
        return REFUSE_LINE(source->load, error,
                           "expected a vertex and its neighbours, as in the rows above; found '%s'",
                           text_excerpt(row->text).text);
    TRY(collector_add_vertex(&self->edges, self->edges.workers, next.vertex_cell,
                             source->load->lines_read, error));
    while (next.list.length)
        TRY(add_neighbour(self, next.vertex_cell, take_item(&next.list, self->style.separator),
                          error));
    bool comment = source->form.delimiter == BLANKS && !source->sample.hashtags &&
                   span_starts(record_cell(row, 1), "#");
    for (size_t at = 1; self->style.position == IN_CELLS && !comment && at < row->filled; at++)
        TRY(add_neighbour(self, next.vertex_cell, row->cells[at], error));
    return RBFS_OK;
}

static rbfs_status read_rows(adjacency_reader *self, rbfs_graph **graph, rbfs_error *error) {
    table *source = self->source;
    edge_kind kind = {false, source->load->options.directed};
    row_range rows = data_rows(source);
    if (!rows.count)
        return REFUSE(error, source->load->name, 0, "has no edges, only a header");
    TRY(format_resolve_kind(source->load, &kind, error));
    TRY(collector_init(&self->edges, source->load, kind, error));
    if (rows.rows > source->sample.rows)
        table_skip_past(source, source->sample.rows);
    TRY(table_visit_rows(source, read_row, self, error));
    return collector_build(&self->edges, source->ids, rows.rows->line, graph, error);
}

static rbfs_status read_lists(table *source, rbfs_graph **graph, rbfs_error *error) {
    adjacency_reader self = {source, style_of(source)};
    rbfs_status status = read_rows(&self, graph, error);
    collector_free(&self.edges);
    return status;
}

static rbfs_status read_file(loader *load, rbfs_graph **graph, rbfs_error *error) {
    return table_read(load, 0, &adjacency_list_shape, graph, error);
}

const format_type adjacency_list_format = {
    .name = "adjacency-list", .extensions = {".adjlist"}, .read = read_file};
const table_shape adjacency_list_shape = {&adjacency_list_format, fits, read_lists};
