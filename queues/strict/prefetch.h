/* Asks for a cache line that is about to be read and then written. Without this, a line that
 * another core wrote last is fetched twice: once to share and once to own. */
#ifndef QUEUES_STRICT_PREFETCH_H
#define QUEUES_STRICT_PREFETCH_H

static inline void prefetch_to_write(const void *address) {
#if defined(__x86_64__) && !defined(__builtin_prefetch)
    /* The builtin gives a read prefetch unless the whole build targets newer processors. In
     * an instrumented copy it is a macro, which the model can see, unlike this instruction. */
    __asm__ volatile("prefetchw (%0)" : : "r"(address));
#else
    __builtin_prefetch(address, 1);
#endif
}

#endif
