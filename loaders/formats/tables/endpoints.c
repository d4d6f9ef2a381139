/* The endpoints are the columns that --columns gives, or else a pair that the header names. Failing
 * that, they are the first two columns that can hold ids, and the sampled values are checked for
 * signs of a better pair.
 *
 * The main sign is that two columns share values, since sources and targets come from one set of
 * vertices. It is not proof: the columns of a bipartite graph, such as users and items, share
 * nothing, and small numbers overlap by chance. So shared text can overrule the order of the
 * columns, while shared numbers alone only cause a warning. */
#include "loaders/formats/tables/endpoints.h"

#include "loaders/formats/tables/endpoint_names.h"
#include "loaders/formats/tables/header.h"
#include "loaders/text/column_name.h"

/* Only the first COMPARED_COLUMNS columns are compared by value. Most tests of values need MIN_ROWS
 * rows, and the weakest need MANY_ROWS. */
enum { COMPARED_COLUMNS = 12, MIN_ROWS = 4, MANY_ROWS = 16 };

static cell_stats stats_of(const table *self, size_t column) {
    return column_stats(self->body, column);
}

static span name_of(const table *self, size_t column) {
    return sample_cell(self->header, column);
}

static size_t shared_by(const table *self, size_t left, size_t right) {
    cell_stats first = stats_of(self, left), second = stats_of(self, right);
    return cells_shared(&first, &second);
}

/* Whether two columns are mostly text and have a value in common. */
static bool share_text(const table *self, size_t left, size_t right) {
    cell_stats first = stats_of(self, left), second = stats_of(self, right);
    return 2 * first.kinds[CELL_TEXT] > first.filled &&
           2 * second.kinds[CELL_TEXT] > second.filled && cells_shared(&first, &second);
}

static bool holds_fractions(const table *self, size_t column) {
    for (size_t at = 0; at < self->body.count; at++) {
        span cell = sample_cell(&self->body.rows[at], column);
        if (cell_kind_of(cell) == CELL_NUMBER &&
            cell_kind_of(span_after(cell, span_starts(cell, "-"))) == CELL_NUMBER &&
            (memchr(cell.text, '.', cell.length) || memchr(cell.text, ',', cell.length)))
            return true;
    }
    return false;
}

static bool holds_no_ids(const table *self, size_t column) {
    cell_stats stats = stats_of(self, column);
    return cells_all(&stats, CELL_TIME) ||
           (cells_mostly_numeric(&stats) && holds_fractions(self, column));
}

/* Whether the column is a row key: its values are unique, and either consecutive or under a name
 * that ends in "id". */
static bool is_key(const table *self, size_t column) {
    cell_stats stats = stats_of(self, column);
    short_text name = name_plain(name_of(self, column));
    return stats.filled > 1 && cells_unique(&stats) &&
           (cells_consecutive(&stats) || span_ends(span_of(name.text), "id"));
}

/* Whether the header calls the column a row index, as pandas and R write one. */
static bool is_named_index(const table *self, size_t column) {
    span name = name_of(self, column), top = sample_cell(self->body.rows, column);
    return self->header && name_is_index(name) && !name_is_measure(name_of(self, column + 2)) &&
           (!name.length ? !share_text(self, column, column + 1)
                         : span_is(top, "0") || span_is(top, "1"));
}

/* Whether to skip this column when looking for the source: it is empty, numbers the rows, or holds
 * times, fractions or a constant tag. At least two more columns must follow it. */
static bool precedes_endpoints(const table *self, size_t column) {
    cell_stats stats = stats_of(self, column);
    if (!stats.filled || is_named_index(self, column) || holds_no_ids(self, column))
        return true;
    span top = sample_cell(self->body.rows, column);
    bool tag = stats.distinct == 1 && cells_all(&stats, CELL_TEXT);
    if (tag && !self->header && (span_is(top, "e") || span_is(top, "a")) &&
        cell_kind_of(sample_cell(self->body.rows, column + 1)) == CELL_WHOLE &&
        (!self->load->options.weighted || column + 3 < self->width))
        return shared_by(self, column + 1, column + 2) || span_is(top, "e");
    cell_stats next = stats_of(self, column + 1), last = stats_of(self, column + 2);
    bool counter = is_key(self, column) && (self->header || stats.filled >= MIN_ROWS);
    counter |= cells_all(&stats, CELL_WHOLE) && cells_unique(&stats) && stats.filled >= MIN_ROWS &&
               share_text(self, column + 1, column + 2);
    return (tag || counter || name_is_property(name_of(self, column))) &&
           !name_is_property(name_of(self, column + 2)) && !cells_shared(&stats, &next) &&
           (cells_overlap(&next, &last) || share_text(self, column + 1, column + 2));
}

