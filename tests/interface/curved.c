/* Curved elements, normals and products, against closed forms. */
#include "mesh.h"

static const double tolerance = EMULATED ? 1e-3 : 1e-6;
static pyraquad_scheme *scheme;
static pyraquad_workspace *workspace;
static pyraquad_operator *layers;

static pyraquad_mesh *point_at(int32_t space_dim, const double *place) {
  pyraquad_mesh *mesh;
  SUCCEEDS(pyraquad_mesh_new(scheme, space_dim, 1, place, 1, (pyraquad_cell[]){PYRAQUAD_POINT},
                             (int64_t[]){0, 1}, (int64_t[]){0}, &mesh));
  return mesh;
}

/* The single and the double layer of the density 1 on a closed mesh, integrated over element x. */
static void expect_layers(const pyraquad_mesh *mesh_x, size_t x, const pyraquad_mesh *closed,
                          double single, double twofold) {
  const pyraquad_pairs *pairs;
  double m[CUBE * 2];
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, mesh_x, x, 1, closed, 10, &pairs));
  SUCCEEDS(pyraquad_mesh_matrices_get(workspace, layers, mesh_x, 0, closed, 0, pairs, m, NULL));
  EXPECT(isnan(single) || close_to(total(m, pairs->count, 2), single, tolerance));
  EXPECT(close_to(total(m + 1, pairs->count, 2), twofold, tolerance));
}

/* What the first elements enclose, from the normals: the integral of (x - y) . n / space_dim. */
static double enclosed(const pyraquad_mesh *mesh, int64_t count, const pyraquad_mesh *point) {
  const pyraquad_points *p;
  double sum = 0;
  for (int64_t e = 0; e < count; e++) {
    SUCCEEDS(pyraquad_mesh_points_get(workspace, mesh, e, point, 0, &p));
    EXPECT(p->normal_x && !p->normal_y);
    for (size_t i = 0; i < p->space_dim * p->stride; i++)
      sum += p->w[i % p->stride] * p->diff[i] * p->normal_x[i] / p->space_dim;
  }
  return sum;
}

/* An element of the cube's surface, projected on the unit sphere. */
static int32_t on_sphere(void *context, int64_t element, size_t count, const double *reference,
                         double *x) {
  const int64_t *v = connectivity + offsets[element], last = connectivity[offsets[element + 1] - 1];
  (void)context;
  for (size_t q = 0; q < count; q++) {
    const double s = reference[q], t = reference[count + q];
    double p[3];
    for (int c = 0; c < 3; c++)
      p[c] = (1 - s - t) * nodes[3 * v[0] + c] + s * nodes[3 * v[1] + c] + t * nodes[3 * last + c] - .5;
    for (int c = 0; c < 3; c++) x[c * count + q] = p[c] / hypot(hypot(p[0], p[1]), p[2]);
  }
  return 0;
}

/* On the unit sphere the single layer of the density 1 is 1, and so it is inside. */
static void mapped_sphere(void) {
  pyraquad_mesh *sphere, *inside = point_at(3, (double[]){0.1, 0.2, -0.9});
  SUCCEEDS(pyraquad_mesh_new_mapped(scheme, 3, CUBE, cells, on_sphere, NULL, &sphere));
  EXPECT(close_to(enclosed(sphere, CUBE, inside), FOUR_PI / 3, tolerance));
  expect_layers(inside, 0, sphere, 1, -1);
  expect_layers(sphere, 0, sphere, FOUR_PI / 12, -FOUR_PI / 24);
  pyraquad_mesh_free(sphere);
  pyraquad_mesh_free(inside);
}

static void quadratic_lens(void) {
  pyraquad_mesh *lens, *inside = point_at(2, (double[]){0.5, 0.74});
  SUCCEEDS(lens_mesh(scheme, &lens));
  EXPECT(close_to(enclosed(lens, 2, inside), 8. / 3, tolerance));
  expect_layers(inside, 0, lens, NAN, -1);
  expect_layers(lens, 0, lens, NAN, -(sqrt(5) + asinh(2) / 2) / 2);
  pyraquad_mesh_free(lens);
  pyraquad_mesh_free(inside);
}

/* Of 1/r over two elements of the unit sphere, whose map is taken once for each point. */
static double by_products(const pyraquad_mesh *sphere, int64_t x, int64_t y) {
  const pyraquad_products *list;
  double sum = 0;
  SUCCEEDS(pyraquad_mesh_products_get(workspace, sphere, x, sphere, y, &list));
  for (size_t k = 0; k < list->count; k++) {
    const pyraquad_product *p = list->products[k];
    const size_t m = p->stride_x, n = p->stride_y;
    double *at_x = malloc(3 * (m + n) * sizeof *at_x), *at_y = at_x + 3 * m;
    on_sphere(NULL, x, m, p->x, at_x);
    on_sphere(NULL, y, n, p->y, at_y);
    for (size_t b = 0; b < p->block_count; b++)
      for (size_t i = b * p->count_x; i < (b + 1) * p->count_x; i++)
        for (size_t j = b * p->count_y; j < (b + 1) * p->count_y; j++) {
          /* The Jacobian of the projection is 4 times the cube of the largest coordinate. */
          double r2 = 0, top_x = 0, top_y = 0;
          for (size_t c = 0; c < 3; c++) {
            r2 += pow(at_x[c * m + i] - at_y[c * n + j], 2);
            top_x = fmax(top_x, fabs(at_x[c * m + i]));
            top_y = fmax(top_y, fabs(at_y[c * n + j]));
          }
          sum += p->w_x[i] * p->w_y[j] * 16 * pow(top_x * top_y, 3) / sqrt(r2);
        }
    free(at_x);
  }
  return sum;
}

