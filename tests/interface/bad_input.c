/* Each kind of bad input gets its own status and a message with the values. It leaves the outputs
 * null, and the scheme and the workspace usable. */
#include "support.h"

enum { TRIANGLE = PYRAQUAD_TRIANGLE, QUADRILATERAL = PYRAQUAD_QUADRILATERAL };

static pyraquad_scheme *scheme;
static pyraquad_workspace *workspace;

static const int64_t ids[4] = {71, 72, 73, 74}, other_ids[4] = {81, 82, 83, 84};
static const double triangle[9] = {0, 0, 0, 1, 0, 0, 0, 1, 0};

#define IDS(...) ((const int64_t[]){__VA_ARGS__})
#define XYZ(...) ((const double[]){__VA_ARGS__})

/* An output that starts as this must be cleared by a failed call. */
static void *const stale = &failures;

static pyraquad_status rule(pyraquad_cell cell_x, const int64_t *ids_x, pyraquad_cell cell_y,
                            const int64_t *ids_y) {
  const pyraquad_rule *result = stale;
  const pyraquad_status status = pyraquad_rule_get(scheme, cell_x, ids_x, cell_y, ids_y, &result);
  EXPECT(!status || !result);
  return status;
}

/* The pair of `triangle` and another element, as points and as a stream. */
static pyraquad_status points(int32_t space_dim, pyraquad_cell cell, const int64_t *ids_y,
                              const double *y) {
  const pyraquad_points *result = stale;
  pyraquad_stream *stream = stale;
  const pyraquad_status streamed =
      pyraquad_points_stream(scheme, space_dim, TRIANGLE, ids, triangle, cell, ids_y, y, &stream);
  const pyraquad_status status = pyraquad_points_get(scheme, workspace, space_dim, TRIANGLE, ids,
                                                     triangle, cell, ids_y, y, &result);
  EXPECT(status == streamed && (!status || (!result && !stream)));
  pyraquad_stream_free(stream);
  return status;
}

static pyraquad_status polygon(size_t count, const int64_t *vertex_ids, const double *vertices) {
  pyraquad_polytope *result = stale;
  const pyraquad_status status = pyraquad_polytope_new(2, count, vertex_ids, vertices, &result);
  EXPECT(!status || !result);
  pyraquad_polytope_free(result);
  return status;
}

/* Four vertices in space, without ids. */
static pyraquad_status stated(int32_t dim, double flatness, const double *vertices) {
  pyraquad_polytope *result = stale;
  const pyraquad_status status =
      pyraquad_polytope_new_dim(3, dim, flatness, 4, NULL, vertices, &result);
  EXPECT(!status == !!result);
  pyraquad_polytope_free(result);
  return status;
}

static void start(pyraquad_options options) {
  pyraquad_scheme_free(scheme);
  scheme = scheme_with(options);
}

static void still_usable(void) {
  const pyraquad_points *result;
  SUCCEEDS(square_points(scheme, workspace, &result));
  EXPECT(close_to(inverse_distance(result), square_integral, 1e-4));
}

static void null_pointers(void) {
  const pyraquad_options options = default_options();
  const pyraquad_points *result = stale;
  pyraquad_scheme *made = stale;
  size_t count = 1;
  REFUSED(pyraquad_options_init(NULL, sizeof options), NULL_POINTER, "options");
  REFUSED(pyraquad_scheme_new(NULL, &made), NULL_POINTER, "options");
  REFUSED(pyraquad_scheme_new(&options, NULL), NULL_POINTER, "scheme");
  REFUSED(pyraquad_scheme_statistics(NULL, &count, NULL, NULL), NULL_POINTER, "scheme");
  REFUSED(pyraquad_workspace_new(NULL), NULL_POINTER, "workspace");
  REFUSED(pyraquad_cell_vertices(TRIANGLE, PYRAQUAD_VTK, NULL), NULL_POINTER, "vertices");
  REFUSED(rule(TRIANGLE, NULL, TRIANGLE, ids), NULL_POINTER, "ids_x");
  REFUSED(pyraquad_rule_get(scheme, TRIANGLE, ids, TRIANGLE, ids, NULL), NULL_POINTER, "rule");
  REFUSED(points(3, TRIANGLE, ids, NULL), NULL_POINTER, "vertices_y");
  REFUSED(square_points(scheme, NULL, &result), NULL_POINTER, "workspace");
  REFUSED(polygon(4, NULL, square), NULL_POINTER, "ids");
  EXPECT(!made && !result && !count);
}