static bool is_arrow(span cell) {
    return cell.length && cell.length <= 3 && !*name_plain(cell).text;
}

/* Whether a column holds the relation between its two neighbours, as in "a -> b" or "a likes b". */
static bool is_relation(const table *self, size_t column) {
    cell_stats left = stats_of(self, column - 1), middle = stats_of(self, column),
               right = stats_of(self, column + 1);
    if (middle.distinct <= 2 && is_arrow(sample_cell(self->body.rows, column)))
        return true;
    if (!cells_all(&middle, CELL_TEXT) || cells_shared(&left, &middle) ||
        name_is_property(name_of(self, column + 1)))
        return false;
    if (cells_all(&left, CELL_WHOLE) && cells_all(&right, CELL_WHOLE))
        return !self->header && cells_overlap(&left, &right) && middle.distinct < left.distinct &&
               (!self->load->options.weighted || column + 2 < self->width);
    return share_text(self, column - 1, column + 1) &&
           middle.distinct <= MAX(left.distinct, right.distinct);
}

static void use_first_usable_columns(table *self) {
    size_t left = 0;
    while (left + 2 < MIN(self->width, COMPARED_COLUMNS) && precedes_endpoints(self, left))
        left++;
    self->endpoints[0] = left;
    self->endpoints[1] = left + 1 + (left + 2 < self->width && is_relation(self, left + 1));
}

/* Reports that columns `left` and `right` could be the endpoints instead of the current ones. */
static rbfs_status report_other_pair(table *self, ambiguity_action action, const char *cause,
                                     size_t left, size_t right, rbfs_error *error) {
    char text[256] = "", remedy[128] = "";
    text_append(text, sizeof text, "columns %zu and %zu %s", left + 1, right + 1, cause);
    text_append(remedy, sizeof remedy,
                "pass --columns %zu,%zu if those are the endpoints, or else --columns %zu,%zu",
                left + 1, right + 1, self->endpoints[0] + 1, self->endpoints[1] + 1);
    return table_report_ambiguity(self, action, text, remedy, error);
}

static bool could_be_endpoint(const table *self, size_t column) {
    cell_stats stats = stats_of(self, column);
    return !(cells_constant(&stats) && stats.filled >= MIN_ROWS) &&
           !name_is_property(name_of(self, column)) && !holds_no_ids(self, column);
}

/* Whether a pair that the header names is likelier than the first usable columns, which are in
 * `endpoints`. */
static bool prefer_named_pair(const table *self, const named_pair *pair) {
    size_t left = self->endpoints[0], right = self->endpoints[1];
    if (pair->strength >= PAIR_VERTICES || MIN(pair->columns[0], pair->columns[1]) <= right)
        return true;
    if (shared_by(self, left, right) && !is_key(self, left))
        return false;
    return pair->strength == PAIR_DIRECTIONAL || is_key(self, left) ||
           !could_be_endpoint(self, left) || !could_be_endpoint(self, right) ||
           share_text(self, pair->columns[0], pair->columns[1]);
}

/* Many rows with only two different values are more likely flags or matrix entries than edges. */
static bool has_two_values_at_most(const table *self, const size_t columns[2]) {
    cell_stats first = stats_of(self, columns[0]), second = stats_of(self, columns[1]);
    size_t values = first.distinct + second.distinct - cells_shared(&first, &second);
    return first.filled >= MIN_ROWS && values <= 2;
}

static bool pair_is_implausible(const table *self, const named_pair *pair) {
    return (holds_no_ids(self, pair->columns[0]) && holds_no_ids(self, pair->columns[1])) ||
           (pair->strength < PAIR_ENDPOINTS && has_two_values_at_most(self, pair->columns));
}

static size_t distinct_values(const table *self, const named_pair *pair) {
    return stats_of(self, pair->columns[0]).distinct + stats_of(self, pair->columns[1]).distinct;
}

/* Takes a named pair, and warns if the values suit another pair better. Usually they do not:
 * further pairs tend to be other names for the same vertices, or groups of them. */
