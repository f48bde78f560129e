/* The mesh calls, against closed forms. */
#include "mesh.h"

static const double tolerance = 1e-7;
static pyraquad_scheme *scheme;
static pyraquad_workspace *workspace;
static pyraquad_mesh *bottom, *cube;

static const pyraquad_pairs *touching(const pyraquad_mesh *mesh, size_t count) {
  const pyraquad_pairs *pairs;
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, mesh, 0, count, mesh, 0, &pairs));
  return pairs;
}

static pyraquad_operator *built_in(int32_t family, double first, double second, int32_t outputs) {
  pyraquad_operator *op;
  SUCCEEDS(pyraquad_operator_new(family, (double[]){first, second}, outputs, &op));
  return op;
}

/* Of the square's four pairs, in an array of exactly their size. Frees the operator. */
static double *square_matrices(pyraquad_operator *op, int32_t degree, size_t expected_size) {
  const pyraquad_pairs *pairs = touching(bottom, SQUARE);
  size_t size;
  SUCCEEDS(pyraquad_mesh_matrices_size(op, bottom, degree, bottom, degree, pairs, &size, NULL));
  EXPECT(size == expected_size);
  double *matrices = malloc(size * sizeof *matrices);
  SUCCEEDS(pyraquad_mesh_matrices_get(workspace, op, bottom, degree, bottom, degree, pairs, matrices,
                                      NULL));
  pyraquad_operator_free(op);
  return matrices;
}

static void built_in_kernels(void) {
  double *m = square_matrices(built_in(PYRAQUAD_RIESZ, 1, 0, PYRAQUAD_VALUE), 2, 4 * 36);
  EXPECT(close_to(total(m, 4 * 36, 1), square_integral, tolerance));
  free(m);

  /* The series of exp(ikr) / r, where r and r^2 have the means 0.5214054332 and 1/3. */
  const double k = 0.01;
  m = square_matrices(built_in(PYRAQUAD_HELMHOLTZ, k, 0, PYRAQUAD_VALUE), 0, 4 * 2);
  EXPECT(close_to(FOUR_PI * total(m, 4, 2), square_integral - k * k / 2 * 0.5214054332, tolerance));
  EXPECT(fabs(FOUR_PI * total(m + 1, 4, 2) - (k - k * k * k / 18)) <= tolerance * square_integral);
  free(m);
}

/* The double layer of the density 1 is -1/2 on a closed surface, and -1 inside it. */
static void gauss_identity(void) {
  pyraquad_operator *op = built_in(PYRAQUAD_LAPLACE, 0, 0, PYRAQUAD_VALUE | PYRAQUAD_NORMAL_Y);
  const pyraquad_pairs *pairs;
  int64_t starts[CUBE + 1];
  double m[CUBE * 2 * 4];
  for (size_t e = 0; e < CUBE; e++) {
    SUCCEEDS(pyraquad_mesh_pairs_get(workspace, cube, e, 1, cube, 1, &pairs));
    SUCCEEDS(pyraquad_mesh_matrices_size(op, cube, 0, cube, 1, pairs, NULL, starts));
    SUCCEEDS(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 1, pairs, m, NULL));
    EXPECT(pairs->count == CUBE);
    double row = 0;
    for (size_t p = 0; p < pairs->count; p++) {
      size_t columns;
      SUCCEEDS(pyraquad_mesh_element_get(cube, pairs->y[p], NULL, &columns, NULL));
      EXPECT(pairs->x[p] == (int64_t)e && pairs->y[p] == (int64_t)p);
      EXPECT(starts[p + 1] - starts[p] == 2 * (int64_t)columns);
      row += total(m + starts[p] + columns, columns, 1);
    }
    EXPECT(close_to(row, e < SQUARE ? -0.25 : -0.5, tolerance));
  }

  pyraquad_mesh *centre;
  SUCCEEDS(pyraquad_mesh_new(scheme, 3, 9, nodes, 1, (pyraquad_cell[]){PYRAQUAD_POINT},
                             (int64_t[]){0, 1}, (int64_t[]){8}, &centre));
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, centre, 0, 1, cube, 0, &pairs));
  EXPECT(pairs->count == 0);
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, centre, 0, 1, cube, 1, &pairs));
  SUCCEEDS(pyraquad_mesh_matrices_get(workspace, op, centre, 0, cube, 0, pairs, m, NULL));
  EXPECT(pairs->count == CUBE && close_to(total(m + 1, CUBE, 2), -1, tolerance));
  pyraquad_mesh_free(centre);
  pyraquad_operator_free(op);
}

/* delta_ij / r + z_i z_j / r^3 */
static int32_t stokeslet(void *context, const pyraquad_batch *b) {
  (void)context;
  EXPECT(b->count % 8 == 0 && b->space_dim == 3 && !b->x && !b->normal_y && !b->im);
  for (size_t q = 0; q < b->count; q++) {
    const double z[3] = {b->z[q], b->z[b->stride + q], b->z[2 * b->stride + q]};
    const double r = hypot(hypot(z[0], z[1]), z[2]);
    for (size_t k = 0; k < 9; k++)
      b->re[k * b->stride + q] = (k % 4 == 0) / r + z[k / 3] * z[k % 3] / (r * r * r);
  }
  return 0;
}

