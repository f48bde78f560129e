/* Each kind of bad input gets its own status and a message with the values. It leaves the outputs
 * null, and the scheme and the workspace usable. */
#include "mesh.h"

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

/* Two triangles on the first four of these nodes, unless the arrays say otherwise. */
static pyraquad_status two_elements(const double *xyz, pyraquad_cell second, const int64_t *starts,
                                    const int64_t *corners) {
  pyraquad_mesh *mesh = stale;
  const pyraquad_status status = pyraquad_mesh_new(
      scheme, 3, 4, xyz, 2, (const pyraquad_cell[]){TRIANGLE, second}, starts, corners, &mesh);
  EXPECT(!status == !!mesh);
  pyraquad_mesh_free(mesh);
  return status;
}

static void bad_mesh_arrays(void) {
  pyraquad_mesh *mesh = stale;
  SUCCEEDS(two_elements(nodes, TRIANGLE, offsets, connectivity));
  REFUSED(two_elements(NULL, TRIANGLE, offsets, connectivity), NULL_POINTER, "nodes");
  REFUSED(two_elements(nodes, TRIANGLE, NULL, connectivity), NULL_POINTER, "offsets");
  REFUSED(two_elements(nodes, TRIANGLE, offsets, NULL), NULL_POINTER, "connectivity");
  REFUSED(two_elements(nodes, 937, offsets, connectivity), UNKNOWN_CELL, "element 1");
  REFUSED(two_elements(nodes, QUADRILATERAL, offsets, connectivity), BAD_ARGUMENT, "element 1");
  REFUSED(two_elements(nodes, TRIANGLE, IDS(-3, 0, 3), connectivity), BAD_ARGUMENT, "element 0");
  REFUSED(two_elements(nodes, TRIANGLE, IDS(0, 3, 0), connectivity), BAD_ARGUMENT, "element 1");
  REFUSED(two_elements(nodes, TRIANGLE, IDS(INT64_MAX - 6, INT64_MAX - 3, INT64_MAX), connectivity),
          TOO_LARGE, "element 0");
  /* Nodes that count from 1. */
  REFUSED(two_elements(nodes, TRIANGLE, offsets, IDS(1, 3, 2, 4, 2, 3)), BAD_ARGUMENT,
          "element 1 has the node 4");
  REFUSED(two_elements(nodes, TRIANGLE, offsets, IDS(0, -1, 1, 3, 1, 2)), BAD_ARGUMENT,
          "element 0 has the node -1");
  REFUSED(two_elements(nodes, TRIANGLE, offsets, IDS(0, 2, 1, 3, 1, 1)), REPEATED_ID, "element 1");
  REFUSED(two_elements(XYZ(0, 0, 0, 1, 0, 0, 0, 1, 0, 2, -1, 0), TRIANGLE, offsets, connectivity),
          DEGENERATE, "element 1");
  REFUSED(two_elements(XYZ(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, NAN, 0), TRIANGLE, offsets, connectivity),
          NOT_FINITE, "NaN");
  REFUSED(cube_mesh(NULL, SQUARE, &mesh), NULL_POINTER, "scheme");
  REFUSED(cube_mesh(scheme, SQUARE, NULL), NULL_POINTER, "mesh");
  REFUSED(cube_mesh(scheme, SIZE_MAX, &mesh), TOO_LARGE, "element_count");
  REFUSED(pyraquad_mesh_new(scheme, 3, SIZE_MAX, nodes, 2, cells, offsets, connectivity, &mesh),
          TOO_LARGE, "node_count");
  REFUSED(pyraquad_mesh_new(scheme, 0, 4, nodes, 2, cells, offsets, connectivity, &mesh),
          BAD_ARGUMENT, "0");
  EXPECT(!mesh);
}

#define BAD_CUSTOM(assignments, cause, text)                        \
  do {                                                              \
    pyraquad_component k[2] = {smooth, smooth};                     \
    pyraquad_custom c = custom_of(constant_batch, NULL, 2, k);      \
    assignments;                                                    \
    REFUSED(pyraquad_operator_new_custom(&c, &op), cause, text);    \
  } while (0)