static rbfs_status use_named_pair(table *self, const named_pair *pair, rbfs_error *error) {
    size_t first = self->endpoints[0];
    memcpy(self->endpoints, pair->columns, sizeof self->endpoints);
    if (pair->strength == PAIR_ENDPOINTS)
        return RBFS_OK;
    cell_stats own = stats_of(self, pair->columns[0]);
    bool disjoint =
        cells_all(&own, CELL_WHOLE) && !shared_by(self, pair->columns[0], pair->columns[1]);
    for (const named_pair *other = pair + 1; other->strength == pair->strength; other++) {
        const size_t *columns = other->columns;
        if (!pair_is_implausible(self, other) &&
            (2 * distinct_values(self, other) > 3 * distinct_values(self, pair) ||
             (disjoint && share_text(self, columns[0], columns[1]))))
            return report_other_pair(
                self, AMBIGUITY_WARN,
                "are also named as a pair, and their values look more like endpoints", columns[0],
                columns[1], error);
    }
    size_t left = MIN(pair->columns[0], pair->columns[1]);
    if (first < left && share_text(self, first, left))
        return report_other_pair(self, AMBIGUITY_WARN, "share values, as endpoints do", first, left,
                                 error);
    return RBFS_OK;
}

static rbfs_status refuse_by_names(table *self, const char *cause, rbfs_error *error) {
    char remedy[512] = "";
    text_append(remedy, sizeof remedy,
                "if two columns are the endpoints, name them with --columns, from: %s",
                sample_row_text(self->header).text);
    return table_report_ambiguity(self, AMBIGUITY_REFUSE, cause, remedy, error);
}

/* For a header whose names did not choose the endpoints. They may still show that the chosen
 * columns are wrong, or that the table lists vertices. */
static rbfs_status check_names(table *self, bool paired, rbfs_error *error) {
    size_t left = self->endpoints[0], right = self->endpoints[1],
           named_column = endpoint_names_first(self->header);
    span second = name_of(self, right);
    bool property = name_is_property(second) && second.length > 1;
    if (named_column != SIZE_MAX && !paired &&
        (property || (named_column != left && named_column != right)))
        return refuse_by_names(self, "the header names only one of source and target", error);
    cell_stats keys = stats_of(self, left);
    bool keyed = name_is_index(name_of(self, left)), once = cells_unique(&keys);
    if (name_describes(second) &&
        ((keyed && !property) || (once && !share_text(self, left, right))))
        return refuse_by_names(self, "looks like a table of vertices, not of edges", error);
    if (keyed && once && named_column == SIZE_MAX && self->width > 2 && keys.filled >= MIN_ROWS &&
        !shared_by(self, left, right))
        return table_report_ambiguity(
            self, AMBIGUITY_WARN,
            "may be a table of vertices, since no id in its first column is repeated",
            "use --columns to choose the endpoints, or to confirm them", error);
    if (property)
        return table_report_ambiguity(
            self, AMBIGUITY_WARN, "the target column is named like an attribute, not a vertex",
            "use --columns to choose the endpoints, or to confirm them", error);
    return RBFS_OK;
}

static bool are_same_kind(const cell_stats *left, const cell_stats *right) {
    return (cells_all(left, CELL_WHOLE) && cells_all(right, CELL_WHOLE)) ||
           (cells_all(left, CELL_TEXT) && cells_all(right, CELL_TEXT));
}

/* Looks for a better pair when the chosen columns have no value in common. */
static rbfs_status check_later_columns(table *self, rbfs_error *error) {
    size_t left = self->endpoints[0], right = self->endpoints[1];
    size_t best[2] = {0}, max_shared = 0;
    for (size_t last = right + 1; last < MIN(self->width, COMPARED_COLUMNS); last++)
        for (size_t first = 0; first < last; first++)
            if (share_text(self, first, last) && shared_by(self, first, last) > max_shared)
                max_shared = shared_by(self, best[0] = first, best[1] = last);
    if (max_shared)
        return report_other_pair(self, AMBIGUITY_REFUSE,
                                 "share values, as endpoints do, and the first two columns do not",
                                 best[0], best[1], error);
    cell_stats first = stats_of(self, left), middle = stats_of(self, right),
               last = stats_of(self, right + 1);
    bool constant = cells_constant(&middle), amounts = cells_all(&last, CELL_WHOLE);
    if (cells_all(&middle, CELL_TEXT) && are_same_kind(&first, &last) &&
        (constant ? !cells_constant(&last)
                  : !amounts && middle.distinct < MIN(first.distinct, last.distinct)))
        return report_other_pair(
            self, constant && !amounts ? AMBIGUITY_REFUSE : AMBIGUITY_WARN,
            "vary more than the column between them, which may name a relation", left, right + 1,
            error);
    return RBFS_OK;
}