#define BAD_OPTION(assignments, cause, text)                   \
  do {                                                         \
    pyraquad_options o = default_options();                    \
    pyraquad_scheme *made = stale;                             \
    assignments;                                               \
    REFUSED(pyraquad_scheme_new(&o, &made), cause, text);      \
    EXPECT(!made);                                             \
  } while (0)

static void bad_options(void) {
  BAD_OPTION(o.singularity = 37, BAD_OPTION, "singularity is 37");
  BAD_OPTION(o.convention = 37, BAD_OPTION, "convention is 37");
  BAD_OPTION(o.simplex_family = PYRAQUAD_PYRAMIDAL, BAD_OPTION, "simplex_family is 2");
  BAD_OPTION(o.decomposition = PYRAQUAD_COLLAPSED, BAD_OPTION, "decomposition is 1");
  BAD_OPTION(o.degree = -37, BAD_OPTION, "degree is -37");
  BAD_OPTION(o.homogeneous = 1, BAD_OPTION, "homogeneous");
  BAD_OPTION(o.tolerance = -0.25, BAD_OPTION, "tolerance");
  BAD_OPTION(o.tolerance = NAN, BAD_OPTION, "NaN");
  BAD_OPTION(o.wavenumber = INFINITY, BAD_OPTION, "wavenumber");
  BAD_OPTION(o.singularity = PYRAQUAD_POWER; o.alpha = NAN, BAD_OPTION, "alpha");
  BAD_OPTION(o.degree = 201, TOO_LARGE, "201");
  BAD_OPTION(o.contact_apex_degree[6] = INT32_MAX, TOO_LARGE, "2147483647");
  BAD_OPTION(o.basis_degree = 11, TOO_LARGE, "11");
}

static void bad_cells_and_ids(void) {
  REFUSED(rule(TRIANGLE, ids, 937, ids), UNKNOWN_CELL, "937");
  EXPECT(pyraquad_simplex(7) == PYRAQUAD_NO_CELL && strstr(pyraquad_last_error(), "7"));
  EXPECT(pyraquad_cube(-3) == PYRAQUAD_NO_CELL && strstr(pyraquad_last_error(), "-3"));
  REFUSED(rule(PYRAQUAD_NO_CELL, ids, TRIANGLE, ids), UNKNOWN_CELL, "-1");
  /* A triangle stored as a quadrilateral, and a quadrilateral's diagonal. */
  REFUSED(rule(TRIANGLE, other_ids, QUADRILATERAL, IDS(71, 72, 73, 73)), REPEATED_ID, "73");
  REFUSED(rule(QUADRILATERAL, ids, TRIANGLE, IDS(71, 74, 81)), NOT_A_FACE, "74");
  REFUSED(rule(QUADRILATERAL, ids, TRIANGLE, ids), NOT_A_FACE, "73");
}

static void bad_geometry(void) {
  const int64_t *edge = IDS(71, 72, 81);
  REFUSED(points(3, TRIANGLE, edge, XYZ(0, 0, 0, 1.5, 0, 0, 0, -1, 0)), MOVED_VERTEX, "72");
  REFUSED(points(3, TRIANGLE, edge, XYZ(0, 0, 0, 1, 0, 0, 0, NAN, 0)), NOT_FINITE, "NaN");
  REFUSED(points(3, TRIANGLE, edge, XYZ(0, 0, 0, 1, 0, 0, 0, 0, INFINITY)), NOT_FINITE, "inf");
  REFUSED(points(3, TRIANGLE, edge, XYZ(0, 0, 0, 1, 0, 0, 2, 0, 0)), DEGENERATE, "81");
  /* Vertices in VTK's order make a bow tie in Basix's. */
  REFUSED(points(3, QUADRILATERAL, other_ids, XYZ(0, 0, 5, 1, 0, 5, 1, 1, 5, 0, 1, 5)), DEGENERATE,
          "81");
  REFUSED(points(-3, TRIANGLE, ids, triangle), BAD_ARGUMENT, "space_dim is -3");
  REFUSED(points(1, TRIANGLE, ids, triangle), BAD_ARGUMENT, "1");
  REFUSED(points(33, TRIANGLE, ids, triangle), TOO_LARGE, "space_dim is 33");
  REFUSED(polygon(4, ids, XYZ(0, 0, 4, 0, 0, 4, 1, 1)), NOT_CONVEX, "74");
  REFUSED(polygon(SIZE_MAX, ids, square), TOO_LARGE, "vertex_count");
}

