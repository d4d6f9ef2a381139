/* This is forced into every source of an instrumented library with -include. It redirects the
 * instructions that the compiler does not instrument to the hooks. */
#ifndef LAB_INSTRUMENTED_FORCED_H
#define LAB_INSTRUMENTED_FORCED_H

#ifdef __cplusplus
extern "C" {
#endif
void rbfs_lab_pause(void);
void rbfs_lab_prefetch(const void *address, int writes, ...);
unsigned long long rbfs_lab_ticks(void);
#ifdef __cplusplus
}
#endif

#define __builtin_prefetch(...) rbfs_lab_prefetch(__VA_ARGS__, 0)
#define __builtin_ia32_pause() rbfs_lab_pause()
#define __builtin_ia32_rdtsc() rbfs_lab_ticks()
#define __builtin_ia32_rdtscp(core) (*(core) = 0, rbfs_lab_ticks())

#endif
