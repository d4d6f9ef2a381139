/* The portable path parses eight digits at a time in a 64-bit word (SWAR). One step finds where
 * the digits end, and three multiplications combine them in pairs (Lemire, "Number parsing at a
 * gigabyte per second", 2021).
 *
 * There, each number's load depends on where the previous number ended. The AVX2 path removes
 * that dependency by working in two passes, as simdjson does (Langdale and Lemire, VLDB Journal
 * 28(6), 2019). The first checks a block of lines and lists where its numbers start, by bit masks
 * of 64 bytes. The second converts eight numbers at a time. */
#include "loaders/text/plain_lines.h"

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "loaders/text/lines.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first digit is the lowest byte");

static ALWAYS_INLINE uint64_t load_word(const char *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

static ALWAYS_INLINE uint32_t fold_digits(uint64_t digits) {
    digits = (digits * (10 << 8 | 1)) >> 8 & 0x00ff00ff00ff00ff;
    digits = (digits * (100 << 16 | 1)) >> 16 & 0x0000ffff0000ffff;
    return (uint32_t)((digits * ((uint64_t)10000 << 32 | 1)) >> 32);
}

/* Parses up to nine digits, and returns a pointer past them. Returns NULL if there is no digit,
 * or a leading zero. The caller rejects a longer number, because a digit is not a separator. */
static ALWAYS_INLINE const char *scan_number(const char *at, uint32_t *value) {
    uint64_t digits = load_word(at) ^ EACH_BYTE('0');
    uint64_t stops = (digits | (digits + EACH_BYTE(6))) & EACH_BYTE(0xf0);
    size_t length = stops ? (size_t)__builtin_ctzll(stops) / 8 : 8;
    if (!length || (length > 1 && *at == '0'))
        return NULL;
    *value = fold_digits(digits << (64 - 8 * length));
    if (length == 8 && is_digit(at[8]))
        *value = *value * 10 + (uint32_t)(at[length++] - '0');
    return at + length;
}

static ALWAYS_INLINE bool separates(const line_shape *shape, char byte) {
    return byte == shape->separators[0] || byte == shape->separators[1];
}

/* Skips `count` cells. Each must start with a digit, so that a comment or an empty cell is
 * rejected. */
static ALWAYS_INLINE const char *skip_cells(const line_shape *shape, const char *at, size_t count) {
    for (; count; count--) {
        if (!is_digit(*at))
            return NULL;
        while (!separates(shape, *at) && *at != '\n' && *at != '"')
            at++;
        if (!separates(shape, *at++))
            return NULL;
    }
    return at;
}

static ALWAYS_INLINE const char *cell_end(const line_shape *shape, const char *at) {
    while (!separates(shape, *at) && *at != '\n' && *at != '\r' && *at != '"')
        at++;
    return at;
}

static ALWAYS_INLINE const char *scan_weight(const line_shape *shape, const char *at,
                                             double *weight) {
    uint32_t whole = 0;
    const char *digits_end = scan_number(at, &whole),
               *end = cell_end(shape, digits_end ? digits_end : at);
    *weight = whole;
    return end == digits_end || !weight_parse((span){at, (size_t)(end - at)}, shape->mark, weight)
               ? end
               : NULL;
}

/* Whether a cell that is neither an id nor the weight may start with this byte. Bytes that could
 * start a comment, NetworkX's attributes or padding are left to the general parser. */
static ALWAYS_INLINE bool is_plain_start(const line_shape *shape, char byte, size_t column) {
    bool may_be_empty = column && shape->separators[0] != ' ';
    return (byte >= '0' && byte <= 'z') || byte == '-' || may_be_empty;
}

static ALWAYS_INLINE const char *scan_cells(const line_shape *shape, const char *at, edge *pair,
                                            double *weight) {
    size_t first = shape->skip[0], second = first + 1 + shape->skip[1];
    *pair = (edge){0};
    for (size_t column = 0; column < shape->width; column++) {
        if (column && !separates(shape, *at++))
            return NULL;
        at = column == first                            ? scan_number(at, &pair->from)
             : column == second                         ? scan_number(at, &pair->to)
             : weight && column == shape->weight_column ? scan_weight(shape, at, weight)
             : is_plain_start(shape, *at, column)       ? cell_end(shape, at)
                                                        : NULL;
        if (!at)
            return NULL;
    }
    if (at[-1] == '}')
        return NULL;
    at += *at == '\r';
    return *at == '\n' && MAX(pair->from, pair->to) < shape->limit ? at + 1 : NULL;
}

static ALWAYS_INLINE const char *scan_ends(const line_shape *shape, const char *at, const char *end,
                                           edge *pair) {
    if (!(at = skip_cells(shape, at, shape->skip[0])) || !(at = scan_number(at, &pair->from)) ||
        !separates(shape, *at++))
        return NULL;
    if (!(at = skip_cells(shape, at, shape->skip[1])) || !(at = scan_number(at, &pair->to)) ||
        MAX(pair->from, pair->to) >= shape->limit)
        return NULL;
    if (*at == '\n' || *at == '\r')
        return at + 1 + (*at == '\r');
    if (!separates(shape, *at))
        return NULL;
    if (at[1] == '\n')
        return at + 2;
    return shape->more_cells ? (const char *)memchr(at, '\n', (size_t)(end - at)) + 1 : NULL;
}

static ALWAYS_INLINE size_t scan_lines(const line_shape *given, span *text, edge *edges,
                                       double *weights, size_t max_lines) {
    const line_shape shape = *given;
    const char *at = text->text, *end = at + text->length;
    size_t count = 0;
    for (const char *next; count < max_lines && at < end; at = next, count++) {
        if (shape.prefix && (at[0] != shape.prefix || !separates(&shape, at[1])))
            break;
        next = at + (shape.prefix ? 2 : 0);
        if (!(next = weights || shape.width
                         ? scan_cells(&shape, next, &edges[count], weights ? &weights[count] : NULL)
                         : scan_ends(&shape, next, end, &edges[count])))
            break;
    }
    *text = (span){at, (size_t)(end - at)};
    return count;
}

static size_t scan_portable(const line_shape *shape, span *text, edge *edges, double *weights,
                            size_t max_lines) {
    return weights ? scan_lines(shape, text, edges, weights, max_lines)
                   : scan_lines(shape, text, edges, NULL, max_lines);
}

#ifdef __x86_64__
enum { WINDOW_BYTES = 64, BLOCK_BYTES = 2048, BLOCK_NUMBERS = BLOCK_BYTES / 2 + 24 };

/* Each has a bit for every byte of a window. */
typedef struct byte_masks {
    uint64_t stops; /* not a digit */
    uint64_t zeros, separators, line_feeds;
} byte_masks;

TARGET_AVX2 static ALWAYS_INLINE uint64_t mask_of(__m256i bytes, char wanted) {
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(wanted)));
}

