/* Meshes and kernels for the tests of the mesh calls in C and C++. Their schemes have VTK's order. */
#ifndef MESH_H
#define MESH_H

#include "support.h"

#define FOUR_PI 12.566370614359172

/* The unit cube's corners, and its centre. */
static const double nodes[9 * 3] = {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1,  0,  0, 0,
                                    1, 1, 0, 1, 0, 1, 1, 1, 1, 1, .5, .5, .5};

/* The cube's surface, with outward normals. The first two elements are its bottom, a unit square. */
enum { SQUARE = 2, CUBE = 7 };
static const pyraquad_cell cells[CUBE] = {
    PYRAQUAD_TRIANGLE,      PYRAQUAD_TRIANGLE,      PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
    PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL};
static const int64_t offsets[CUBE + 1] = {0, 3, 6, 10, 14, 18, 22, 26};
static const int64_t connectivity[26] = {0, 2, 1, 3, 1, 2, 4, 5, 7, 6, 0, 1, 5,
                                         4, 2, 6, 7, 3, 0, 4, 6, 2, 1, 3, 7, 5};

static inline pyraquad_options mesh_options(double tolerance) {
  pyraquad_options options = default_options();
  options.convention = PYRAQUAD_VTK;
  options.tolerance = tolerance;
  return options;
}

/* The first elements of the cube's surface. */
static inline pyraquad_status cube_mesh(const pyraquad_scheme *scheme, size_t count,
                                        pyraquad_mesh **mesh) {
  return pyraquad_mesh_new(scheme, 3, 9, nodes, count, cells, offsets, connectivity, mesh);
}

/* A quarter of the circle whose radius is the double at context. */
static inline int32_t quarter_circle(void *context, int64_t element, size_t count,
                                     const double *reference, double *x) {
  const double radius = *(const double *)context;
  for (size_t q = 0; q < count; q++) {
    const double angle = FOUR_PI / 8 * ((double)element + reference[q]);
    x[q] = radius * cos(angle);
    x[count + q] = radius * sin(angle);
  }
  return 0;
}

static const pyraquad_cell arcs[4] = {PYRAQUAD_INTERVAL, PYRAQUAD_INTERVAL, PYRAQUAD_INTERVAL,
                                      PYRAQUAD_INTERVAL};

/* Two quadratic intervals around the region |y| < 1 - x^2, whose area is 8/3. */
static inline pyraquad_status lens_mesh(const pyraquad_scheme *scheme, pyraquad_mesh **mesh) {
  const double places[8] = {1, 0, -1, 0, 0, 1, 0, -1};
  const int64_t starts[3] = {0, 3, 6}, numbers[6] = {0, 1, 2, 1, 0, 3};
  return pyraquad_mesh_new(scheme, 2, 4, places, 2, arcs, starts, numbers, mesh);
}

/* Of one component, whose value is the double at context. */
static inline int32_t constant_batch(void *context, const pyraquad_batch *batch) {
  return constant_kernel(context, batch->count, batch->stride, batch->z, batch->re, batch->im);
}

static inline pyraquad_custom custom_of(pyraquad_batch_kernel kernel, void *context, size_t count,
                                        const pyraquad_component *components) {
  pyraquad_custom custom;
  memset(&custom, 0, sizeof custom);
  custom.size = sizeof custom;
  custom.kernel = kernel;
  custom.context = context;
  custom.component_count = count;
  custom.components = components;
  return custom;
}

static const pyraquad_component smooth = {0, PYRAQUAD_POWER, 0, 0, 0};

static inline double total(const double *values, size_t count, size_t step) {
  double sum = 0;
  for (size_t i = 0; i < count; i++) sum += values[i * step];
  return sum;
}

#endif
