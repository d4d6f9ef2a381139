#include "loaders/ids/id_stats.h"

#include "loaders/text/lines.h"

/* Labels among numeric ids are probably mistakes ("strays") if there are at most FEW_LABELS of
 * them, or at least NUMBERS_PER_STRAY numbers for each. */
enum { FEW_LABELS = 4, NUMBERS_PER_STRAY = 10 };

/* A text that programs write in place of a missing value. */
typedef struct missing_marker {
    char text[10];
    bool also_a_word; /* it is a plausible label, so it is suspect only among numbers */
} missing_marker;

static const missing_marker markers[] = {
    {"NA"},        {"N/A"},          {"#N/A"},         {"NaN"},
    {"NULL"},      {"None"},         {"\\N"},          {"<NA>"},
    {"#NA", true}, {"-NaN", true},   {"NaT", true},    {"n.a.", true},
    {"nil", true}, {"(null)", true}, {"<null>", true}, {"undefined", true},
    {".", true},   {"?", true},      {"-", true},      {"missing", true},
};

static const missing_marker *marker_of(span label) {
    if (label.length >= sizeof markers->text || is_digit(label.text[label.length - 1]))
        return NULL;
    for (const missing_marker *marker = markers; marker < markers + COUNT_OF(markers); marker++)
        if ((label.text[0] | ' ') == (marker->text[0] | ' ') && span_is(label, marker->text))
            return marker;
    return NULL;
}

/* Recognises a long number that a spreadsheet has rounded, such as 1.23457E+11. A number with a
 * short mantissa, such as 1.5e+07, is taken to be exact. */
static bool looks_rounded(span number) {
    span exponent = number;
    span mantissa = span_split(&exponent, '+');
    uint64_t power;
    return span_to_u64(exponent, &power) && mantissa.length >= 7 && power > mantissa.length - 3;
}

/* Counts the id in `found`, and returns its value if it is a number. */
static uint64_t classify_entry(id_stats *found, const intern_table *texts,
                               const text_entry *entry) {
    span text = entry_text(entry);
    uint64_t value = 0;
    bool may_be_number = is_digit(text.text[0]) || text.text[0] == '+';
    if (may_be_number && text.text[0] != '0' && span_to_u64(text, &value))
        return value;
    found->non_canonical = true;
    if (!may_be_number || !names_parse_number(text, &value)) {
        const missing_marker *marker = marker_of(text);
        occurrence_add(&found->label, texts, entry);
        found->labels++;
        found->markers += marker != NULL;
        /* Only the usual spelling and lower case count: Nan may be a name, and NAN an airport. */
        bool as_written =
            marker && (span_equal(text, span_of(marker->text)) || text.text[0] == 'n');
        if (as_written && !marker->also_a_word)
            occurrence_add(&found->missing, texts, entry);
    } else if (looks_rounded(text)) {
        occurrence_add(&found->rounded, texts, entry);
    } else if (text.length > 1 && text.text[0] == '0' && is_digit(text.text[1])) {
        occurrence_add(&found->leading_zeros, texts, entry);
    }
    return value;
}

typedef struct stats_scan {
    const intern_table *texts;
    keyed *values;
    spin_lock lock;
    id_stats found;
} stats_scan;

static void scan_chunk(void *context, entry_chunk *chunk) {
    stats_scan *self = context;
    id_stats own = {0}, *all = &self->found;
    keyed *next = self->values + chunk->before;
    for (text_entry *entry = NULL; (entry = chunk_next(chunk, entry));)
        *next++ = (keyed){classify_entry(&own, self->texts, entry), entry->number};
    ASSERT(next == self->values + chunk->before + chunk->count);
    spin_acquire(&self->lock);
    occurrence_merge(&all->label, own.label);
    occurrence_merge(&all->rounded, own.rounded);
    occurrence_merge(&all->leading_zeros, own.leading_zeros);
    occurrence_merge(&all->missing, own.missing);
    all->labels += own.labels;
    all->markers += own.markers;
    all->non_canonical |= own.non_canonical;
    spin_release(&self->lock);
}

id_stats id_stats_collect(intern_table *texts, keyed *values) {
    stats_scan self = {texts, values};
    entries_visit(&texts->entries, texts->team, scan_chunk, &self);
    return self.found;
}

rbfs_status id_stats_check(const id_stats *found, const loader *load, id_mode mode,
                           bool has_numbers, rbfs_error *error) {
    if (mode == IDS_TEXT || mode == IDS_EXACT)
        return RBFS_OK;
    if (found->label.entry && found->markers == found->labels && has_numbers)
        return REFUSE(error, load->name, OCCURRENCE_LINE(found->label),
                      "'%s' among numbers marks a missing id, and would join unrelated vertices; "
                      "remove such rows, or if it is a vertex's name, pass --ids text",
                      OCCURRENCE_TEXT(found->label));
    if (found->label.entry && mode == IDS_NUMBERS)
        return REFUSE(error, load->name, OCCURRENCE_LINE(found->label),
                      "'%s' is not a whole number from 0 to 2^64 - 1, as --ids numbers requires",
                      OCCURRENCE_TEXT(found->label));
    if (found->rounded.entry)
        return REFUSE(error, load->name, OCCURRENCE_LINE(found->rounded),
                      "the id '%s' has been rounded, so different vertices may have merged; export "
                      "the ids as text, or accept them with --ids text",
                      OCCURRENCE_TEXT(found->rounded));
    return RBFS_OK;
}

/* Whether the labels look like mistakes in a file of numbers. If they are many and start at the
 * first edge, they are intended, as on one side of a bipartite graph. */
static bool has_stray_labels(const id_stats *found, size_t numbers, uint64_t first_line) {
    if (!found->label.entry)
        return false;
    if (OCCURRENCE_LINE(found->label) > first_line)
        return found->labels <= numbers;
    return found->labels < numbers && found->labels <= MAX(FEW_LABELS, numbers / NUMBERS_PER_STRAY);
}

void id_stats_warn(const id_stats *found, const loader *load, uint32_t vertices, bool merged,
                   uint64_t first_line) {
    if (has_stray_labels(found, vertices - found->labels, first_line))
        task_note(&load->task,
                  "%s:%" PRIu64 ": '%s' is not a whole number, so all ids are read as text labels; "
                  "remove the row if it is no edge, or else pass --ids text",
                  load->name, OCCURRENCE_LINE(found->label), OCCURRENCE_TEXT(found->label));
    if (found->missing.entry)
        task_note(&load->task,
                  "%s:%" PRIu64 ": '%s' may stand for a missing value, but is read as one vertex; "
                  "remove such rows, or accept it with --ids text",
                  load->name, OCCURRENCE_LINE(found->missing), OCCURRENCE_TEXT(found->missing));
    if (found->leading_zeros.entry && merged)
        task_note(&load->task,
                  "%s:%" PRIu64 ": ids such as '%s' count as the same vertex with and without "
                  "their leading zeros; --ids text keeps them apart",
                  load->name, OCCURRENCE_LINE(found->leading_zeros),
                  OCCURRENCE_TEXT(found->leading_zeros));
}