static void bad_operators(void) {
  pyraquad_operator *op = stale;
  double one = 1;
  REFUSED(pyraquad_operator_new(37, NULL, PYRAQUAD_VALUE, &op), BAD_ARGUMENT, "family is 37");
  REFUSED(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, 0, &op), BAD_ARGUMENT, "outputs is 0");
  REFUSED(pyraquad_operator_new(PYRAQUAD_RIESZ, NULL, 1, &op), NULL_POINTER, "parameters");
  REFUSED(pyraquad_operator_new(PYRAQUAD_RIESZ, XYZ(NAN), 1, &op), BAD_ARGUMENT, "alpha");
  REFUSED(pyraquad_operator_new(PYRAQUAD_HELMHOLTZ, XYZ(1, NAN), 1, &op), BAD_ARGUMENT, "NaN");
  REFUSED(pyraquad_operator_new_custom(NULL, &op), NULL_POINTER, "custom");
  BAD_CUSTOM(c.size = 8, BAD_OPTION, "size is 8");
  BAD_CUSTOM(c.kernel = NULL, NULL_POINTER, "kernel");
  BAD_CUSTOM(c.components = NULL, NULL_POINTER, "components");
  BAD_CUSTOM(c.component_count = 0, BAD_ARGUMENT, "component");
  BAD_CUSTOM(c.component_count = 1025, TOO_LARGE, "1025");
  BAD_CUSTOM(c.inputs = PYRAQUAD_GRADIENT, BAD_OPTION, "inputs is 8");
  BAD_CUSTOM(c.inputs = PYRAQUAD_POSITIONS; c.position_degree = 11, TOO_LARGE, "11");
  BAD_CUSTOM(k[1].singularity = PYRAQUAD_WHOLE_POWERS, BAD_OPTION, "component 1");
  BAD_CUSTOM(k[1].normal_factor = PYRAQUAD_NORMAL_X, BAD_OPTION, "component 1");
  BAD_CUSTOM(k[1].reserved = 1, BAD_OPTION, "component 1");
  EXPECT(!op);
  REFUSED(pyraquad_kernel_check(scheme, 3, 1, NULL, NULL, PYRAQUAD_REAL), NULL_POINTER, "kernel");
  REFUSED(pyraquad_kernel_check(scheme, 33, 1, constant_kernel, &one, 0), TOO_LARGE, "33");
  REFUSED(pyraquad_kernel_check(scheme, 3, NAN, constant_kernel, &one, 0), BAD_ARGUMENT, "size");
}

static void bad_elements(void) {
  const pyraquad_pairs *pairs = stale;
  const pyraquad_points *result = stale;
  const pyraquad_blocks *blocks = stale;
  const pyraquad_products *products = stale;
  const int64_t *corners = stale;
  pyraquad_mesh *mesh, *flat;
  SUCCEEDS(cube_mesh(scheme, SQUARE, &mesh));
  SUCCEEDS(pyraquad_mesh_new(scheme, 2, 4, square, SQUARE, cells, offsets, connectivity, &flat));
  REFUSED(pyraquad_mesh_element_get(mesh, 937, NULL, NULL, &corners), BAD_ARGUMENT, "937");
  REFUSED(pyraquad_mesh_points_get(workspace, mesh, -937, mesh, 0, &result), BAD_ARGUMENT, "-937");
  REFUSED(pyraquad_mesh_rule_get(workspace, mesh, 0, mesh, 937, &blocks), BAD_ARGUMENT, "937");
  REFUSED(pyraquad_mesh_products_get(workspace, mesh, 0, mesh, 937, &products), BAD_ARGUMENT, "937");
  REFUSED(pyraquad_mesh_products_get(workspace, mesh, 0, mesh, 0, NULL), NULL_POINTER, "products");
  REFUSED(pyraquad_mesh_pairs_get(workspace, mesh, 1, 2, mesh, 0, &pairs), BAD_ARGUMENT, "1 up to 3");
  REFUSED(pyraquad_mesh_pairs_get(workspace, mesh, 1, SIZE_MAX, mesh, 0, &pairs), BAD_ARGUMENT,
          "1 up to");
  REFUSED(pyraquad_mesh_pairs_get(workspace, mesh, 0, 2, mesh, NAN, &pairs), BAD_ARGUMENT, "reach");
  REFUSED(pyraquad_mesh_pairs_get(workspace, mesh, 0, 2, NULL, 0, &pairs), NULL_POINTER, "mesh_y");
  REFUSED(pyraquad_mesh_pairs_get(workspace, mesh, 0, 2, flat, 0, &pairs), BAD_ARGUMENT, "dimensions");
  EXPECT(!pairs && !result && !blocks && !products && !corners);
  pyraquad_mesh_free(mesh);
  pyraquad_mesh_free(flat);
}

static int32_t reentrant_batch(void *context, const pyraquad_batch *batch) {
  const pyraquad_pairs *pairs;
  (void)batch;
  REFUSED(pyraquad_mesh_pairs_get(workspace, context, 0, 1, context, 0, &pairs), BAD_ARGUMENT,
          "workspace is in use");
  return 937;
}

