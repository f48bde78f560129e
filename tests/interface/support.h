/* Checks and fixtures for the tests in C and C++. A failed check is printed, and the test goes on. */
#ifndef SUPPORT_H
#define SUPPORT_H

#include <math.h>
#include <pyraquad.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define EXPECT(condition) expect((condition), #condition, __LINE__)
#define SUCCEEDS(call) succeeds((call), __LINE__)
/* The call gives PYRAQUAD_ERROR_<cause>, and the message holds the text. */
#define REFUSED(call, cause, text) refused((call), PYRAQUAD_ERROR_##cause, text, __LINE__)

static int failures;

/* The unit square, and the integral of 1/|x - y| over it with itself (OEIS A254140). */
static const int64_t square_ids[4] = {10, 11, 12, 13};
static const double square[8] = {0, 0, 1, 0, 0, 1, 1, 1};
static const double square_integral = 2.9732095982473787;

static inline void expect(int holds, const char *what, int line) {
  if (holds) return;
  fprintf(stderr, "line %d: expected %s\n", line, what);
  failures++;
}

/* What follows would use the call's outputs, so this one ends the test. */
static inline void succeeds(pyraquad_status status, int line) {
  if (status == PYRAQUAD_OK) return;
  fprintf(stderr, "line %d: status %d: %s\n", line, (int)status, pyraquad_last_error());
  exit(1);
}

static inline void refused(pyraquad_status status, pyraquad_status expected, const char *text,
                           int line) {
  if (status == expected && strstr(pyraquad_last_error(), text)) return;
  fprintf(stderr, "line %d: expected status %d with \"%s\", got %d: %s\n", line, (int)expected, text,
          (int)status, status ? pyraquad_last_error() : "");
  failures++;
}

static inline int close_to(double value, double expected, double bound) {
  return fabs(value - expected) <= bound * fabs(expected);
}

static inline pyraquad_options default_options(void) {
  pyraquad_options options;
  SUCCEEDS(pyraquad_options_init(&options, sizeof options));
  return options;
}

static inline pyraquad_scheme *scheme_with(pyraquad_options options) {
  pyraquad_scheme *scheme;
  SUCCEEDS(pyraquad_scheme_new(&options, &scheme));
  return scheme;
}

/* The integral of 1/|x - y|, with the padding. */
static inline double inverse_distance(const pyraquad_points *points) {
  double sum = 0;
  for (size_t q = 0; q < points->stride; q++) {
    double r2 = 0;
    for (int c = 0; c < points->space_dim; c++) r2 += pow(points->diff[c * points->stride + q], 2);
    sum += points->w[q] / sqrt(r2);
  }
  return sum;
}

static inline pyraquad_status square_points(const pyraquad_scheme *scheme,
                                            pyraquad_workspace *workspace,
                                            const pyraquad_points **points) {
  return pyraquad_points_get(scheme, workspace, 2, PYRAQUAD_QUADRILATERAL, square_ids, square,
                             PYRAQUAD_QUADRILATERAL, square_ids, square, points);
}

static inline double integrate_square(const pyraquad_scheme *scheme) {
  pyraquad_workspace *workspace;
  const pyraquad_points *points;
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  SUCCEEDS(square_points(scheme, workspace, &points));
  const double sum = inverse_distance(points);
  pyraquad_workspace_free(workspace);
  return sum;
}

/* A kernel whose value is the double at context. */
static inline int32_t constant_kernel(void *context, size_t count, size_t stride, const double *z,
                                      double *re, double *im) {
  (void)stride, (void)z;
  for (size_t q = 0; q < count; q++) {
    re[q] = *(const double *)context;
    if (im) im[q] = 0;
  }
  return 0;
}

/* The matrix of one entry for the square with itself. */
static inline pyraquad_status square_matrix(const pyraquad_scheme *scheme,
                                            pyraquad_workspace *workspace, pyraquad_kernel kernel,
                                            void *context, double *entry) {
  const pyraquad_cell cell = PYRAQUAD_QUADRILATERAL;
  const pyraquad_basis *one;
  const pyraquad_status status = pyraquad_lagrange_basis_get(scheme, cell, 0, &one);
  if (status) return status;
  return pyraquad_matrix_get(scheme, workspace, 2, cell, square_ids, square, one, cell, square_ids,
                             square, one, kernel, context, PYRAQUAD_REAL, 1, 1, entry);
}

#endif
