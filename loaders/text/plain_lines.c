/* The portable path parses eight digits at a time in a 64-bit word (SWAR). One step finds where
 * the digits end, and three multiplications combine them in pairs (Lemire, "Number parsing at a
 * gigabyte per second", 2021).
 *
 * There, each number's load depends on where the previous number ended. The AVX2 path removes
 * that dependency. It finds all the non-digits in a window of 64 bytes first, so the processor
 * can work on several lines at once, and it converts a line's two numbers in one vector. */
#include "loaders/text/plain_lines.h"

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "loaders/text/lines.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the first digit is the lowest byte");

static ALWAYS_INLINE uint64_t load_digits(const char *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return word ^ EACH_BYTE('0');
}

static ALWAYS_INLINE uint32_t fold_digits(uint64_t digits) {
    digits = (digits * (10 << 8 | 1)) >> 8 & 0x00ff00ff00ff00ff;
    digits = (digits * (100 << 16 | 1)) >> 16 & 0x0000ffff0000ffff;
    return (uint32_t)((digits * ((uint64_t)10000 << 32 | 1)) >> 32);
}

/* Parses up to nine digits, and returns a pointer past them. Returns NULL if there is no digit,
 * or a leading zero. The caller rejects a longer number, because a digit is not a separator. */
static ALWAYS_INLINE const char *scan_number(const char *at, uint32_t *value) {
    uint64_t digits = load_digits(at);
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
/* Returns a bit for each of the next 32 bytes, which is set if the byte is not a digit. */
TARGET_AVX2 static ALWAYS_INLINE uint64_t non_digit_mask(const char *at) {
    __m256i bytes = _mm256_loadu_si256((const void *)at);
    __m256i shifted = _mm256_add_epi8(bytes, _mm256_set1_epi8(0x80 - '0'));
    return (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(shifted, _mm256_set1_epi8(9 - 0x80)));
}

TARGET_AVX2 static ALWAYS_INLINE edge fold_pair(uint64_t from, uint64_t to) {
    __m128i digits = _mm_set_epi64x((long long)to, (long long)from);
    __m128i twos = _mm_maddubs_epi16(digits, _mm_set1_epi16(1 << 8 | 10));
    __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(1 << 16 | 100));
    __m128i eights =
        _mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(1 << 16 | 10000));
    uint64_t both = (uint64_t)_mm_cvtsi128_si64(eights);
    return (edge){(uint32_t)both, (uint32_t)(both >> 32)};
}

/* Parses the lines of the form "digits separator digits LF" that lie within the next 64 bytes,
 * and returns their count. With `weights`, each line must have a third number. */
TARGET_AVX2 static ALWAYS_INLINE size_t scan_window(const line_shape *shape, const char **cursor,
                                                    edge *edges, double *weights) {
    const char *text = *cursor;
    uint64_t stops = non_digit_mask(text) | non_digit_mask(text + 32) << 32;
    size_t count = 0, start = 0;
    for (;; count++) {
        uint64_t later = _blsr_u64(stops), last = weights ? _blsr_u64(later) : later;
        size_t middle = _tzcnt_u64(stops), end = _tzcnt_u64(later), line_end = _tzcnt_u64(last);
        size_t from_length = middle - start, to_length = end - middle - 1;
        size_t weight_length = weights ? line_end - end - 1 : 1;
        if (!last || ((from_length - 1) | (to_length - 1) | (weight_length - 1)) > 7 ||
            !separates(shape, text[middle]) || (weights && !separates(shape, text[end])) ||
            text[line_end] != '\n' || text[start] == '0' || text[middle + 1] == '0')
            break;
        edges[count] = fold_pair(load_digits(text + start) << (64 - 8 * from_length),
                                 load_digits(text + middle + 1) << (64 - 8 * to_length));
        if (MAX(edges[count].from, edges[count].to) >= shape->limit)
            break;
        if (weights)
            weights[count] = fold_digits(load_digits(text + end + 1) << (64 - 8 * weight_length));
        start = line_end + 1;
        stops = _blsr_u64(last);
    }
    *cursor += start;
    return count;
}

/* Where the AVX2 path stops, the portable path parses RETRY_LINES lines before it is tried
 * again. */
TARGET_AVX2 static ALWAYS_INLINE size_t scan_windows(const line_shape *given, span *text,
                                                     edge *edges, double *weights,
                                                     size_t max_lines) {
    enum { WINDOW_BYTES = 64, WINDOW_LINES = WINDOW_BYTES / 4, RETRY_LINES = 64 };
    const line_shape shape = *given;
    for (size_t count = 0;;) {
        const char *at = text->text, *end = at + text->length;
        for (size_t taken = 1;
             taken && end - at >= WINDOW_BYTES && max_lines - count > WINDOW_LINES;)
            count += taken =
                scan_window(&shape, &at, edges + count, weights ? weights + count : NULL);
        *text = (span){at, (size_t)(end - at)};
        size_t taken = scan_portable(given, text, edges + count, weights ? weights + count : NULL,
                                     MIN(max_lines - count, RETRY_LINES));
        count += taken;
        if (taken < RETRY_LINES)
            return count;
    }
}

TARGET_AVX2 static size_t scan_avx2(const line_shape *shape, span *text, edge *edges,
                                    double *weights, size_t max_lines) {
    return weights ? scan_windows(shape, text, edges, weights, max_lines)
                   : scan_windows(shape, text, edges, NULL, max_lines);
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
