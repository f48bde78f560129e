/* The option `contacts`: every call that has coordinates, on pairs that do not conform. */
#include "contacts.h"

#include "support.h"

static const double tolerance = 1e-7;
static const int64_t ids_of_x[8] = {0, 1, 2, 3, 4, 5, 6, 7};
static const int64_t ids_of_y[8] = {10, 11, 12, 13, 14, 15, 16, 17};

static pyraquad_scheme *scheme;
static pyraquad_workspace *workspace;

static void start(int32_t contacts, double alpha) {
  pyraquad_options options = default_options();
  options.singularity = PYRAQUAD_POWER;
  options.alpha = alpha;
  options.tolerance = tolerance;
  options.contacts = contacts;
  pyraquad_scheme_free(scheme);
  scheme = scheme_with(options);
}

static double kernel_at(const known_pair *p, const double *z, size_t stride, size_t q) {
  double r2 = 0;
  for (int c = 0; c < p->space_dim; c++) r2 += z[c * stride + q] * z[c * stride + q];
  return pow(r2, -p->alpha / 2);
}

static double sum_of(const known_pair *p, size_t count, size_t stride, const double *z,
                     const double *w) {
  double sum = 0;
  for (size_t q = 0; q < count; q++) sum += w[q] * kernel_at(p, z, stride, q);
  return sum;
}

static const pyraquad_basis *constant(pyraquad_cell cell) {
  const pyraquad_basis *basis;
  SUCCEEDS(pyraquad_lagrange_basis_get(scheme, cell, 0, &basis));
  return basis;
}

/* One way to the integral. Lent arrays are summed with their padding. */
typedef pyraquad_status way(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                            double *value);

static pyraquad_status by_points(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                                 double *value) {
  const pyraquad_points *points;
  const pyraquad_status status = pyraquad_points_get(scheme, workspace, p->space_dim, p->cell_x,
                                                     ids_x, p->x, p->cell_y, ids_y, p->y, &points);
  if (!status) *value = sum_of(p, points->stride, points->stride, points->diff, points->w);
  return status;
}

static pyraquad_status by_stream(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                                 double *value) {
  enum { BLOCK = 333 };
  double diff[3 * BLOCK], w[BLOCK];
  pyraquad_stream *stream;
  pyraquad_status status = pyraquad_points_stream(scheme, p->space_dim, p->cell_x, ids_x, p->x,
                                                  p->cell_y, ids_y, p->y, &stream);
  *value = 0;
  for (size_t count = BLOCK; !status && count > 0;) {
    status = pyraquad_stream_next(stream, workspace, BLOCK, NULL, NULL, diff, w, NULL, NULL, &count);
    *value += sum_of(p, count, BLOCK, diff, w);
  }
  pyraquad_stream_free(stream);
  return status;
}

static pyraquad_status by_reduced(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                                  double *value) {
  const pyraquad_reduced *reduced;
  const pyraquad_status status =
      pyraquad_reduced_get(scheme, workspace, p->space_dim, p->cell_x, ids_x, p->x,
                           constant(p->cell_x), p->cell_y, ids_y, p->y, constant(p->cell_y), &reduced);
  if (!status) *value = sum_of(p, reduced->stride, reduced->stride, reduced->z, reduced->w);
  return status;
}

static int32_t kernel(void *pair, size_t count, size_t stride, const double *z, double *re,
                      double *im) {
  (void)im;
  for (size_t q = 0; q < count; q++) re[q] = kernel_at(pair, z, stride, q);
  return 0;
}

static pyraquad_status by_matrix(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                                 double *value) {
  return pyraquad_matrix_get(scheme, workspace, p->space_dim, p->cell_x, ids_x, p->x,
                             constant(p->cell_x), p->cell_y, ids_y, p->y, constant(p->cell_y),
                             kernel, (void *)p, PYRAQUAD_REAL, 1, 1, value);
}

static pyraquad_polytope *polytope_of(int32_t space_dim, pyraquad_cell cell, const int64_t *ids,
                                      const double *vertices) {
  int32_t dim;
  size_t count;
  pyraquad_polytope *polytope;
  SUCCEEDS(pyraquad_cell_info(cell, &dim, &count));
  SUCCEEDS(pyraquad_polytope_new_dim(space_dim, dim, 0, count, ids, vertices, &polytope));
  return polytope;
}

