#include "loaders/text/column_name.h"

#include "loaders/text/lines.h"

static const char *const indexes[] = {"",   "unnamed0", "index",  "idx", "id",  "row",
                                      "no", "edge",     "edgeid", "eid", "key", NULL};

/* Numbers that NetworkX, Cytoscape and Gephi keep about an edge for their own use. */
static const char *const bookkeeping[] = {"networkxkey", "rootindex", "suid", "directed", NULL};

/* A stem matches at the start or end of a longer name. The other words must match the whole
 * name. */
static const char *const measure_stems[] = {"weight",   "distance",   "length", "cost",
                                            "duration", "traveltime", NULL};
static const char *const measures[] = {"w",     "wt",    "dist",    "len",     "time",
                                       "km",    "miles", "meters",  "metres",  "value",
                                       "count", "depth", "minutes", "seconds", NULL};
static const char *const property_stems[] = {"time",      "timestamp", "date",  "latitude",
                                             "longitude", "degree",    "score", "rating",
                                             "position",  NULL};
static const char *const properties[] = {
    "age",   "year",   "month",  "day",   "hour",       "valid", "lat",    "lon",         "lng",
    "long",  "pos",    "type",   "kind",  "class",      "sex",   "gender", "title",       "size",
    "color", "colour", "amount", "price", "population", "chr",   "chrom",  "description", NULL};

static const char *const vertices[] = {
    "id",       "node",      "vertex",   "name",       "label",  "user",     "person",
    "friend",   "author",    "coauthor", "actor",      "movie",  "item",     "product",
    "customer", "gene",      "protein",  "interactor", "drug",   "disease",  "station",
    "airport",  "city",      "country",  "paper",      "page",   "employee", "manager",
    "member",   "group",     "company",  "character",  "player", "team",     "word",
    "neighbor", "neighbour", "entity",   "account",    NULL};

short_text name_plain(span name) {
    short_text result = {{0}};
    bool in_parentheses = false;
    for (size_t at = 0, length = 0; at < name.length && length + 1 < sizeof result.text; at++) {
        char byte = name.text[at], lower = (char)(byte | 0x20);
        if ((in_parentheses = byte == '(' || (in_parentheses && byte != ')')))
            continue;
        if (is_digit(byte) || byte & 0x80)
            result.text[length++] = byte;
        else if (lower >= 'a' && lower <= 'z')
            result.text[length++] = lower;
    }
    return result;
}

static bool is_among(span name, const char *const *words, const char *const *stems) {
    short_text plain = name_plain(name);
    span text = span_of(plain.text);
    return span_any(span_is, text, words) ||
           (stems && (span_any(span_starts, text, stems) || span_any(span_ends, text, stems)));
}

bool name_is_index(span name) {
    return is_among(name, indexes, NULL);
}

bool name_is_measure(span name) {
    return is_among(name, measures, measure_stems);
}

bool name_is_property(span name) {
    return name_is_measure(name) || is_among(name, properties, property_stems);
}

bool name_describes(span name) {
    return span_is(name, "label") || span_is(name, "name") ||
           (name.length > 1 && name_is_property(name));
}

bool name_is_of_vertices(span name) {
    short_text plain = name_plain(name);
    span text = span_of(plain.text);
    size_t suffix = span_ends(text, "id") ? 2 : span_ends(text, "name") ? 4 : 0;
    return span_any(span_is, text, vertices) ||
           span_any(span_is, (span){text.text, text.length - suffix}, vertices);
}

weight_score name_weight_score(span name, bool has_numbers) {
    if (span_is(name, "weight"))
        return WEIGHT_SCORE_NAMED;
    if (!has_numbers || name_is_index(name) || is_among(name, bookkeeping, NULL))
        return WEIGHT_SCORE_NONE;
    return name_is_measure(name) ? WEIGHT_SCORE_MEASURE : WEIGHT_SCORE_NUMBERS;
}
