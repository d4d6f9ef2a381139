/* Which vector instructions the kernels may use. */
#ifndef BASE_MACHINE_VECTOR_H
#define BASE_MACHINE_VECTOR_H

#include "base/common/status.h"

typedef enum vector_level { VECTOR_PORTABLE, VECTOR_AVX2, VECTOR_AVX512 } vector_level;

#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2,popcnt")))

/* One of the three functions name_portable, name_avx2 and name_avx512. */
#ifdef __x86_64__
#define VECTOR_PICK(level, name)                                                                   \
    ((level) == VECTOR_AVX512 ? name##_avx512                                                      \
     : (level) == VECTOR_AVX2 ? name##_avx2                                                        \
                              : name##_portable)
/* The same where wider vectors have nothing to add, so that there is no name_avx512. */
#define VECTOR_PICK_AVX2(level, name) ((level) >= VECTOR_AVX2 ? name##_avx2 : name##_portable)
#else
#define VECTOR_PICK_AVX2 VECTOR_PICK
#define VECTOR_PICK(level, name) ((void)(level), name##_portable)
#endif

/* The best that the processor has, or a lower one that RBFS_VECTOR names. */
vector_level vector_best(void);
const char *vector_name(vector_level level);

#endif