static pyraquad_status by_polytopes(const known_pair *p, const int64_t *ids_x, const int64_t *ids_y,
                                    double *value) {
  pyraquad_polytope *x = polytope_of(p->space_dim, p->cell_x, ids_x, p->x);
  pyraquad_polytope *y = polytope_of(p->space_dim, p->cell_y, ids_y, p->y);
  const pyraquad_points *points;
  const pyraquad_status status = pyraquad_polytope_points_get(scheme, workspace, x, y, &points);
  if (!status) *value = sum_of(p, points->stride, points->stride, points->diff, points->w);
  pyraquad_polytope_free(x);
  pyraquad_polytope_free(y);
  return status;
}

static const struct {
  const char *name;
  way *integrate;
} ways[] = {
    {"points", by_points}, {"stream", by_stream}, {"reduced", by_reduced}, {"matrix", by_matrix}};

static void check(const char *name, way *integrate, const known_pair *p, const int64_t *ids_x,
                  const int64_t *ids_y) {
  double value = 0;
  const pyraquad_status status = integrate(p, ids_x, ids_y, &value);
  if (!status && close_to(value, p->value, tolerance)) return;
  fprintf(stderr, "%s, %s, ids for %d elements: ", p->name, name, !!ids_x + !!ids_y);
  if (status) fprintf(stderr, "status %d: %s\n", (int)status, pyraquad_last_error());
  else fprintf(stderr, "%.15g for %.15g\n", value, p->value);
  failures++;
}

static void known_values(void) {
  for (const known_pair *p = known_pairs; p < known_pairs + LENGTH(known_pairs); p++) {
    start(PYRAQUAD_BY_GEOMETRY, p->alpha);
    for (size_t k = 0; k < LENGTH(ways); k++) check(ways[k].name, ways[k].integrate, p, NULL, NULL);
    check("polytopes", by_polytopes, p, NULL, NULL);
  }
}

static void ids_on_either_side(void) {
  start(PYRAQUAD_BY_GEOMETRY, known_pairs->alpha);
  for (size_t k = 0; k < LENGTH(ways); k++) {
    check(ways[k].name, ways[k].integrate, known_pairs, ids_of_x, NULL);
    check(ways[k].name, ways[k].integrate, known_pairs, NULL, ids_of_y);
    check(ways[k].name, ways[k].integrate, known_pairs, ids_of_x, ids_of_y);
  }
  check("polytopes", by_polytopes, known_pairs, ids_of_x, ids_of_y);
}

static void refusals_name_the_option(void) {
  const known_pair *bricks = &known_pairs[1];
  const char *option = "PYRAQUAD_BY_GEOMETRY";
  double value;
  EXPECT(default_options().contacts == PYRAQUAD_BY_IDS);
  start(PYRAQUAD_BY_IDS, bricks->alpha);
  for (size_t k = 0; k < LENGTH(ways); k++) {
    REFUSED(ways[k].integrate(bricks, NULL, ids_of_y, &value), NULL_POINTER, "ids_x");
    REFUSED(ways[k].integrate(bricks, ids_of_x, NULL, &value), NULL_POINTER, "ids_y");
    REFUSED(ways[k].integrate(bricks, NULL, NULL, &value), NULL_POINTER, option);
    REFUSED(ways[k].integrate(bricks, ids_of_x, ids_of_y, &value), HANGING_NODE, option);
  }
}

static void still_refused(void) {
  const pyraquad_cell cell = PYRAQUAD_QUADRILATERAL;
  const pyraquad_rule *rule;
  const pyraquad_points *points;
  pyraquad_stream *stream;
  pyraquad_pieces *pieces;
  size_t count;
  start(PYRAQUAD_BY_GEOMETRY, 1);
  REFUSED(pyraquad_rule_get(scheme, cell, NULL, cell, ids_of_y, &rule), NULL_POINTER, "ids_x");
  REFUSED(pyraquad_rule_stream(scheme, cell, ids_of_x, cell, NULL, &stream), NULL_POINTER, "ids_y");
  REFUSED(pyraquad_rule_pieces(scheme, cell, NULL, cell, NULL, &pieces, &count), NULL_POINTER,
          "ids_x");
  REFUSED(pyraquad_points_get(scheme, workspace, 2, cell, NULL, square, cell, NULL, NULL, &points),
          NULL_POINTER, "vertices_y");

  pyraquad_options options = default_options();
  pyraquad_scheme *made;
  options.contacts = 2;
  REFUSED(pyraquad_scheme_new(&options, &made), BAD_OPTION, "contacts is 2");
}

int main(void) {
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  refusals_name_the_option();
  still_refused();
  ids_on_either_side();
  known_values();
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return failures > 0;
}
