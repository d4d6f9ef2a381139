/* The heap of instrumented code. It hands out the same addresses in every run, and knows the state
 * of each byte. There is one for the process, like the runtimes that use it. */
#ifndef LAB_SCHEDULER_HEAP_H
#define LAB_SCHEDULER_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LAB_HEAP_CACHES = 256 };

typedef enum byte_state {
    BYTE_UNUSED, /* between blocks */
    BYTE_LIVE,
    BYTE_FREED,
    BYTE_FOREIGN /* outside this heap */
} byte_state;

/* Forgets all blocks. With `reuses`, a freed block may be allocated again, which provokes ABA
 * faults. Without it, every use after free is seen. Returns false if memory runs out. */
bool lab_heap_reset(bool reuses);
void lab_heap_close(void);

/* As in a real allocator, each of the caches has blocks of its own. A new block is filled with
 * bytes that make no valid pointer. `code` is remembered with the block. */
void *lab_heap_allocate(unsigned cache, size_t size, size_t alignment, const void *code);
void lab_heap_release(unsigned cache, void *block, const void *code);

size_t lab_heap_size_of(const void *block); /* SIZE_MAX outside this heap */
/* The map of states, which is visible only so that lab_heap_state can be inlined. */
enum { LAB_HEAP_UNIT = 16 };
extern struct lab_heap_map {
    uintptr_t start, bytes;
    const uint8_t *states;
} lab_heap_map;

static inline byte_state lab_heap_state(const void *address) {
    uintptr_t offset = (uintptr_t)address - lab_heap_map.start;
    return offset < lab_heap_map.bytes ? lab_heap_map.states[offset / LAB_HEAP_UNIT] : BYTE_FOREIGN;
}
bool lab_heap_is_block(const void *address); /* whether a live block starts here */

/* The code that allocated the live block around an address, or freed the freed one. */
const void *lab_heap_code_at(const void *address);

/* Returns a live block that no chain of pointers leads to from `roots`, or NULL. */
const void *lab_heap_find_leak(const void *roots, size_t root_bytes);

#endif
