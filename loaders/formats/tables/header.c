#include "loaders/formats/tables/header.h"

#include <strings.h>

enum { NAME_BYTES = 48 };

static const char *const ends[2][12] = {
    {"source", "src", "from", "origin", "start", "sender", "parent", "citing", "caller"},
    {"target", "dst", "to", "dest", "destination", "trg", "tgt", "end", "receiver", "recipient",
     "child"},
};
static const char *const fillers[] = {"",         "id",    "node",  "nodeid",   "vertex",
                                      "vertexid", "name",  "label", "nodename", "user",
                                      "userid",   "index", NULL};
static const char *const likely_pairs[][2] = {
    {"u", "v"},           {"i", "j"},       {"head", "tail"}, {"citing", "cited"},
    {"caller", "callee"}, {"start", "end"}, {"row", "col"},   {"row", "column"}};

typedef struct plain_name {
    char text[NAME_BYTES];
} plain_name;

/* Small letters and digits only, so that "Source ID" and source_id are alike; and nothing from
 * a bracket on, as in Neo4j's :START_ID(Person). */
static plain_name plain(span name) {
    plain_name result = {{0}};
    for (size_t at = 0, length = 0;
         at < name.length && name.text[at] != '(' && length + 1 < NAME_BYTES; at++) {
        char letter = name.text[at], small = (char)(letter | 0x20);
        if (is_digit(letter) || letter & 0x80)
            result.text[length++] = letter;
        else if (small >= 'a' && small <= 'z')
            result.text[length++] = small;
    }
    return result;
}

/* The place of the text among the fillers, or -1. */
static int filler_rank(span text) {
    for (int at = 0; fillers[at]; at++)
        if (span_is(text, fillers[at]))
            return at;
    return -1;
}

/* How well a name stands for one end: 0 is best, and -1 is not at all. */
static int end_rank(span name, size_t side) {
    if (span_is(name, "start") || span_is(name, "end")) /* as often times or positions */
        return -1;
    for (int at = 0; ends[side][at]; at++) {
        size_t length = strlen(ends[side][at]);
        int filler = span_starts(name, ends[side][at]) ? filler_rank(span_after(name, length)) : -1;
        if (filler < 0 && span_ends(name, ends[side][at]))
            filler = filler_rank((span){name.text, name.length - length});
        if (filler >= 0)
            return at * (int)COUNT_OF(fillers) + filler;
    }
    return -1;
}

static bool find_end(const sample_row *row, size_t side, size_t *column) {
    int best = -1;
    for (size_t at = 0; at < row->count; at++) {
        plain_name name = plain(row->cells[at]);
        int rank = end_rank(span_of(name.text), side);
        if (rank >= 0 && (best < 0 || rank < best)) {
            best = rank;
            *column = at;
        }
    }
    return best >= 0;
}

/* Two names that differ only in a last 1 and 2, or a and b. */
static header_match match_pair(const char *first, const char *second) {
    for (size_t at = 0; at < COUNT_OF(likely_pairs); at++)
        if (!strcmp(first, likely_pairs[at][0]) && !strcmp(second, likely_pairs[at][1]))
            return MATCH_LIKELY;
    size_t stem = strlen(first) - 1;
    if (!*first || stem < 1 || strlen(second) != stem + 1 || strncmp(first, second, stem) != 0 ||
        is_digit(first[0]) || is_digit(first[stem - 1]))
        return MATCH_NONE;
    bool numbered = first[stem] == '1' && second[stem] == '2';
    bool lettered = stem > 1 && first[stem] == 'a' && second[stem] == 'b';
    return numbered || lettered ? MATCH_LIKELY : MATCH_NONE;
}

static bool speaks_of_vertices(span name) {
    plain_name found = plain(name);
    return filler_rank((span){found.text, strlen(found.text) - 1}) > 0 || span_is(name, "u");
}

/* Past the first two columns, only a pair such as node1 and node2 counts, and not age1 and age2.
 * So a later pair has the better claim. */
header_match header_find_ends(const sample_row *row, size_t columns[2]) {
    bool source = find_end(row, 0, &columns[0]), target = find_end(row, 1, &columns[1]);
    if (source && target && columns[0] != columns[1])
        return MATCH_SURE;
    size_t lone = source ? columns[0] : columns[1], count = MIN(row->count, 32);
    for (columns[0] = count; columns[0]--;)
        for (columns[1] = columns[0] + 1; columns[1] < count; columns[1]++)
            if (match_pair(plain(row->cells[columns[0]]).text,
                           plain(row->cells[columns[1]]).text) &&
                (columns[1] == 1 || speaks_of_vertices(row->cells[columns[0]])))
                return MATCH_LIKELY;
    columns[0] = lone;
    return source || target ? MATCH_HALF : MATCH_NONE;
}

static bool is_among(span name, const char *const *names) {
    plain_name found = plain(name);
    return span_any(span_is, span_of(found.text), names);
}

bool header_is_index(span name) {
    return is_among(name, (const char *[]){"", "unnamed0", "index", "idx", "id", "row", "no",
                                           "edge", "edgeid", NULL});
}

bool header_is_weight(span name) {
    return is_among(name, (const char *[]){"weight", "value", "count", "cost", "distance", "length",
                                           "depth", NULL});
}

bool header_is_measure(span name) {
    static const char *const stems[] = {"weight",   "distance",   "length", "cost",
                                        "duration", "traveltime", NULL};
    static const char *const words[] = {"w",     "wt",     "dist",   "len",     "time",    "km",
                                        "miles", "meters", "metres", "minutes", "seconds", NULL};
    plain_name found = plain(name);
    return header_is_weight(name) || is_among(name, words) ||
           span_any(span_starts, span_of(found.text), stems) ||
           span_any(span_ends, span_of(found.text), stems);
}

bool header_lists_vertices(const sample_row *row) {
    return is_among(sample_cell(row, 0),
                    (const char *[]){"id", "node", "nodeid", "vertex", NULL}) &&
           is_among(sample_cell(row, 1), (const char *[]){"label", "name", NULL});
}

bool header_find_name(const sample_row *row, span wanted, size_t *column) {
    for (int exact = 1; row && exact >= 0; exact--)
        for (*column = 0; *column < row->count; ++*column) {
            span cell = row->cells[*column];
            if (cell.length == wanted.length &&
                !(exact ? strncmp : strncasecmp)(cell.text, wanted.text, cell.length))
                return true;
        }
    return false;
}

rbfs_status header_choose(const sample_row *row, const char *option, size_t columns[2],
                          rbfs_error *error) {
    span rest = span_of(option), parts[2];
    bool found = true, valid = true;
    for (size_t side = 0; side < 2; side++) {
        parts[side] = span_trim(span_split(&rest, ','));
        uint64_t number;
        if (span_to_u64(parts[side], &number)) {
            valid &= number >= 1 && number <= ROW_CELLS;
            columns[side] = number - 1;
        } else {
            valid &= parts[side].length > 0;
            found &= header_find_name(row, parts[side], &columns[side]);
        }
    }
    if (!valid || rest.text || (found && columns[0] == columns[1]))
        return FAIL(error, RBFS_INVALID,
                    "--columns takes two different header names, or numbers from 1 to %d, such as "
                    "3,5; not '%s'",
                    ROW_CELLS, text_excerpt(span_of(option)).text);
    return found ? RBFS_OK : RBFS_BAD_INPUT;
}
