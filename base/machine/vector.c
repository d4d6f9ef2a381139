#include "base/machine/vector.h"

#include <stdlib.h>
#include <string.h>

const char *vector_name(vector_level level) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    return names[level];
}

static vector_level supported(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"))
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")
                   ? VECTOR_AVX512
                   : VECTOR_AVX2;
#endif
    return VECTOR_PORTABLE;
}

vector_level vector_best(void) {
    const char *wanted = getenv("RBFS_VECTOR");
    vector_level best = supported();
    for (vector_level level = VECTOR_PORTABLE; wanted && level < best; level++)
        if (strcmp(wanted, vector_name(level)) == 0)
            return level;
    return best;
}
