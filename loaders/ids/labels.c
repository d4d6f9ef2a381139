/* Labels that are not valid UTF-8 are read as Windows-1252, with a warning. That is decided here
 * and not while the file is read, because only the labels matter: an invalid byte in a comment
 * should change nothing.
 *
 * The labels are not held in memory twice. The arena's chunks and the final text are both
 * roughly in the file's order, so copying touches new pages of the text about as fast as it
 * frees chunks. */
#include "loaders/ids/labels.h"

#include "base/machine/budget.h"
#include "loaders/ids/prefix_sum.h"
#include "loaders/text/lines.h"

#include <iconv.h>
#include <stdlib.h>

enum { NO_BREAK_SPACE = 0xa0, FIRST_BYTE_OF_U0300 = 0xcc };

static bool is_no_break(char byte) {
    return (unsigned char)byte == NO_BREAK_SPACE;
}

span labels_unpad(span text) {
    if (is_no_break(text.text[0]))
        while (text.length && (is_no_break(text.text[0]) || is_blank(text.text[0])))
            text = span_after(text, 1);
    if (text.length && is_no_break(text.text[text.length - 1]))
        while (is_no_break(text.text[text.length - 1]) || is_blank(text.text[text.length - 1]))
            if (!--text.length)
                break;
    return text;
}

static bool is_ascii(span text) {
    uint64_t bits = 0;
    for (size_t at = 0; at + 8 < text.length; at += 8)
        bits |= key_load(text.text + at, 8);
    bits |= text.length < 8 ? key_load_few(text.text, text.length)
                            : key_load(text.text + text.length - 8, 8);
    return !(bits & UINT64_C(0x8080808080808080));
}

static void inspect_entry(label_encoding *found, const intern_table *texts,
                          const text_entry *entry) {
    span text = entry_text(entry);
    for (size_t at = 0, length; at < text.length; at += MAX(length, 1)) {
        length = utf8_character(span_after(text, at));
        found->accented |= length > 1;
        found->beyond_latin |= length && (unsigned char)text.text[at] >= FIRST_BYTE_OF_U0300;
        if (!length)
            occurrence_add(&found->invalid, texts, entry);
    }
    found->padded |= labels_unpad(text).length < text.length;
}

typedef struct encoding_scan {
    const intern_table *texts;
    spin_lock lock;
    label_encoding found;
} encoding_scan;

static void inspect_chunk(void *context, entry_chunk *chunk) {
    encoding_scan *self = context;
    label_encoding own = {0};
    for (text_entry *entry = NULL; (entry = chunk_next(chunk, entry));)
        if (!is_ascii(entry_text(entry)))
            inspect_entry(&own, self->texts, entry);
    spin_acquire(&self->lock);
    occurrence_merge(&self->found.invalid, own.invalid);
    self->found.accented |= own.accented;
    self->found.beyond_latin |= own.beyond_latin;
    self->found.padded |= own.padded;
    spin_release(&self->lock);
}

label_encoding labels_inspect(intern_table *texts) {
    encoding_scan self = {texts};
    entries_visit(&texts->entries, texts->team, inspect_chunk, &self);
    /* In UTF-8, 0xa0 is the last byte of other characters, and so is not padding. */
    self.found.padded &= !self.found.accented;
    return self.found;
}

static rbfs_status refuse(const loader *load, first_occurrence label, const char *cause,
                          rbfs_error *error) {
    return REFUSE(error, load->name, OCCURRENCE_LINE(label),
                  "the label '%s' %s; name the file's encoding with --encoding",
                  OCCURRENCE_TEXT(label), cause);
}

rbfs_status labels_check_encoding(const label_encoding *encoding, const loader *load,
                                  rbfs_error *error) {
    if (!encoding->invalid.entry)
        return RBFS_OK;
    if (encoding->accented)
        return refuse(load, encoding->invalid, "is not UTF-8, though other text is", error);
    task_note(&load->task,
              "%s:%" PRIu64 ": the labels are not UTF-8, so they are read as Windows-1252; "
              "--encoding names another code page",
              load->name, OCCURRENCE_LINE(encoding->invalid));
    return RBFS_OK;
}

/* The UTF-8 encoding of one byte of a code page. The length is 0 if the byte is undefined there. */
typedef struct character {
    char bytes[3];
    uint8_t length;
} character;

typedef struct label_builder {
    const intern_table *texts;
    const uint32_t *indexes;
    const uint64_t *numbers;
    const character *code_page; /* NULL if the texts are UTF-8 */
    /* For each vertex, first the length of its text, or 0 if it has only a number. place_labels
     * turns the lengths into offsets in `text`. */
    uint64_t *starts;
    char *text;
    spin_lock lock;
    first_occurrence unreadable, too_long;
} label_builder;

