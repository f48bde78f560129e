/* The host's traps and rounding do not reach the library, and are in force in the host's kernel and
 * after each call. The library's exception flags do not reach the host. */
#define _GNU_SOURCE
#include <fenv.h>

#include "mesh.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW, FLAGS = TRAPS | FE_UNDERFLOW };

static int traps;

/* The library's mode shows in arithmetic, whichever register fegetround reads. */
static int rounds_upward(void) {
  volatile double one = 1, tiny = 1e-30;
  return one + tiny > one;
}

static int32_t kernel(void *context, size_t count, size_t stride, const double *z, double *re,
                      double *im) {
  EXPECT(rounds_upward());
  return constant_kernel(context, count, stride, z, re, im);
}

static int32_t batch_kernel(void *context, const pyraquad_batch *batch) {
  return kernel(context, batch->count, batch->stride, batch->z, batch->re, batch->im);
}

static int32_t map(void *context, int64_t element, size_t count, const double *reference,
                   double *x) {
  EXPECT(rounds_upward());
  return quarter_circle(context, element, count, reference, x);
}

enum { ENTRIES = CUBE * CUBE * 2 };

/* The single and double layers on the cube, and then a pair that fails and a kernel of the host's. */
static void assemble(pyraquad_workspace *workspace, double entries[ENTRIES]) {
  pyraquad_scheme *scheme = scheme_with(mesh_options(1e-6));
  pyraquad_mesh *mesh;
  pyraquad_operator *ops[3];
  const pyraquad_pairs *pairs;
  double one = 1, steep = 2.5, others[CUBE * CUBE];
  const pyraquad_custom custom = custom_of(batch_kernel, &one, 1, &smooth);
  SUCCEEDS(cube_mesh(scheme, CUBE, &mesh));
  SUCCEEDS(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, PYRAQUAD_VALUE | PYRAQUAD_NORMAL_Y, ops));
  SUCCEEDS(pyraquad_operator_new(PYRAQUAD_RIESZ, &steep, PYRAQUAD_VALUE, ops + 1));
  SUCCEEDS(pyraquad_operator_new_custom(&custom, ops + 2));
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, mesh, 0, CUBE, mesh, 1, &pairs));
  SUCCEEDS(pyraquad_mesh_matrices_get(workspace, ops[0], mesh, 0, mesh, 0, pairs, entries, NULL));
  REFUSED(pyraquad_mesh_matrices_get(workspace, ops[1], mesh, 0, mesh, 0, pairs, others, NULL),
          DIVERGENT, "pair 0");
  if (rounds_upward()) {
    SUCCEEDS(pyraquad_mesh_matrices_get(workspace, ops[2], mesh, 0, mesh, 0, pairs, others, NULL));
    EXPECT(close_to(total(others, CUBE * CUBE, 1), 36, 1e-6));
    SUCCEEDS(pyraquad_kernel_check(scheme, 3, 1, kernel, &one, PYRAQUAD_REAL));
  }
  for (int i = 0; i < 3; i++) pyraquad_operator_free(ops[i]);
  pyraquad_mesh_free(mesh);
  pyraquad_scheme_free(scheme);
}

/* What the host has raised so far. */
static int flags;

static int32_t overflowing_kernel(void *context, const pyraquad_batch *batch) {
  EXPECT(fetestexcept(FLAGS) == flags);
  volatile double huge = 1e300;
  huge *= huge;
  flags |= FE_OVERFLOW;
  return constant_batch(context, batch);
}

/* A call leaves the flags that it found, and those that the host's kernel raised. */
static void flags_are_the_hosts(int rounding, int divides_by_zero) {
  volatile double zero = 0;
  double one = 1, entries[CUBE * CUBE * 2];
  fesetround(rounding);
  feclearexcept(FE_ALL_EXCEPT);
  if (divides_by_zero) zero = 1 / zero;
  flags = divides_by_zero ? FE_DIVBYZERO : 0;

  pyraquad_scheme *scheme = scheme_with(mesh_options(1e-6));
  pyraquad_workspace *workspace;
  pyraquad_mesh *mesh;
  pyraquad_operator *ops[2];
  const pyraquad_pairs *pairs;
  const pyraquad_custom custom = custom_of(overflowing_kernel, &one, 1, &smooth);
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  SUCCEEDS(cube_mesh(scheme, CUBE, &mesh));
  SUCCEEDS(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, PYRAQUAD_VALUE | PYRAQUAD_NORMAL_Y, ops));
  SUCCEEDS(pyraquad_operator_new_custom(&custom, ops + 1));
  SUCCEEDS(pyraquad_mesh_pairs_get(workspace, mesh, 0, CUBE, mesh, 1, &pairs));
  /* The last call shows that the kernel's flag is not raised anew. */
  for (int call = 0; call < 3; call++) {
    SUCCEEDS(pyraquad_mesh_matrices_get(workspace, ops[call % 2], mesh, 0, mesh, 0, pairs, entries,
                                        NULL));
    EXPECT(fetestexcept(FLAGS) == flags && !(flags & FE_OVERFLOW) == (call != 1));
    feclearexcept(FE_OVERFLOW);
    flags &= ~FE_OVERFLOW;
  }
  for (int i = 0; i < 2; i++) pyraquad_operator_free(ops[i]);
  pyraquad_mesh_free(mesh);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  fesetround(FE_TONEAREST);
}

int main(void) {
  for (int i = 0; i < 4; i++) flags_are_the_hosts(i / 2 ? FE_UPWARD : FE_TONEAREST, i % 2);
  feclearexcept(FE_ALL_EXCEPT);

  double entries[2][ENTRIES];
  pyraquad_options options = default_options();
  options.tolerance = 1e-9;
  pyraquad_scheme *schemes[2];
  pyraquad_workspace *workspaces[2];
  const pyraquad_points *points[2];
  for (int i = 0; i < 2; i++) {
    schemes[i] = scheme_with(options);
    SUCCEEDS(pyraquad_workspace_new(&workspaces[i]));
    assemble(workspaces[i], entries[i]);
    SUCCEEDS(square_points(schemes[i], workspaces[i], &points[i]));
    fesetround(FE_UPWARD);
    feenableexcept(TRAPS);
    traps = fegetexcept();
  }
  EXPECT(memcmp(entries[0], entries[1], sizeof entries[0]) == 0);
  EXPECT(points[0]->count == points[1]->count);
  EXPECT(memcmp(points[0]->w, points[1]->w, points[0]->count * sizeof(double)) == 0);

  const double huge[8] = {0, 0, 1e300, 0, 0, 1e300, 1e300, 1e300};
  const pyraquad_cell cell = PYRAQUAD_QUADRILATERAL;
  REFUSED(pyraquad_points_get(schemes[1], workspaces[1], 2, cell, square_ids, huge, cell, square_ids,
                              huge, &points[1]),
          TOO_LARGE, "1e300");
  double one = 1, entry;
  SUCCEEDS(square_matrix(schemes[1], workspaces[1], kernel, &one, &entry));
  EXPECT(close_to(entry, 1, 1e-9));
  pyraquad_mesh *circle;
  SUCCEEDS(pyraquad_mesh_new_mapped(schemes[1], 2, 4, arcs, map, &one, &circle));
  pyraquad_mesh_free(circle);
  EXPECT(rounds_upward() && fegetexcept() == traps);

  for (int i = 0; i < 2; i++) {
    pyraquad_workspace_free(workspaces[i]);
    pyraquad_scheme_free(schemes[i]);
  }
  return failures > 0;
}