/* Of the first `count` of the pairs (0, 1) and (1, y). */
static pyraquad_status matrices(const pyraquad_operator *op, const pyraquad_mesh *mesh,
                                int32_t degree, size_t count, int64_t y, double *entries) {
  const pyraquad_pairs pairs = {count, IDS(0, 1), IDS(1, y)};
  return pyraquad_mesh_matrices_get(workspace, op, mesh, degree, mesh, 0, &pairs, entries, NULL);
}

static void bad_matrices(int with_tolerance) {
  pyraquad_mesh *mesh, *flat;
  pyraquad_operator *op, *reentrant, *not_finite;
  double entries[2], value = NAN;
  size_t size = 1;
  SUCCEEDS(cube_mesh(scheme, SQUARE, &mesh));
  SUCCEEDS(pyraquad_mesh_new(scheme, 2, 4, square, SQUARE, cells, offsets, connectivity, &flat));
  const pyraquad_custom customs[2] = {custom_of(reentrant_batch, mesh, 1, &smooth),
                                      custom_of(constant_batch, &value, 1, &smooth)};
  SUCCEEDS(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, PYRAQUAD_NORMAL_Y, &op));
  SUCCEEDS(pyraquad_operator_new_custom(&customs[0], &reentrant));
  SUCCEEDS(pyraquad_operator_new_custom(&customs[1], &not_finite));
  const pyraquad_pairs beyond = {2, IDS(0, 937), IDS(0, 0)}, half = {1, IDS(0), NULL};
  REFUSED(pyraquad_mesh_matrices_size(op, mesh, 0, mesh, 0, &beyond, &size, NULL), BAD_ARGUMENT, "937");
  REFUSED(pyraquad_mesh_matrices_size(op, mesh, 0, mesh, 0, &half, &size, NULL), NULL_POINTER,
          "pairs->y");
  REFUSED(pyraquad_mesh_matrices_size(op, mesh, 0, mesh, 0, NULL, &size, NULL), NULL_POINTER, "pairs");
  EXPECT(size == 0);
  REFUSED(matrices(NULL, mesh, 0, 2, 1, entries), NULL_POINTER, "op");
  REFUSED(matrices(op, mesh, -3, 2, 1, entries), BAD_ARGUMENT, "degree_x is -3");
  REFUSED(matrices(op, mesh, 11, 2, 1, entries), TOO_LARGE, "11");
  REFUSED(matrices(op, mesh, 0, SIZE_MAX, 1, entries), TOO_LARGE, "pairs->count");
  if (with_tolerance) {
    REFUSED(matrices(op, mesh, 0, 2, 937, entries), BAD_ARGUMENT, "pair 1");
    REFUSED(matrices(op, mesh, 0, 2, -937, entries), BAD_ARGUMENT, "-937");
    REFUSED(matrices(op, mesh, 0, 2, 1, NULL), NULL_POINTER, "matrices");
    REFUSED(matrices(op, flat, 0, 2, 1, entries), BAD_ARGUMENT, "normal");
    REFUSED(matrices(reentrant, mesh, 0, 2, 1, entries), KERNEL_FAILED, "937");
    REFUSED(matrices(not_finite, mesh, 0, 2, 1, entries), NOT_FINITE, "kernel");
    SUCCEEDS(matrices(op, mesh, 0, 2, 1, entries));
  } else {
    REFUSED(matrices(op, mesh, 0, 2, 1, entries), BAD_OPTION, "tolerance");
  }
  pyraquad_operator_free(op);
  pyraquad_operator_free(reentrant);
  pyraquad_operator_free(not_finite);
  pyraquad_mesh_free(mesh);
  pyraquad_mesh_free(flat);
}

int main(void) {
  EXPECT(strcmp(pyraquad_last_error(), "") == 0);
  SUCCEEDS(pyraquad_workspace_new(&workspace));
  bad_options();
  divergence();
  memory_limit();
  for (int with_tolerance = 0; with_tolerance < 2; with_tolerance++) {
    void (*const groups[])(void) = {null_pointers, bad_cells_and_ids, bad_geometry,
                                    bad_dimensions, bad_blocks_and_pieces, bad_bases_and_kernels,
                                    bad_mesh_arrays, bad_operators, bad_elements};
    pyraquad_options options = default_options();
    options.tolerance = with_tolerance * 1e-6;
    start(options);
    if (with_tolerance) bad_meshes();
    bad_matrices(with_tolerance);
    for (size_t i = 0; i < LENGTH(groups); i++) {
      groups[i]();
      still_usable();
    }
  }
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return failures > 0;
}