static void bad_dimensions(void) {
  const double *flat = XYZ(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0);
  const double *rounded = XYZ(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 1e-8);
  const double *warped = XYZ(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 4e-3);
  pyraquad_polytope *result = stale;
  REFUSED(pyraquad_polytope_new(3, 4, ids, rounded, &result), DEGENERATE,
          "pyraquad_polytope_new_dim");
  EXPECT(!result);
  SUCCEEDS(stated(2, 0, rounded));
  SUCCEEDS(stated(3, 0, rounded));
  REFUSED(stated(2, 0, warped), BAD_ARGUMENT, "1.0e-3 off");
  SUCCEEDS(stated(2, 2e-3, warped));
  REFUSED(stated(3, 0, flat), DEGENERATE, "only 2");
  REFUSED(stated(-2, 0, flat), BAD_ARGUMENT, "dim is -2");
  REFUSED(stated(7, 0, flat), TOO_LARGE, "dim is 7");
  REFUSED(stated(2, NAN, flat), BAD_ARGUMENT, "flatness");
  REFUSED(stated(2, 0, NULL), NULL_POINTER, "vertices");
}

static void bad_meshes(void) {
  REFUSED(points(3, TRIANGLE, other_ids, triangle), DUPLICATE, "81");
  REFUSED(points(3, TRIANGLE, other_ids, XYZ(1, 0, 0, 2, 0, 0, 2, 1, 0)), UNMERGED_VERTEX, "72");
  REFUSED(points(3, TRIANGLE, other_ids, XYZ(.5, 0, 0, 0, -1, 0, 1, -1, 0)), HANGING_NODE, "81");
  REFUSED(points(3, TRIANGLE, other_ids, XYZ(.2, .2, -1, .2, .2, 1, -1, -1, .3)), OVERLAP, "81");
}

static void divergence(void) {
  pyraquad_options options = default_options();
  options.singularity = PYRAQUAD_POWER;
  options.alpha = 2.5;
  start(options);
  REFUSED(rule(TRIANGLE, ids, TRIANGLE, ids), DIVERGENT, "2.5");
  SUCCEEDS(rule(TRIANGLE, ids, TRIANGLE, IDS(71, 72, 81)));
}

static void memory_limit(void) {
  pyraquad_options options = default_options();
  const pyraquad_cell tetrahedron = PYRAQUAD_TETRAHEDRON;
  options.degree = 20;
  options.memory_limit = 3000000;
  start(options);
  size_t bytes;
  REFUSED(rule(tetrahedron, ids, tetrahedron, ids), MEMORY_LIMIT, "3000000");
  SUCCEEDS(pyraquad_scheme_statistics(scheme, NULL, NULL, &bytes));
  EXPECT(bytes <= options.memory_limit);
  SUCCEEDS(rule(PYRAQUAD_INTERVAL, ids, PYRAQUAD_INTERVAL, ids));
}

