/* Allocation with checked sizes. Every function returns NULL or false when memory runs out. */
#ifndef BASE_COMMON_MEMORY_H
#define BASE_COMMON_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

/* Two 64-byte lines, because processors fetch lines in pairs. */
#define CACHE_LINE 128
#define HUGE_PAGE ((size_t)2 << 20)

/* Heap memory, released with free(). A count of zero is fine. */
void *alloc_array(size_t count, size_t size);       /* not cleared */
void *alloc_zeroed(size_t count, size_t size);      /* cleared */
void *alloc_cache_lines(size_t count, size_t size); /* cleared, on cache lines of its own */

/* Makes room for `needed` elements in the heap array that `array_address` points to, at least
 * doubling it. A failure leaves the array as it was. */
bool array_reserve(void *array_address, size_t *capacity, size_t needed, size_t size);

/* For large arrays. The pages are zeroed, are huge pages where possible, and take no memory until
 * they are touched. pages_unmap needs the size that was mapped. */
void *pages_map(size_t bytes);
void pages_unmap(void *pages, size_t bytes);

/* The system clears each page that a process touches for the first time, which for a large graph
 * costs about as much as parsing it. So pages that one array no longer needs can go to another.
 *
 * This gives up the huge pages that lie wholly inside a range, whose contents are lost. Where the
 * system allows, they become the last huge pages that lie wholly inside the range from `to_begin`
 * to `to_end`, which no thread may have used yet. Those then hold garbage, not zeros. Returns the
 * start of the pages that it has replaced, or `to_end`. */
void *pages_recycle(void *begin, void *end, void *to_begin, void *to_end);

static inline void pages_discard(void *begin, void *end) {
    (void)pages_recycle(begin, end, NULL, NULL);
}

static inline size_t round_up(size_t value, size_t step) {
    return (value + step - 1) / step * step;
}

#endif
