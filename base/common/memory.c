#include "base/common/memory.h"

#include "base/common/status.h"

#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#ifndef MAP_FIXED_NOREPLACE /* since Linux 4.17 */
#define MAP_FIXED_NOREPLACE 0x100000
#endif

static bool multiply(size_t count, size_t size, size_t *bytes) {
    if (__builtin_mul_overflow(count, size, bytes) || *bytes > PTRDIFF_MAX)
        return false;
    *bytes = MAX(*bytes, 1);
    return true;
}

void *alloc_array(size_t count, size_t size) {
    size_t bytes;
    return multiply(count, size, &bytes) ? malloc(bytes) : NULL;
}

void *alloc_zeroed(size_t count, size_t size) {
    size_t bytes;
    return multiply(count, size, &bytes) ? calloc(1, bytes) : NULL;
}

void *alloc_cache_lines(size_t count, size_t size) {
    size_t bytes;
    if (!multiply(count, size, &bytes))
        return NULL;
    bytes = round_up(bytes, CACHE_LINE);
    void *lines = aligned_alloc(CACHE_LINE, bytes);
    return lines ? memset(lines, 0, bytes) : NULL;
}

bool array_reserve(void *array_address, size_t *capacity, size_t needed, size_t size) {
    if (needed <= *capacity)
        return true;
    size_t count = MAX(needed, *capacity * 2);
    size_t bytes;
    void *array;
    memcpy(&array, array_address, sizeof array);
    if (!multiply(count, size, &bytes) || !(array = realloc(array, bytes)))
        return false;
    memcpy(array_address, &array, sizeof array);
    *capacity = count;
    return true;
}

static size_t mapped_size(size_t bytes) {
    return round_up(MAX(bytes, 1), bytes < HUGE_PAGE ? (size_t)getpagesize() : HUGE_PAGE);
}

void *pages_map(size_t bytes) {
    if (bytes > PTRDIFF_MAX)
        return NULL;
    size_t size = mapped_size(bytes);
    size_t slack = bytes < HUGE_PAGE ? 0 : HUGE_PAGE;
    char *mapped = mmap(NULL, size + slack, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED)
        return NULL;
    if (!slack)
        return mapped;
    /* Trims the mapping to huge-page alignment, and asks for huge pages. These calls only save
     * address space and time, so their failure is harmless. */
    size_t lead = round_up((uintptr_t)mapped, HUGE_PAGE) - (uintptr_t)mapped;
    if (lead)
        (void)munmap(mapped, lead);
    (void)munmap(mapped + lead + size, slack - lead);
    (void)madvise(mapped + lead, size, MADV_HUGEPAGE);
    return mapped + lead;
}

void pages_unmap(void *pages, size_t bytes) {
    if (pages)
        (void)munmap(pages, mapped_size(bytes));
}

/* The source stays mapped, and empty. A kernel that lacks the flag refuses at once, with EINVAL.
 * Any other failure may have unmapped the destination, which is then mapped again if it is free. */
static bool move_page(uintptr_t from, uintptr_t to) {
    enum { KEEP_SOURCE = 4 }; /* MREMAP_DONTUNMAP, since Linux 5.7; older headers lack the name */
    if (mremap((void *)from, HUGE_PAGE, HUGE_PAGE, MREMAP_MAYMOVE | MREMAP_FIXED | KEEP_SOURCE,
               (void *)to) != MAP_FAILED)
        return true;
    if (errno != EINVAL)
        (void)mmap((void *)to, HUGE_PAGE, PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1, 0);
    return false;
}

void *pages_recycle(void *begin, void *end, void *to_begin, void *to_end) {
    uintptr_t first = round_up((uintptr_t)begin, HUGE_PAGE);
    uintptr_t last = (uintptr_t)end / HUGE_PAGE * HUGE_PAGE;
    for (uintptr_t to = (uintptr_t)to_end / HUGE_PAGE * HUGE_PAGE;
         first < last && to >= (uintptr_t)to_begin + HUGE_PAGE && move_page(first, to - HUGE_PAGE);
         first += HUGE_PAGE)
        to_end = (void *)(to -= HUGE_PAGE);
    if (first < last)
        (void)madvise((void *)first, last - first, MADV_DONTNEED);
    return to_end;
}