/* Whether most rows end at the vertex where the next row starts. The first column of such a path or
 * ring counts up without being a row number. */
static bool forms_chain(const table *self) {
    size_t links = 0;
    for (const sample_row *row = self->body.rows + 1; row < self->body.rows + self->body.count;
         row++)
        links += span_equal(sample_cell(row - 1, self->endpoints[1]),
                            sample_cell(row, self->endpoints[0]));
    return 2 * links >= self->body.count;
}

/* Warns if the chosen source column may be a row number, a time or a layer, or if the chosen target
 * column may be an attribute between the real endpoints. */
static rbfs_status check_first_column(table *self, rbfs_error *error) {
    size_t right = self->endpoints[1];
    cell_stats first = stats_of(self, self->endpoints[0]), second = stats_of(self, right),
               third = stats_of(self, right + 1);
    bool needed = self->load->options.weighted && right + 2 == self->width;
    if (needed || first.filled < MIN_ROWS || !cells_all(&first, CELL_WHOLE) ||
        !are_same_kind(&second, &third) || name_is_property(name_of(self, right + 1)))
        return RBFS_OK;
    bool disjoint = !cells_shared(&first, &second), overlap = cells_overlap(&second, &third);
    bool key =
        cells_unique(&first) && (disjoint || (cells_consecutive(&first) && !forms_chain(self)));
    if (key &&
        (overlap || cells_resemble(&second, &third) || 4 * third.distinct >= 3 * third.filled))
        return report_other_pair(self, AMBIGUITY_WARN,
                                 "look alike, and the column before them may only number the rows",
                                 right, right + 1, error);
    if (disjoint && overlap && !cells_constant(&first))
        return report_other_pair(
            self, AMBIGUITY_WARN,
            "share values, as endpoints do, and the column before them does not", right, right + 1,
            error);
    if (first.filled < MANY_ROWS)
        return RBFS_OK;
    if (cells_overlap(&first, &third) && 4 * second.distinct <= MIN(first.distinct, third.distinct))
        return report_other_pair(
            self, AMBIGUITY_WARN,
            "share values, as endpoints do, and the column between them has few distinct values",
            right - 1, right + 1, error);
    cell_stats fourth = stats_of(self, right + 2);
    if (overlap && 4 * first.distinct <= second.distinct &&
        (cells_constant(&fourth) || fourth.kinds[CELL_NUMBER]))
        return report_other_pair(
            self, AMBIGUITY_WARN,
            "share values, as endpoints do, and the column before them may be a layer number",
            right, right + 1, error);
    return RBFS_OK;
}

/* Checks the first usable columns against the values. `rejected` is the best named pair, which was
 * not taken. */
static rbfs_status check_values(table *self, const named_pair *rejected, rbfs_error *error) {
    size_t left = self->endpoints[0], right = self->endpoints[1];
    if (right + 1 >= self->width || right != left + 1)
        return RBFS_OK;
    if (rejected->strength == PAIR_DIRECTIONAL)
        return report_other_pair(self, AMBIGUITY_WARN, "are named as a pair of endpoints",
                                 rejected->columns[0], rejected->columns[1], error);
    if (has_two_values_at_most(self, self->endpoints))
        return table_report_ambiguity(self, AMBIGUITY_WARN,
                                      "the endpoint columns hold at most two different values",
                                      "use --columns to choose others, or to confirm them", error);
    if (!shared_by(self, left, right))
        TRY(check_later_columns(self, error));
    return check_first_column(self, error);
}

static rbfs_status take_from_option(table *self, rbfs_error *error) {
    rbfs_status status =
        header_choose(self->header, self->load->options.columns, self->endpoints, error);
    const sample_row *row = self->header ? self->header : self->body.rows;
    if (status != RBFS_BAD_INPUT)
        return status;
    return REFUSE(error, self->load->name, row->line,
                  "no column has that name; choose two with --columns, by name or number, from: %s",
                  sample_row_text(row).text);
}

rbfs_status endpoints_find(table *self, rbfs_error *error) {
    if (self->load->options.columns)
        return take_from_option(self, error);
    use_first_usable_columns(self);
    named_pairs named = endpoint_names_find(self->header);
    const named_pair *pair = named.pairs;
    while (pair->strength && self->width > 2 && pair_is_implausible(self, pair))
        pair++;
    if (pair->strength && prefer_named_pair(self, pair))
        return use_named_pair(self, pair, error);
    TRY(check_values(self, pair, error));
    return self->header && self->body.count ? check_names(self, named.pairs[0].strength, error)
                                            : RBFS_OK;
}