static bool read_code_page(character page[256]) {
    iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
    if (converter == (iconv_t)-1)
        return false;
    for (size_t byte = 0; byte < 256; byte++) {
        char input = (char)byte, *from = &input, *to = page[byte].bytes;
        size_t left = 1, room = sizeof page->bytes;
        bool known = iconv(converter, &from, &left, &to, &room) != (size_t)-1;
        page[byte].length = known ? (uint8_t)(to - page[byte].bytes) : 0;
    }
    (void)iconv_close(converter);
    return true;
}

/* Returns the text's length in UTF-8, or 0 if the code page does not define one of its bytes. */
static size_t converted_length(const character *page, span text) {
    size_t length = 0;
    for (size_t at = 0; at < text.length; at++) {
        if (!page[(unsigned char)text.text[at]].length)
            return 0;
        length += page[(unsigned char)text.text[at]].length;
    }
    return length;
}

static void measure_chunk(void *context, entry_chunk *chunk) {
    label_builder *self = context;
    first_occurrence unreadable = {0}, too_long = {0};
    for (text_entry *entry = NULL; (entry = chunk_next(chunk, entry));) {
        size_t length =
            self->code_page ? converted_length(self->code_page, entry_text(entry)) : entry->length;
        self->starts[self->indexes[entry->number]] = length;
        if (!length || length > MAX_LABEL_BYTES)
            occurrence_add(length ? &too_long : &unreadable, self->texts, entry);
    }
    spin_acquire(&self->lock);
    occurrence_merge(&self->unreadable, unreadable);
    occurrence_merge(&self->too_long, too_long);
    spin_release(&self->lock);
}

static uint64_t sum_lengths(void *context, size_t begin, size_t end) {
    const label_builder *self = context;
    uint64_t sum = 0;
    char digits[NUMBER_TEXT];
    for (size_t vertex = begin; vertex < end; vertex++)
        sum += self->starts[vertex] ? self->starts[vertex]
                                    : text_put_number(digits, self->numbers[vertex]);
    return sum;
}

static void place_labels(void *context, size_t begin, size_t end, uint64_t start) {
    const label_builder *self = context;
    for (size_t vertex = begin; vertex < end; vertex++) {
        uint64_t length = self->starts[vertex];
        self->starts[vertex] = start;
        start += length ? length : text_put_number(self->text + start, self->numbers[vertex]);
    }
}

static void copy_chunk(void *context, entry_chunk *chunk) {
    const label_builder *self = context;
    for (text_entry *entry = NULL; (entry = chunk_next(chunk, entry));) {
        const uint64_t *start = &self->starts[self->indexes[entry->number]];
        ASSERT(start[1] - start[0] == (self->code_page
                                           ? converted_length(self->code_page, entry_text(entry))
                                           : entry->length));
        char *to = self->text + *start;
        if (!self->code_page)
            memcpy(to, entry->text, entry->length);
        for (size_t at = 0; self->code_page && at < entry->length; at++) {
            const character *next = &self->code_page[(unsigned char)entry->text[at]];
            memcpy(to, next->bytes, next->length);
            to += next->length;
        }
    }
}

static rbfs_status build_labels(label_builder *self, const loader *load, entry_store *entries,
                                uint32_t vertices, rbfs_error *error) {
    thread_team *team = load->task.team;
    entries_visit(entries, team, measure_chunk, self);
    if (self->unreadable.entry)
        return refuse(load, self->unreadable, "is neither UTF-8 nor Windows-1252", error);
    if (self->too_long.entry)
        return REFUSE(error, load->name, OCCURRENCE_LINE(self->too_long),
                      "a label is longer than the limit of %d bytes in UTF-8", MAX_LABEL_BYTES);
    prefix_sum sum;
    uint64_t bytes = prefix_measure(&sum, team, vertices, sum_lengths, self);
    uint64_t in_flight = MIN(bytes, 2 * HUGE_PAGE * team_size(team));
    TRY(budget_require(bytes - MIN(bytes, entries->bytes) + in_flight, entries->bytes,
                       "the list of ids", error));
    if (!(self->text = alloc_array(bytes, 1)))
        return FAIL_MEMORY(error);
    prefix_fill(&sum, place_labels, self);
    self->starts[vertices] = bytes;
    entries_drain(entries, team, copy_chunk, self);
    return RBFS_OK;
}

rbfs_status labels_build(const loader *load, intern_table *texts, const label_encoding *encoding,
                         const uint32_t *indexes, uint32_t vertices, vertex_names *names,
                         rbfs_error *error) {
    character page[256];
    if (encoding->invalid.entry && !read_code_page(page))
        return refuse(load, encoding->invalid, "is not UTF-8", error);
    label_builder self = {texts, indexes, names->values, encoding->invalid.entry ? page : NULL,
                          .starts = alloc_zeroed((size_t)vertices + 1, sizeof *self.starts)};
    rbfs_status status = self.starts ? build_labels(&self, load, &texts->entries, vertices, error)
                                     : FAIL_MEMORY(error);
    names_free(names);
    *names = (vertex_names){NAMES_LABELS, .values = self.starts, .text = self.text};
    return status;
}