static void own_kernel(void) {
  pyraquad_component components[9];
  for (int k = 0; k < 9; k++) components[k] = (pyraquad_component){1, PYRAQUAD_POWER, 1, 0, 0};
  const pyraquad_custom custom = custom_of(stokeslet, NULL, 9, components);
  pyraquad_operator *op;
  SUCCEEDS(pyraquad_operator_new_custom(&custom, &op));
  double *m = square_matrices(op, 0, 4 * 9);
  /* The trace is 4 / r, and the square lies in the plane of the first two axes. */
  for (int i = 0; i < 3; i++)
    EXPECT(close_to(total(m + 4 * i, 4, 9), (i < 2 ? 1.5 : 1) * square_integral, tolerance));

  components[4].alpha = 0;
  SUCCEEDS(pyraquad_operator_new_custom(&custom, &op));
  REFUSED(pyraquad_mesh_matrices_get(workspace, op, bottom, 0, bottom, 0, touching(bottom, SQUARE),
                                     m, NULL),
          WRONG_KERNEL, "component 4");
  pyraquad_operator_free(op);
  free(m);
}

/* r^-2.5 diverges on a triangle with itself, but not across an edge. */
static void statuses_of_pairs(void) {
  pyraquad_operator *op = built_in(PYRAQUAD_RIESZ, 2.5, 0, PYRAQUAD_VALUE);
  const pyraquad_pairs pairs = {3, (int64_t[]){0, 1, 1}, (int64_t[]){1, 1, 0}};
  const pyraquad_pairs first = {1, pairs.x, pairs.y};
  pyraquad_status statuses[3];
  double m[3], alone;
  REFUSED(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 0, &pairs, m, statuses),
          DIVERGENT, "pair 1, of the elements 1 and 1");
  EXPECT(!statuses[0] && statuses[1] == PYRAQUAD_ERROR_DIVERGENT && !statuses[2]);
  SUCCEEDS(pyraquad_mesh_matrices_get(workspace, op, cube, 0, cube, 0, &first, &alone, NULL));
  EXPECT(m[0] == alone && isnan(m[1]) && close_to(m[2], alone, 2 * tolerance));
  pyraquad_operator_free(op);
}

/* Coordinate c of reference point q on one of the square's triangles, whose Jacobians are 1. */
static double mapped(int64_t element, const double *reference, size_t stride, size_t q, int c) {
  const int64_t *v = connectivity + offsets[element];
  const double s = reference[q], t = reference[stride + q];
  return (1 - s - t) * nodes[3 * v[0] + c] + s * nodes[3 * v[1] + c] + t * nodes[3 * v[2] + c];
}

static void points_and_blocks(void) {
  const pyraquad_pairs *pairs = touching(bottom, SQUARE);
  const pyraquad_points *points;
  const pyraquad_blocks *list;
  double by_points = 0, by_blocks = 0;
  for (size_t p = 0; p < pairs->count; p++) {
    const int64_t x = pairs->x[p], y = pairs->y[p];
    SUCCEEDS(pyraquad_mesh_points_get(workspace, bottom, x, bottom, y, &points));
    by_points += inverse_distance(points);
    size_t left = points->count;
    SUCCEEDS(pyraquad_mesh_rule_get(workspace, bottom, x, bottom, y, &list));
    for (size_t b = 0; b < list->count; b++) {
      const pyraquad_rule *r = list->blocks[b].rule;
      for (size_t q = 0; q < r->count; q++)
        by_blocks +=
            r->w[q] / hypot(mapped(x, r->x, r->stride, q, 0) - mapped(y, r->y, r->stride, q, 0),
                            mapped(x, r->x, r->stride, q, 1) - mapped(y, r->y, r->stride, q, 1));
      left -= r->count;
    }
    EXPECT(left == 0);
    /* The same pair in another mesh is lent the same rules. */
    const pyraquad_block block = list->blocks[0];
    SUCCEEDS(pyraquad_mesh_rule_get(workspace, cube, x, cube, y, &list));
    EXPECT(block.id >= 0 && block.id == list->blocks[0].id && block.rule == list->blocks[0].rule);
  }
  EXPECT(close_to(by_points, square_integral, tolerance));
  EXPECT(close_to(by_blocks, square_integral, tolerance));
}

/* r^-context[0] exp(-context[1] r), in the plane. */
static int32_t screened(void *context, size_t count, size_t stride, const double *z, double *re,
                        double *im) {
  const double *given = context;
  (void)im;
  for (size_t q = 0; q < count; q++) {
    const double r = hypot(z[q], z[stride + q]);
    re[q] = pow(r, -given[0]) * exp(-given[1] * r);
  }
  return 0;
}

static void kernel_check(void) {
  pyraquad_options options = mesh_options(tolerance);
  options.singularity = PYRAQUAD_POWER;
  options.alpha = 1;
  options.homogeneous = 1;
  pyraquad_scheme *declared = scheme_with(options);
  SUCCEEDS(pyraquad_kernel_check(declared, 2, 1, screened, (double[]){1, 0}, PYRAQUAD_REAL));
  REFUSED(pyraquad_kernel_check(declared, 2, 1, screened, (double[]){1.5, 0}, PYRAQUAD_REAL),
          WRONG_KERNEL, "more singular");
  REFUSED(pyraquad_kernel_check(declared, 2, 1, screened, (double[]){1, 1}, PYRAQUAD_REAL),
          WRONG_KERNEL, "homogeneous");
  pyraquad_scheme_free(declared);
}

int main(void) {
  scheme = scheme_with(mesh_options(tolerance));
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  SUCCEEDS(cube_mesh(scheme, SQUARE, &bottom));
  SUCCEEDS(cube_mesh(scheme, CUBE, &cube));
  /* The top does not touch the two below it, nor a side the one opposite. */
  EXPECT(touching(cube, CUBE)->count == CUBE * CUBE - 4 - 4);
  built_in_kernels();
  gauss_identity();
  own_kernel();
  statuses_of_pairs();
  points_and_blocks();
  kernel_check();
  pyraquad_mesh_free(bottom);
  pyraquad_mesh_free(cube);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return failures > 0;
}
