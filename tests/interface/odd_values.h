/* Seeded arguments for odd_values.c: mostly sound, so that calls get past their first check, and
 * now and then odd. Arrays have exactly their stated length, so that valgrind sees a read past it. */
#ifndef ODD_VALUES_H
#define ODD_VALUES_H

#include <float.h>

#include "support.h"

static uint64_t state;
/* One value in this many is odd. */
static size_t rarity;

static size_t below(size_t end) {
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (state >> 33) % end;
}

static double uniform(void) { return below(1 << 30) / (double)(1 << 30); }
static int odd(void) { return below(rarity) == 0; }

#define PICK(type, ...) \
  ((const type[]){__VA_ARGS__})[below(sizeof((const type[]){__VA_ARGS__}) / sizeof(type))]

static int32_t some_int(int32_t sound) {
  return odd() ? PICK(int32_t, INT32_MIN, -7, -1, 0, 1, 3, 7, 11, 33, 64, 200, 201, INT32_MAX)
               : sound;
}

static double some_double(double sound) {
  return odd() ? PICK(double, NAN, INFINITY, -INFINITY, 0, -0.0, -1, 1, 2, 1.9999999999999998, 16,
                      -16, DBL_MAX, -DBL_MAX, DBL_MIN, DBL_TRUE_MIN, 1e-310, 1e-160, 1e-17, 1e-13,
                      1e17, 1e160)
               : sound;
}

/* Zero, or too large for any array: a size in between would be a lie about the array. */
static size_t some_size(size_t sound) {
  return odd() ? PICK(size_t, 0, SIZE_MAX, SIZE_MAX - 6, SIZE_MAX / 2, SIZE_MAX / 8 + 1) : sound;
}

#define OR_NULL(pointer) (odd() && below(4) == 0 ? NULL : (pointer))

/* Arrays live until forget_arrays. */
static void *arrays[1024];
static size_t array_count;

static void *array(size_t length, size_t size) {
  void *pointer = array_count < LENGTH(arrays) ? malloc(length * size + !length) : NULL;
  if (!pointer) abort();
  return arrays[array_count++] = pointer;
}

static void forget_arrays(void) {
  while (array_count) free(arrays[--array_count]);
}

static pyraquad_options some_options(void) {
  pyraquad_options o = default_options();
  o.singularity = some_int(below(3));
  o.alpha = some_double(PICK(double, 1, 0.5, -1, 1.5, 2, 2.9));
  o.degree = some_int(below(5));
  o.radial_degree = some_int(-1);
  o.apex_degree = some_int(-1);
  o.angular_degree = some_int(-1);
  o.regular_degree = some_int(-1);
  o.contact_radial_degree[below(7)] = some_int(below(4));
  o.contact_apex_degree[below(7)] = some_int(below(4));
  o.contact_angular_degree[below(7)] = some_int(below(4));
  o.tolerance = some_double(PICK(double, 0, 0, 1e-2, 1e-4));
  o.basis_degree = some_int(below(3));
  o.wavenumber = some_double(below(4) == 0);
  o.convention = some_int(below(3));
  o.simplex_family = some_int(below(2));
  o.decomposition = some_int(2 * below(2));
  o.homogeneous = some_int(o.singularity == PYRAQUAD_POWER && below(2));
  o.contacts = some_int(below(2));
  o.finite_part = some_int(o.singularity == PYRAQUAD_POWER && below(3) == 0);
  if (o.finite_part && below(2)) o.alpha = some_double(PICK(double, 2, 3, 3.5));
  o.decay = some_double(!o.homogeneous && below(8) == 0 ? PICK(double, 1, 100) : 0);
  o.memory_limit = odd() ? PICK(uint64_t, 0, 1, 5000, 100000, UINT64_MAX) : 1 << 23;
  return o;
}

typedef struct {
  pyraquad_cell cell;
  int32_t dim;
  size_t count;
  int64_t *ids;
  double *vertices;
} element;

typedef struct {
  int32_t space_dim;
  element x, y;
} pair;

static element some_cell(void) {
  element e = {.cell = some_int(below(8))};
  if (below(40) == 0) e.cell = below(3) ? pyraquad_simplex(4 + below(3)) : pyraquad_cube(4);
  pyraquad_cell_info(e.cell, &e.dim, &e.count);
  return e;
}

/* The reference cell, mirrored in the planes of `mirrors` and moved along the last axis. */
static void place(element *e, size_t space_dim, int32_t convention, size_t mirrors, double shift) {
  double reference[16 * 6] = {0};
  pyraquad_cell_vertices(e->cell, convention, reference);
  e->ids = array(e->count, sizeof *e->ids);
  e->vertices = array(e->count * space_dim, sizeof *e->vertices);
  for (size_t v = 0; v < e->count; v++)
    for (size_t c = 0; c < space_dim; c++) {
      const double u = c < (size_t)e->dim ? reference[v * e->dim + c] - reference[c] : 0;
      e->vertices[v * space_dim + c] = (mirrors >> c & 1 ? -u : u) + (c + 1 == space_dim) * shift;
    }
}

static void distort(element *e, size_t space_dim, double scale, double flatness, double offset) {
  for (size_t i = 0; i < e->count * space_dim; i++)
    e->vertices[i] = e->vertices[i] * (i % space_dim ? scale : scale * flatness) + offset;
  if (e->count * space_dim == 0) return;
  double *coordinate = &e->vertices[below(e->count * space_dim)];
  *coordinate = some_double(*coordinate + (below(6) == 0) * 0.2 * scale * uniform());
  if (odd()) e->ids[below(e->count)] = PICK(int64_t, INT64_MIN, INT64_MAX, -1, 0, 1, 2);
}

static pair some_pair(int32_t convention) {
  pair p = {.x = some_cell()};
  p.y = below(2) ? p.x : some_cell();
  p.space_dim = some_int((p.x.dim > p.y.dim ? p.x.dim : p.y.dim) + below(2));
  const size_t n = p.space_dim < 0 || p.space_dim > 32 ? 0 : p.space_dim;
  place(&p.x, n, convention, 0, 0);
  place(&p.y, n, convention, below(2) ? below(8) : 0, PICK(double, 0, 0, 0, 1, 1.1, 4));

  const uint64_t first = PICK(uint64_t, 0, INT64_MAX - 2, UINT64_MAX - 2, 1ull << 32);
  for (size_t v = 0; v < p.x.count; v++) p.x.ids[v] = (int64_t)(first + v);
  for (size_t w = 0; w < p.y.count; w++) {
    p.y.ids[w] = (int64_t)(first + 100 + w);
    for (size_t v = 0; v < p.x.count; v++) {
      size_t equal = 0;
      for (size_t c = 0; c < n; c++) equal += p.x.vertices[v * n + c] == p.y.vertices[w * n + c];
      if (equal == n) p.y.ids[w] = p.x.ids[v];
    }
  }
  const double scale = some_double(1), flatness = some_double(1), offset = some_double(0);
  distort(&p.x, n, scale, flatness, offset);
  distort(&p.y, n, scale, flatness, offset);
  return p;
}

#endif