TARGET_AVX2 static ALWAYS_INLINE byte_masks classify(const line_shape *shape, const char *window) {
    byte_masks masks = {0};
    for (size_t at = 0; at < WINDOW_BYTES; at += 32) {
        __m256i bytes = _mm256_loadu_si256((const void *)(window + at));
        __m256i shifted = _mm256_add_epi8(bytes, _mm256_set1_epi8(0x80 - '0'));
        __m256i stops = _mm256_cmpgt_epi8(shifted, _mm256_set1_epi8(9 - 0x80));
        masks.stops |= (uint64_t)(uint32_t)_mm256_movemask_epi8(stops) << at;
        masks.zeros |= mask_of(bytes, '0') << at;
        masks.separators |=
            (mask_of(bytes, shape->separators[0]) | mask_of(bytes, shape->separators[1])) << at;
        masks.line_feeds |= mask_of(bytes, '\n') << at;
    }
    return masks;
}

/* Lists where each number starts, and where the one after the last would, and returns how many
 * there are. It stops at a window unless that holds only lines of `cells` numbers with no leading
 * zero, and one separator between each two. */
TARGET_AVX2 static ALWAYS_INLINE size_t find_numbers(const line_shape *shape, span text,
                                                     size_t cells, uint32_t *starts) {
    uint64_t last_cells = cells == 2 ? 0xaaaaaaaaaaaaaaaa : 0x4924924924924924, after_stop = 1;
    size_t count = starts[0] = 0, length = MIN(text.length, BLOCK_BYTES);
    for (uint32_t at = 0; at + WINDOW_BYTES <= length; at += WINDOW_BYTES) {
        byte_masks masks = classify(shape, text.text + at);
        uint64_t stops = masks.stops, firsts = stops << 1 | after_stop;
        uint32_t found = count_bits(stops);
        if ((firsts & (stops | masks.zeros)) || stops != (masks.separators | masks.line_feeds) ||
            _pext_u64(masks.line_feeds, stops) != _bzhi_u64(last_cells >> count % cells, found))
            break;
        after_stop = stops >> 63;
        uint32_t *next = starts + 1 + count;
        count += found;
#pragma GCC unroll 8
        for (size_t stop = 0; stop < 8; stop++, stops = _blsr_u64(stops))
            *next++ = at + 1 + (uint32_t)_tzcnt_u64(stops);
        while (stops)
            for (size_t stop = 0; stop < 4; stop++, stops = _blsr_u64(stops))
                *next++ = at + 1 + (uint32_t)_tzcnt_u64(stops);
    }
    return count;
}

/* Folds the digits of four numbers into groups of four. */
TARGET_AVX2 static ALWAYS_INLINE __m256i fold_four(const char *text, const uint32_t *starts,
                                                   __m128i unused_bits) {
    __m256i digits = _mm256_setr_epi64x(
        (int64_t)load_word(text + starts[0]), (int64_t)load_word(text + starts[1]),
        (int64_t)load_word(text + starts[2]), (int64_t)load_word(text + starts[3]));
    digits = _mm256_sllv_epi64(_mm256_xor_si256(digits, _mm256_set1_epi8('0')),
                               _mm256_cvtepu32_epi64(unused_bits));
    __m256i twos = _mm256_maddubs_epi16(digits, _mm256_set1_epi16(1 << 8 | 10));
    return _mm256_madd_epi16(twos, _mm256_set1_epi32(1 << 16 | 100));
}

