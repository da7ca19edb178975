/* Builds vector_loops.h for each instruction set, and picks the widest that the processor has. */
#include <string.h>
#include "vector_types.h"

#define VECTOR(type, bytes) \
    type __attribute__((vector_size(bytes), aligned(sizeof(type)), may_alias))

/* Plain C, for compilers without vector types. */
#define NAME(name) name##_scalar
#define LABEL "scalar"
#define TARGET
#define FLOATS float
#define DOUBLES double
#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#include "vector_loops.h"

#if defined(__GNUC__)
/* 128 bits: every x86-64 and 64-bit ARM processor. */
typedef VECTOR(float, 16) floats_128;
typedef VECTOR(double, 16) doubles_128;
#define NAME(name) name##_portable
#define LABEL "portable"
#define TARGET
#define FLOATS floats_128
#define DOUBLES doubles_128
#define LESSER(a, b) ((doubles_128){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]})
#define GREATER(a, b) ((doubles_128){a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]})
#include "vector_loops.h"
#endif

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>
typedef VECTOR(float, 32) floats_256;
typedef VECTOR(double, 32) doubles_256;
#define NAME(name) name##_avx2
#define LABEL "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define FLOATS floats_256
#define DOUBLES doubles_256
#define LESSER(a, b) _mm256_min_pd(a, b)
#define GREATER(a, b) _mm256_max_pd(a, b)
#include "vector_loops.h"
#endif

/* `wanted` may name a narrower set than the processor's widest. */
static const Loops *choose_loops(const char *wanted) {
    if (strcmp(wanted, "scalar") == 0) return &loops_scalar;
#if defined(__GNUC__) && defined(__x86_64__)
    if (strcmp(wanted, "portable") != 0 && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &loops_avx2;
#endif
#if defined(__GNUC__)
    return &loops_portable;
#else
    return &loops_scalar;
#endif
}