static void products(void) {
  pyraquad_mesh *sphere;
  double sum = 0;
  SUCCEEDS(pyraquad_mesh_new_mapped(scheme, 3, CUBE, cells, on_sphere, NULL, &sphere));
  for (int64_t y = 0; y < CUBE; y++) sum += by_products(sphere, 2, y);
  EXPECT(close_to(sum, FOUR_PI * FOUR_PI / 6, tolerance));
  pyraquad_mesh_free(sphere);
}

enum fault { FAILS, NOT_A_NUMBER, UNWRITTEN, CREASE, TURNS_BACK };

/* A circle whose third element has the fault at context. */
static int32_t faulty(void *context, int64_t element, size_t count, const double *reference,
                      double *x) {
  const enum fault fault = *(enum fault *)context;
  if (element != 2) return quarter_circle(&(double){1}, element, count, reference, x);
  for (size_t q = 0; q < count && fault != UNWRITTEN; q++) {
    const double u = reference[q];
    x[q] = fault == TURNS_BACK ? u * (3 - 2 * u) : u;
    x[count + q] = fault == CREASE ? fabs(u - 0.4) : fault == NOT_A_NUMBER && u > 0 && u < 1 ? NAN : 0;
  }
  return fault == FAILS ? 937 : 0;
}

static pyraquad_status mapped(int32_t space_dim, const pyraquad_cell *kinds, pyraquad_map map,
                              enum fault fault) {
  pyraquad_mesh *mesh = (pyraquad_mesh *)&failures;
  const pyraquad_status status =
      pyraquad_mesh_new_mapped(scheme, space_dim, 4, kinds, map, &fault, &mesh);
  EXPECT(!mesh);
  return status;
}

static void bad_maps(void) {
  REFUSED(mapped(2, arcs, NULL, FAILS), NULL_POINTER, "map");
  REFUSED(mapped(2, NULL, faulty, FAILS), NULL_POINTER, "cells");
  REFUSED(mapped(0, arcs, faulty, FAILS), BAD_ARGUMENT, "space_dim");
  REFUSED(mapped(4, arcs, faulty, FAILS), BAD_ARGUMENT, "space_dim is 4");
  REFUSED(mapped(3, (pyraquad_cell[4]){PYRAQUAD_PRISM}, faulty, FAILS), BAD_ARGUMENT, "prism");
  REFUSED(mapped(2, arcs, faulty, FAILS), KERNEL_FAILED, "937");
  REFUSED(mapped(2, arcs, faulty, NOT_A_NUMBER), NOT_FINITE, "element 2");
  REFUSED(mapped(2, arcs, faulty, UNWRITTEN), NOT_FINITE, "element 2");
  REFUSED(mapped(2, arcs, faulty, CREASE), TOLERANCE_UNREACHABLE, "element 2");
  REFUSED(mapped(2, arcs, faulty, TURNS_BACK), DEGENERATE, "element 2");
}

/* The unit square by `count` nodes, with the middle of its lower edge at this height. */
static pyraquad_status bulging_square(int64_t count, double height, double *area) {
  const double places[16] = {0, 0, 1, 0, 1, 1, 0, 1, .5, height, 1, .5, .5, 1, 0, .5};
  const int64_t numbers[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  const pyraquad_points *p;
  pyraquad_mesh *mesh;
  const pyraquad_status status =
      pyraquad_mesh_new(scheme, 2, 8, places, 1, cells + 2, (int64_t[]){0, count}, numbers, &mesh);
  if (status) return status;
  SUCCEEDS(pyraquad_mesh_points_get(workspace, mesh, 0, mesh, 0, &p));
  EXPECT(!p->normal_x && !p->normal_y);
  *area = sqrt(total(p->w, p->count, 1));
  pyraquad_mesh_free(mesh);
  return PYRAQUAD_OK;
}

static void eight_nodes(void) {
  double area = 0;
  SUCCEEDS(bulging_square(8, -0.15, &area));
  EXPECT(close_to(area, 1.1, tolerance));
  REFUSED(bulging_square(7, -0.15, &area), BAD_ARGUMENT, "[8, 9, 16");
  REFUSED(bulging_square(8, 1.2, &area), DEGENERATE, "inside out");
}

int main(void) {
  scheme = scheme_with(mesh_options(tolerance));
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  SUCCEEDS(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, PYRAQUAD_VALUE | PYRAQUAD_NORMAL_Y, &layers));
  bad_maps();
  eight_nodes();
  quadratic_lens();
  mapped_sphere();
  products();
  pyraquad_operator_free(layers);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return failures > 0;
}
