/* Run-time choice of the SIMD instruction set. */
#ifndef BASE_MACHINE_VECTOR_H
#define BASE_MACHINE_VECTOR_H

#include "base/common/status.h"

typedef enum vector_level { VECTOR_PORTABLE, VECTOR_AVX2, VECTOR_AVX512 } vector_level;

#define TARGET_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define TARGET_AVX512 __attribute__((target("avx512f,avx512bw,avx512vl,bmi,bmi2,popcnt")))

/* Picks one of the three functions name_portable, name_avx2 and name_avx512. */
#ifdef __x86_64__
#define VECTOR_PICK(level, name)                                                                   \
    ((level) == VECTOR_AVX512 ? name##_avx512                                                      \
     : (level) == VECTOR_AVX2 ? name##_avx2                                                        \
                              : name##_portable)
/* The same for a function that gains nothing from AVX-512, and so has no name_avx512. */
#define VECTOR_PICK_AVX2(level, name) ((level) >= VECTOR_AVX2 ? name##_avx2 : name##_portable)
#else
#define VECTOR_PICK_AVX2 VECTOR_PICK
#define VECTOR_PICK(level, name) ((void)(level), name##_portable)
#endif

/* Returns the best level that the processor supports, or a lower one if the environment variable
 * RBFS_VECTOR names it. */
vector_level vector_best(void);
const char *vector_name(vector_level level);

#endif
