/* What the kernels see of the vector loops: a table of functions, chosen at run time. */
#ifndef NASHQCP_VECTOR_TYPES_H
#define NASHQCP_VECTOR_TYPES_H
#include <stddef.h>

typedef struct {
    const void *tensor;
    void *left_weight, *right_weight, *left, *right;
    ptrdiff_t rows, columns, width, stride, out_stride;
} Fold;

typedef struct {
    const char *label;
    void (*fold_single)(const Fold *);
    void (*fold_double)(const Fold *);
    void (*multiply)(ptrdiff_t, ptrdiff_t, ptrdiff_t, const double *, ptrdiff_t, ptrdiff_t,
                     const double *, ptrdiff_t, double *, ptrdiff_t, int);
    void (*eliminate)(double *, ptrdiff_t, ptrdiff_t, const double *, ptrdiff_t, ptrdiff_t, double);
    void (*column_bounds)(const double *, ptrdiff_t, ptrdiff_t, ptrdiff_t, double *, double *);
    double (*subtract_row)(double *, const double *, double, ptrdiff_t);
    ptrdiff_t (*best_ratio)(const double *, double, const double *, const double *, double, double,
                            double *, ptrdiff_t);
} Loops;

#endif