/* Converts the numbers, and returns how many come before the first that has over eight digits or
 * is not below `limit`. `starts` must go on for eight more entries, which lie within the text. */
TARGET_AVX2 static ALWAYS_INLINE size_t convert_numbers(const char *text, const uint32_t *starts,
                                                        size_t count, uint32_t limit,
                                                        uint32_t *numbers) {
    for (size_t at = 0; at < count; at += 8) {
        __m256i lengths = _mm256_sub_epi32(_mm256_loadu_si256((const void *)(starts + at + 1)),
                                           _mm256_loadu_si256((const void *)(starts + at)));
        __m256i unused = _mm256_slli_epi32(_mm256_sub_epi32(_mm256_set1_epi32(9), lengths), 3);
        __m256i fours = _mm256_packus_epi32(
            fold_four(text, starts + at, _mm256_castsi256_si128(unused)),
            fold_four(text, starts + at + 4, _mm256_extracti128_si256(unused, 1)));
        __m256i values = _mm256_permute4x64_epi64(
            _mm256_madd_epi16(fours, _mm256_set1_epi32(1 << 16 | 10000)), 0xd8);
        _mm256_storeu_si256((void *)(numbers + at), values);
        __m256i room = _mm256_sub_epi32(_mm256_set1_epi32((int)MIN(limit, INT32_MAX) - 1), values);
        uint32_t refused =
            (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_or_si256(unused, room)));
        if (refused)
            return MIN(at + lowest_bit(refused), count);
    }
    return count;
}

/* Parses the lines of the form "digits separator digits LF" that start the text, up to BLOCK_BYTES,
 * and returns their count. With `weights`, each line must have a third number. */
TARGET_AVX2 static ALWAYS_INLINE size_t scan_block(const line_shape *shape, span *text, edge *edges,
                                                   double *weights, size_t max_lines) {
    uint32_t starts[BLOCK_NUMBERS], numbers[BLOCK_NUMBERS];
    size_t cells = weights ? 3 : 2, count = find_numbers(shape, *text, cells, starts);
    count = MIN(count / cells, max_lines) * cells;
    for (size_t at = 1; at <= 8; at++)
        starts[count + at] = starts[count];
    size_t lines =
        convert_numbers(text->text, starts, count, weights ? UINT32_MAX : shape->limit, numbers) /
        cells;
    if (!weights)
        memcpy(edges, numbers, lines * sizeof *edges);
    for (size_t at = 0; weights && at < lines; at++) {
        edges[at] = (edge){numbers[3 * at], numbers[3 * at + 1]};
        weights[at] = numbers[3 * at + 2];
        if (MAX(edges[at].from, edges[at].to) >= shape->limit)
            lines = at;
    }
    *text = span_after(*text, starts[lines * cells]);
    return lines;
}

/* Where the AVX2 path stops, the portable path parses some lines before it is tried again: twice as
 * many each time that it has achieved little. */
TARGET_AVX2 static ALWAYS_INLINE size_t scan_blocks(const line_shape *given, span *text,
                                                    edge *edges, double *weights,
                                                    size_t max_lines) {
    enum { RETRY_LINES = 64 };
    const line_shape shape = *given;
    for (size_t count = 0, retry = RETRY_LINES;; retry *= 2) {
        size_t taken = RETRY_LINES;
        while (taken >= RETRY_LINES) {
            count += taken = scan_block(&shape, text, edges + count,
                                        weights ? weights + count : NULL, max_lines - count);
            retry = taken >= RETRY_LINES ? RETRY_LINES : retry;
        }
        count += taken = scan_portable(given, text, edges + count, weights ? weights + count : NULL,
                                       MIN(max_lines - count, retry));
        if (taken < retry)
            return count;
    }
}

TARGET_AVX2 static size_t scan_avx2(const line_shape *shape, span *text, edge *edges,
                                    double *weights, size_t max_lines) {
    return weights ? scan_blocks(shape, text, edges, weights, max_lines)
                   : scan_blocks(shape, text, edges, NULL, max_lines);
}
#endif

size_t plain_lines_scan(const line_shape *shape, span *text, edge *edges, double *weights,
                        size_t max_lines) {
    ASSERT(!text->length || text->text[text->length - 1] == '\n');
    bool weighted = shape->weight_column < shape->width;
    bool ids_come_first =
        !shape->prefix && !shape->skip[0] && !shape->skip[1] && shape->width == (weighted ? 3 : 0);
    return VECTOR_PICK_AVX2(ids_come_first ? shape->vectors : VECTOR_PORTABLE,
                            scan)(shape, text, edges, weighted ? weights : NULL, max_lines);
}