static void bad_blocks_and_pieces(void) {
  pyraquad_stream *stream;
  pyraquad_pieces *pieces;
  const pyraquad_piece *piece = stale;
  double x[16];
  size_t count = 1;
  SUCCEEDS(pyraquad_rule_stream(scheme, TRIANGLE, ids, TRIANGLE, ids, &stream));
  REFUSED(pyraquad_stream_next(stream, workspace, 8, x, NULL, NULL, x + 8, NULL, NULL, &count),
          BAD_ARGUMENT, "x and w overlap");
  REFUSED(pyraquad_stream_next(stream, workspace, 0, x, NULL, NULL, NULL, NULL, NULL, &count),
          BAD_ARGUMENT, "0");
  REFUSED(pyraquad_stream_next(stream, workspace, SIZE_MAX, x, NULL, NULL, NULL, NULL, NULL, &count),
          TOO_LARGE, "block_size");
  EXPECT(count == 0);
  SUCCEEDS(pyraquad_stream_next(stream, workspace, 8, x, NULL, NULL, NULL, NULL, NULL, &count));
  EXPECT(count == 8);
  SUCCEEDS(pyraquad_stream_block(stream, workspace, UINT64_MAX, 8, x, NULL, NULL, NULL, NULL, NULL,
                                 &count));
  EXPECT(count == 0);
  pyraquad_stream_free(stream);

  SUCCEEDS(pyraquad_rule_pieces(scheme, TRIANGLE, ids, TRIANGLE, ids, &pieces, &count));
  REFUSED(pyraquad_pieces_get(pieces, count, &piece), BAD_ARGUMENT, "6 pieces");
  EXPECT(!piece);
  pyraquad_pieces_free(pieces);
}

static int32_t reentrant_kernel(void *context, size_t count, size_t stride, const double *z,
                                double *re, double *im) {
  const pyraquad_points *result;
  (void)context, (void)count, (void)stride, (void)z, (void)re, (void)im;
  REFUSED(square_points(scheme, workspace, &result), BAD_ARGUMENT, "workspace is in use");
  return 937;
}

static void bad_bases_and_kernels(void) {
  const pyraquad_basis *basis = stale;
  const pyraquad_reduced *reduced = stale;
  double entry, value = NAN;
  REFUSED(pyraquad_lagrange_basis_get(scheme, TRIANGLE, 11, &basis), TOO_LARGE, "11");
  REFUSED(pyraquad_native_lagrange_basis_get(scheme, TRIANGLE, -3, &basis), BAD_ARGUMENT, "-3");
  REFUSED(pyraquad_basis_get(scheme, TRIANGLE, 1, 1, (const int32_t[]){0, -7}, XYZ(1), &basis),
          BAD_ARGUMENT, "-7");
  REFUSED(pyraquad_basis_get(scheme, TRIANGLE, 1, 1, (const int32_t[]){0, 1}, &value, &basis),
          NOT_FINITE, "NaN");
  EXPECT(!basis);
  SUCCEEDS(pyraquad_lagrange_basis_get(scheme, QUADRILATERAL, 0, &basis));
  REFUSED(pyraquad_reduced_get(scheme, workspace, 3, TRIANGLE, ids, triangle, basis, TRIANGLE, ids,
                               triangle, basis, &reduced),
          BAD_ARGUMENT, "quadrilateral");
  EXPECT(!reduced);
  REFUSED(pyraquad_matrix_get(scheme, workspace, 2, QUADRILATERAL, ids, square, basis, QUADRILATERAL,
                              ids, square, basis, constant_kernel, &value, PYRAQUAD_REAL, 4, 1,
                              &entry),
          BAD_ARGUMENT, "4 rows");
  REFUSED(square_matrix(scheme, workspace, NULL, NULL, &entry), NULL_POINTER, "kernel");
  REFUSED(square_matrix(scheme, workspace, constant_kernel, &value, &entry), NOT_FINITE, "kernel");
  REFUSED(square_matrix(scheme, workspace, reentrant_kernel, NULL, &entry), KERNEL_FAILED, "937");
}

int main(void) {
  EXPECT(strcmp(pyraquad_last_error(), "") == 0);
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  bad_options();
  divergence();
  memory_limit();
  for (int with_tolerance = 0; with_tolerance < 2; with_tolerance++) {
    void (*const groups[])(void) = {null_pointers, bad_cells_and_ids, bad_geometry,
                                    bad_dimensions, bad_blocks_and_pieces, bad_bases_and_kernels};
    pyraquad_options options = default_options();
    options.tolerance = with_tolerance * 1e-6;
    start(options);
    if (with_tolerance) bad_meshes();
    for (size_t i = 0; i < LENGTH(groups); i++) {
      groups[i]();
      still_usable();
    }
  }
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return failures > 0;
}
