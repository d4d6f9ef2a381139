#include "tests/support/heap.h"

#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <sys/mman.h>

static _Atomic int64_t live_bytes, total_bytes, countdown;
static atomic_bool armed, permanent;
static _Thread_local volatile bool inside;

int64_t heap_live_bytes(void) {
    return live_bytes;
}

int64_t heap_total_bytes(void) {
    return total_bytes;
}

void heap_fail_after(int64_t successes, bool permanently) {
    countdown = successes;
    permanent = permanently;
    armed = true;
}

bool heap_stop_failing(void) {
    armed = false;
    return countdown < 0;
}

bool heap_in_use(void) {
    return inside;
}

/* The atomics here and below are relaxed, so that they add no synchronisation that would hide a
 * data race from ThreadSanitizer. */
static bool refuses(void) {
    if (!atomic_load_explicit(&armed, memory_order_relaxed))
        return false;
    int64_t left = atomic_fetch_sub_explicit(&countdown, 1, memory_order_relaxed);
    bool refused =
        left == 0 || (left < 0 && atomic_load_explicit(&permanent, memory_order_relaxed));
    errno = refused ? ENOMEM : errno;
    return refused;
}

static void count(int64_t bytes) {
    atomic_fetch_add_explicit(&live_bytes, bytes, memory_order_relaxed);
    atomic_fetch_add_explicit(&total_bytes, bytes > 0 ? bytes : 0, memory_order_relaxed);
}

static void *counted(void *block) {
    count((int64_t)malloc_usable_size(block));
    inside = false;
    return block;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names.
#define WRAP(result, name, parameters)                                                             \
    result __real_##name parameters;                                                               \
    result __wrap_##name parameters;                                                               \
    result __wrap_##name parameters

WRAP(void *, malloc, (size_t size)) {
    inside = true;
    return counted(refuses() ? NULL : __real_malloc(size));
}

WRAP(void *, calloc, (size_t items, size_t size)) {
    inside = true;
    return counted(refuses() ? NULL : __real_calloc(items, size));
}

WRAP(void *, aligned_alloc, (size_t alignment, size_t size)) {
    inside = true;
    return counted(refuses() ? NULL : __real_aligned_alloc(alignment, size));
}

WRAP(void *, realloc, (void *block, size_t size)) {
    inside = true;
    int64_t before = (int64_t)malloc_usable_size(block);
    void *moved = refuses() ? NULL : __real_realloc(block, size);
    count(moved ? -before : 0);
    return counted(moved);
}

WRAP(void, free, (void *block)) {
    inside = true;
    count(-(int64_t)malloc_usable_size(block));
    __real_free(block);
    inside = false;
}

WRAP(void *, mmap, (void *address, size_t size, int protection, int flags, int file, off_t at)) {
    void *pages = refuses() ? MAP_FAILED : __real_mmap(address, size, protection, flags, file, at);
    count(pages == MAP_FAILED ? 0 : (int64_t)size);
    return pages;
}

WRAP(int, munmap, (void *pages, size_t size)) {
    count(-(int64_t)size);
    return __real_munmap(pages, size);
}
// NOLINTEND(bugprone-reserved-identifier)
