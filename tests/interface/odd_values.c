/* Drives the whole interface with odd values under a memory cap. Every call must return, with a
 * sound result or with a status, a message and null outputs.
 *
 * Usage: interface_odd_values FIRST_SEED COUNT [uncapped]
 * More seeds follow, up to 1000 in all, until each function of the header has succeeded. */
#define _XOPEN_SOURCE 700
#include "odd_values.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

enum { MEMORY_CAP = 300 << 20, SECONDS_PER_SEED = EMULATED ? 600 : 30 };

static char seed_text[40];
static size_t status_counts[PYRAQUAD_ERROR_WRONG_KERNEL + 1];

/* CMake reads them from the header. */
static const char *const calls[] = {FUNCTIONS};
static size_t successes[LENGTH(calls)];

/* An output that starts as this must be overwritten. */
static void *const stale = &failures;

/* Whether the call succeeded. If not, its output must be null or zero. */
#define CALL(function, output, ...) \
  (judge("pyraquad_" #function, pyraquad_##function(__VA_ARGS__)) || (EXPECT(!(output)), 0))

static int judge(const char *call, pyraquad_status status) {
  for (size_t i = 0; i < LENGTH(calls); i++) successes[i] += !status && !strcmp(calls[i], call);
  if ((size_t)status >= LENGTH(status_counts) || status == PYRAQUAD_ERROR_INTERNAL ||
      (status && !*pyraquad_last_error())) {
    fprintf(stderr, "%s gave status %d: %s\n", call, (int)status, pyraquad_last_error());
    failures++;
  } else {
    status_counts[status]++;
  }
  return !status;
}

static int all_finite(const double *values, size_t length) {
  for (size_t i = 0; i < length; i++)
    if (!isfinite(values[i])) return 0;
  return 1;
}

static int sound_rows(const double *values, size_t rows, size_t stride) {
  return !rows || ((uintptr_t)values % 64 == 0 && all_finite(values, rows * stride));
}

static int sound_weights(const double *w, size_t count, size_t stride) {
  int sound = count <= stride && stride % 8 == 0 && sound_rows(w, 1, stride);
  for (size_t q = count; q < stride; q++) sound &= w[q] == 0;
  return sound;
}

static void inspect_points(const pyraquad_points *p) {
  EXPECT(sound_weights(p->w, p->count, p->stride));
  EXPECT(sound_rows(p->x, p->space_dim, p->stride) && sound_rows(p->y, p->space_dim, p->stride));
  EXPECT(sound_rows(p->diff, p->space_dim, p->stride));
  EXPECT(sound_rows(p->ref_x, p->dim_x, p->stride) && sound_rows(p->ref_y, p->dim_y, p->stride));
  EXPECT(!p->normal_x || sound_rows(p->normal_x, p->space_dim, p->stride));
  EXPECT(!p->normal_y || sound_rows(p->normal_y, p->space_dim, p->stride));
}

static void inspect_stream(pyraquad_stream *stream, pyraquad_workspace *workspace) {
  uint64_t total;
  int32_t space_dim, dim_x, dim_y;
  EXPECT(CALL(stream_size, total, stream, &total, &space_dim, &dim_x, &dim_y));
  const size_t room = 1 + below(40), size = some_size(room);
  const size_t rows[6] = {space_dim ? space_dim : dim_x, space_dim ? space_dim : dim_y, space_dim,
                          1, dim_x, dim_y};
  const uint64_t index = PICK(uint64_t, 0, 1, total / room, total / room / 2, UINT64_MAX);
  double *b[6];
  for (int i = 0; i < 6; i++) b[i] = below(5) ? array(rows[i] * room, sizeof(double)) : NULL;
  size_t count = 1;
  const int by_index = below(2);
  if (by_index ? CALL(stream_block, count, OR_NULL(stream), OR_NULL(workspace), index, size, b[0],
                      b[1], b[2], b[3], b[4], b[5], &count)
               : CALL(stream_next, count, OR_NULL(stream), OR_NULL(workspace), size, b[0], b[1], b[2],
                      b[3], b[4], b[5], &count)) {
    const uint64_t left = !by_index ? total : index > total / room ? 0 : total - index * room;
    EXPECT(count == (left < room ? left : room));
    for (int i = 0; i < 6; i++)
      for (size_t c = 0; b[i] && c < rows[i]; c++) EXPECT(all_finite(b[i] + c * room, count));
  }
  pyraquad_stream_free(stream);
}

static void inspect_pieces(pyraquad_pieces *pieces, size_t count, size_t count_x, size_t count_y) {
  const pyraquad_piece *p = stale;
  if (CALL(pieces_get, p, OR_NULL(pieces), some_size(below(count + 1)), &p)) {
    EXPECT(isfinite(p->jacobian) && isfinite(p->volume) && p->volume >= 0);
    for (size_t i = 0; i < p->apex_count; i++) EXPECT(p->apex[i] < count_x);
    for (size_t i = 0; i < p->face_x_count; i++) EXPECT(p->face_x[i] < count_x);
    for (size_t i = 0; i < p->face_y_count; i++) EXPECT(p->face_y[i] < count_y);
  }
  pyraquad_pieces_free(pieces);
}

#define CELL(e) (e).cell, OR_NULL((e).ids)
#define ELEMENT(e) CELL(e), OR_NULL((e).vertices)

/* The calls that need no scheme. */
static void drive_queries(void) {
  const pyraquad_cell cell = some_int(below(8));
  int32_t dim = 1;
  size_t count = 1;
  if (CALL(cell_info, dim || count, cell, &dim, &count)) {
    double *vertices = array(count * dim, sizeof *vertices);
    if (CALL(cell_vertices, 0, cell, some_int(below(3)), OR_NULL(vertices)))
      EXPECT(all_finite(vertices, count * dim));
  }
  pyraquad_options *options = array(1, sizeof *options);
  if (CALL(options_init, 0, OR_NULL(options), some_size(sizeof *options)))
    EXPECT(options->size == sizeof *options);

  *options = some_options();
  const pyraquad_options before = *options;
  if (CALL(options_set_degrees, 0, OR_NULL(options), some_double(1 + 11 * uniform()),
           some_int(below(3)), some_double(below(3))))
    EXPECT(options->regular_degree >= 0 && options->contact_angular_degree[0] >= 0);
  else
    EXPECT(options->regular_degree == before.regular_degree &&
           !memcmp(options->contact_angular_degree, before.contact_angular_degree,
                   sizeof before.contact_angular_degree));
}

static void drive_rules(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  const pyraquad_rule *rule = stale;
  pyraquad_stream *stream = stale;
  pyraquad_pieces *pieces = stale;
  uint64_t size = 1;
  size_t count = 1;
  (void)CALL(contact_get, count, OR_NULL(scheme), CELL(p.x), CELL(p.y), NULL, NULL, &count, NULL);
  const int sized = CALL(rule_size, size, OR_NULL(scheme), CELL(p.x), CELL(p.y), &size);
  if (CALL(rule_get, rule, OR_NULL(scheme), CELL(p.x), CELL(p.y), &rule)) {
    EXPECT(!sized || size == rule->count);
    EXPECT(sound_weights(rule->w, rule->count, rule->stride));
    EXPECT(sound_rows(rule->x, rule->dim_x, rule->stride));
    EXPECT(sound_rows(rule->y, rule->dim_y, rule->stride));
  }
  if (CALL(rule_stream, stream, OR_NULL(scheme), CELL(p.x), CELL(p.y), &stream))
    inspect_stream(stream, workspace);
  if (CALL(rule_pieces, pieces || count, OR_NULL(scheme), CELL(p.x), CELL(p.y), &pieces, &count))
    inspect_pieces(pieces, count, p.x.count, p.y.count);
}

static void drive_elements(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  const pyraquad_points *points = stale;
  pyraquad_stream *stream = stale;
  if (CALL(points_get, points, OR_NULL(scheme), OR_NULL(workspace), p.space_dim, ELEMENT(p.x),
           ELEMENT(p.y), &points))
    inspect_points(points);
  if (CALL(points_stream, stream, OR_NULL(scheme), p.space_dim, ELEMENT(p.x), ELEMENT(p.y), &stream))
    inspect_stream(stream, workspace);
}

static pyraquad_polytope *some_polytope(int32_t space_dim, element e) {
  pyraquad_polytope *polytope = stale;
  if (below(2))
    (void)CALL(polytope_new, polytope, space_dim, some_size(e.count), OR_NULL(e.ids),
               OR_NULL(e.vertices), &polytope);
  else
    (void)CALL(polytope_new_dim, polytope, space_dim, some_int(e.dim), some_double(0),
               some_size(e.count), OR_NULL(e.ids), OR_NULL(e.vertices), &polytope);
  return polytope;
}

static void drive_polytopes(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  pyraquad_polytope *x = some_polytope(p.space_dim, p.x), *y = some_polytope(p.space_dim, p.y);
  const pyraquad_points *points = stale;
  pyraquad_stream *stream = stale;
  pyraquad_pieces *pieces = stale;
  size_t count = 1;
  if (CALL(polytope_points_get, points, OR_NULL(scheme), OR_NULL(workspace), x, y, &points))
    inspect_points(points);
  if (CALL(polytope_points_stream, stream, OR_NULL(scheme), x, y, &stream))
    inspect_stream(stream, workspace);
  if (CALL(polytope_pieces, pieces || count, OR_NULL(scheme), x, y, &pieces, &count))
    inspect_pieces(pieces, count, p.x.count, p.y.count);
  pyraquad_polytope_free(x);
  pyraquad_polytope_free(y);
}

static void drive_singular(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  pyraquad_polytope *x = some_polytope(p.space_dim, p.x);
  const size_t n = x ? p.space_dim : 0, given = below(4), stated = some_size(given);
  double *singular = array(given * n, sizeof *singular);
  for (size_t s = 0; s < given * n; s += n) {
    const double *a = p.x.vertices + below(p.x.count) * n, *b = p.x.vertices + below(p.x.count) * n;
    const double t = given > 1 ? 0 : some_double(PICK(double, 0, 0.5, 1.5, uniform()));
    for (size_t c = 0; c < n; c++) singular[s + c] = a[c] + t * (b[c] - a[c]);
  }
  const pyraquad_points *points = stale;
  pyraquad_stream *stream = stale;
  pyraquad_pieces *pieces = stale;
  size_t count = 1;
  if (CALL(singular_points_get, points, OR_NULL(scheme), OR_NULL(workspace), x, stated,
           OR_NULL(singular), &points))
    inspect_points(points);
  if (CALL(singular_points_stream, stream, OR_NULL(scheme), x, stated, singular, &stream))
    inspect_stream(stream, workspace);
  if (CALL(singular_pieces, pieces || count, OR_NULL(scheme), x, stated, singular, &pieces, &count))
    inspect_pieces(pieces, count, p.x.count, 1);
  pyraquad_polytope_free(x);
}

static const pyraquad_basis *some_basis(const pyraquad_scheme *scheme, element e, size_t *size) {
  const pyraquad_basis *basis = stale;
  const double *nodes;
  const size_t kind = below(4);
  if (kind == 0) {
    (void)CALL(lagrange_basis_get, basis, OR_NULL(scheme), e.cell, some_int(below(2)), &basis);
  } else if (kind == 1) {
    (void)CALL(native_lagrange_basis_get, basis, OR_NULL(scheme), e.cell, some_int(below(2)),
               &basis);
  } else {
    const size_t functions = 1 + below(3), terms = 1 + below(3);
    int32_t *exponents = array(terms * e.dim, sizeof *exponents);
    double *coefficients = array(functions * terms, sizeof *coefficients);
    for (size_t i = 0; i < terms * e.dim; i++) exponents[i] = some_int(below(4) == 0);
    for (size_t i = 0; i < functions * terms; i++) coefficients[i] = some_double(uniform());
    (void)CALL(basis_get, basis, OR_NULL(scheme), e.cell, some_size(functions), some_size(terms),
         OR_NULL(exponents), OR_NULL(coefficients), &basis);
  }
  if (CALL(basis_info, nodes || *size, basis, NULL, size, &nodes) && nodes)
    EXPECT(all_finite(nodes, *size * e.dim));
  return basis;
}

static void drive_bases(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  size_t rows, columns;
  const pyraquad_basis *basis_x = some_basis(scheme, p.x, &rows);
  const pyraquad_basis *basis_y = some_basis(scheme, p.y, &columns);
  const pyraquad_reduced *r = stale;
  if (CALL(reduced_get, r, OR_NULL(scheme), OR_NULL(workspace), p.space_dim, ELEMENT(p.x), basis_x,
           ELEMENT(p.y), basis_y, &r)) {
    EXPECT(r->rows == rows && r->columns == columns && sound_rows(r->z, r->space_dim, r->stride));
    for (size_t i = 0; i < rows * columns; i++)
      EXPECT(sound_weights(r->w + i * r->stride, r->count, r->stride));
  }
  const int32_t scalar = some_int(below(2));
  const size_t length = rows * columns * (scalar == PYRAQUAD_COMPLEX ? 2 : 1);
  double value = some_double(1), *matrix = array(length, sizeof *matrix);
  if (CALL(matrix_get, 0, OR_NULL(scheme), OR_NULL(workspace), p.space_dim, ELEMENT(p.x), basis_x,
           ELEMENT(p.y), basis_y, OR_NULL(constant_kernel), &value, scalar, some_size(rows),
           some_size(columns), OR_NULL(matrix)))
    EXPECT(all_finite(matrix, length));
}

static int64_t some_index(int64_t sound) {
  return odd() ? PICK(int64_t, INT64_MIN, -1, 0, 1, 2, 40, 1ll << 32, INT64_MAX) : sound;
}

/* Element e is the reference cell, moved by e gaps along the first axis and bent along the last. */
typedef struct {
  int32_t space_dim, dims[2], status;
  double scale, gap, bend;
} bending;

static int32_t bent(void *context, int64_t e, size_t count, const double *reference, double *x) {
  const bending *b = context;
  for (size_t q = 0; q < count; q++) {
    const double u = b->dims[e] ? reference[q] : 0;
    for (int32_t c = 0; c < b->space_dim; c++)
      x[c * count + q] =
          b->scale * ((c < b->dims[e] ? reference[c * count + q] : 0) + (c == 0) * e * b->gap +
                      (c + 1 == b->space_dim) * b->bend * u * (1 - u));
  }
  return b->status;
}

static pyraquad_mesh *some_mapped_mesh(const pyraquad_scheme *scheme, pair p) {
  bending b = {p.space_dim,    {p.x.dim, p.y.dim},        some_int(0),
               some_double(1), some_double(1 + below(3)), some_double(0.3)};
  const pyraquad_cell cells[2] = {p.x.cell, p.y.cell};
  pyraquad_mesh *mesh = stale;
  (void)CALL(mesh_new_mapped, mesh, OR_NULL(scheme), p.space_dim, some_size(2), OR_NULL(cells),
             OR_NULL(bent), &b, &mesh);
  return mesh;
}

/* A quadratic triangle, and a quadratic interval on one of its edges. */
static pyraquad_mesh *some_quadratic_mesh(const pyraquad_scheme *scheme) {
  double nodes[6 * 3] = {0, 0, 0, 1, 0, 0, 0, 1, 0, .5, 0, .1, .5, .5, .1, 0, .5, .1};
  int64_t connectivity[9] = {0, 1, 2, 3, 4, 5, 0, 1, 3};
  const int64_t offsets[3] = {0, 6, 9 - odd()};
  for (size_t i = 0; i < LENGTH(nodes); i++) nodes[i] = below(4) ? nodes[i] : some_double(nodes[i]);
  const size_t changed = below(9);
  connectivity[changed] = some_index(connectivity[changed]);
  const pyraquad_cell cells[2] = {PYRAQUAD_TRIANGLE, PYRAQUAD_INTERVAL};
  pyraquad_mesh *mesh = stale;
  (void)CALL(mesh_new, mesh, scheme, 3, 6, nodes, 2, cells, offsets, connectivity, &mesh);
  return mesh;
}

/* A cell with the nodes of a Lagrange basis, or the first of them, bent along the last axis. The
 * other element is the same, moved along the first axis, or a point at one of its nodes. */
static pyraquad_mesh *some_lagrange_mesh(const pyraquad_scheme *scheme, element e) {
  const pyraquad_basis *basis;
  const double *reference;
  size_t count;
  const int32_t degree = odd() ? 5 : 2 + (e.dim < 3) * below(3);
  if (e.dim > 3 || pyraquad_native_lagrange_basis_get(scheme, e.cell, degree, &basis)) return NULL;
  SUCCEEDS(pyraquad_basis_info(basis, NULL, &count, &reference));
  if (odd() || (count == 9 && below(2))) count -= count > 1;

  const size_t n = e.dim == 3 || below(2) ? 3 : 2;
  const double bend = some_double(0.2), scale = some_double(1), gap = some_double(1 + below(3));
  double *nodes = array(2 * count * n, sizeof *nodes);
  int64_t *connectivity = array(2 * count, sizeof *connectivity);
  for (size_t i = 0; i < 2 * count; i++) {
    const double *u = reference + i % count * e.dim, lift = e.dim ? bend * u[0] * (1 - u[0]) : 0;
    for (size_t c = 0; c < n; c++)
      nodes[i * n + c] = scale * ((c < (size_t)e.dim ? u[c] : 0) + (c == 0 && i >= count) * gap +
                                  (c + 1 == n) * lift);
    connectivity[i] = i;
  }
  double *coordinate = &nodes[below(2 * count * n)];
  *coordinate = some_double(*coordinate);
  const int with_point = below(3) == 0;
  connectivity[count] = some_index(with_point ? below(count) : count);
  const pyraquad_cell cells[2] = {e.cell, with_point ? PYRAQUAD_POINT : e.cell};
  const int64_t offsets[3] = {0, count, count + (with_point ? 1 : count)};
  pyraquad_mesh *mesh = stale;
  (void)CALL(mesh_new, mesh, scheme, n, 2 * count, nodes, 2, cells, offsets, connectivity, &mesh);
  return mesh;
}

/* Mostly the two elements, each with nodes of its own. */
static pyraquad_mesh *some_mesh(const pyraquad_scheme *scheme, pair p) {
  const size_t kind = below(12);
  if (kind < 2) return some_mapped_mesh(scheme, p);
  if (kind == 2) return some_quadratic_mesh(scheme);
  if (kind == 3) return some_lagrange_mesh(scheme, p.x);
  const size_t n = p.space_dim < 0 || p.space_dim > 32 ? 0 : p.space_dim;
  const size_t count = p.x.count + p.y.count;
  double *nodes = array(count * n, sizeof *nodes);
  memcpy(nodes, p.x.vertices, p.x.count * n * sizeof *nodes);
  memcpy(nodes + p.x.count * n, p.y.vertices, p.y.count * n * sizeof *nodes);
  int64_t *connectivity = array(count, sizeof *connectivity);
  int64_t offsets[3] = {0, p.x.count, count};
  for (size_t v = 0; v < count; v++) connectivity[v] = v;
  if (count) connectivity[count - 1] = some_index(count - 1);
  const size_t changed = below(3);
  offsets[changed] = some_index(offsets[changed]);
  const pyraquad_cell cells[2] = {p.x.cell, p.y.cell};
  pyraquad_mesh *mesh = stale;
  (void)CALL(mesh_new, mesh, OR_NULL(scheme), p.space_dim, some_size(count), OR_NULL(nodes),
             some_size(2), OR_NULL(cells), OR_NULL(offsets), OR_NULL(connectivity), &mesh);
  return mesh;
}

/* Its two components are the double at context, and it fails if that is -1. It reads all inputs. */
static int32_t constant_batch(void *context, const pyraquad_batch *b) {
  const double *const inputs[] = {b->z, b->x, b->y, b->normal_x, b->normal_y};
  for (size_t i = 0; i < LENGTH(inputs); i++)
    for (int32_t c = 0; inputs[i] && c < b->space_dim; c++)
      EXPECT(all_finite(inputs[i] + c * b->stride, b->count));
  for (size_t q = 0; b->element_x && q < b->count; q++)
    EXPECT((b->element_x[q] | b->element_y[q]) >> 1 == 0);
  for (size_t k = 0; k < 2 * b->stride; k += b->stride)
    constant_kernel(context, b->count, b->stride, b->z, b->re + k, b->im ? b->im + k : NULL);
  return *(const double *)context == -1;
}

static pyraquad_operator *some_operator(double *value) {
  pyraquad_operator *op = stale;
  if (below(2)) {
    const double parameters[2] = {some_double(PICK(double, 1, 0.5, -1, 2)),
                                  some_double(PICK(double, 0, 0, 1, 100))};
    (void)CALL(operator_new, op, some_int(PICK(int32_t, 0, 1, 2, 2)), OR_NULL(parameters),
               some_int(below(2) ? PYRAQUAD_VALUE : 1 + below(below(2) ? 15 : 63)), &op);
    return op;
  }
  pyraquad_component components[2] = {{0, PYRAQUAD_POWER, 0, 0, 0}};
  components[1] = (pyraquad_component){some_double(below(2)), some_int(1 + below(2)), some_int(0),
                                       some_int(below(8) ? 0 : PYRAQUAD_NORMAL_Y), some_int(0)};
  const pyraquad_custom custom = {
      .size = some_size(sizeof custom),
      .kernel = OR_NULL(constant_batch),
      .context = value,
      .component_count = some_size(2),
      .components = OR_NULL(components),
      .wavenumber = some_double(below(4) == 0),
      .scalar = some_int(below(2)),
      .inputs = some_int(PICK(int32_t, 0, PYRAQUAD_POSITIONS, PYRAQUAD_ELEMENTS) +
                         PICK(int32_t, 0, 0, 0, PYRAQUAD_NORMAL_X, PYRAQUAD_NORMAL_Y)),
      .position_degree = some_int(0),
      .reserved = some_int(0),
      .decay = some_double(below(8) ? 0 : 50)};
  (void)CALL(operator_new_custom, op, OR_NULL(&custom), &op);
  return op;
}

static void drive_mesh_rules(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  pyraquad_mesh *mesh = some_mesh(scheme, p);
  const pyraquad_points *points = stale;
  const pyraquad_blocks *list = stale;
  const pyraquad_products *products = stale;
  const int64_t *nodes = stale, x = some_index(0), y = some_index(1);
  size_t count = 1;
  if (CALL(mesh_element_get, nodes || count, mesh, y, NULL, &count, &nodes))
    for (size_t i = 0; i < count; i++) EXPECT(nodes[i] >= 0);
  if (CALL(mesh_points_get, points, OR_NULL(workspace), mesh, x, OR_NULL(mesh), y, &points))
    inspect_points(points);
  if (CALL(mesh_rule_get, list, OR_NULL(workspace), mesh, x, OR_NULL(mesh), y, &list))
    for (size_t b = 0; b < list->count; b++) {
      const pyraquad_rule *r = list->blocks[b].rule;
      EXPECT(list->blocks[b].id >= -1 && sound_weights(r->w, r->count, r->stride));
      EXPECT(sound_rows(r->x, r->dim_x, r->stride) && sound_rows(r->y, r->dim_y, r->stride));
    }
  if (CALL(mesh_products_get, products, OR_NULL(workspace), mesh, x, OR_NULL(mesh), y, &products))
    for (size_t k = 0; k < products->count; k++) {
      const pyraquad_product *r = products->products[k];
      EXPECT(r->id >= -1 && sound_weights(r->w_x, r->block_count * r->count_x, r->stride_x));
      EXPECT(sound_weights(r->w_y, r->block_count * r->count_y, r->stride_y));
      EXPECT(sound_rows(r->x, r->dim_x, r->stride_x) && sound_rows(r->y, r->dim_y, r->stride_y));
    }
  pyraquad_mesh_free(mesh);
}

static void drive_matrices(const pyraquad_scheme *scheme, pyraquad_workspace *workspace, pair p) {
  double value = some_double(1);
  pyraquad_mesh *mesh = some_mesh(scheme, p), *other = below(4) ? NULL : some_mesh(scheme, p);
  const pyraquad_mesh *mesh_y = other ? other : mesh;
  pyraquad_operator *op = some_operator(&value);
  const int64_t x[2] = {some_index(0), 0}, y[2] = {0, some_index(1)};
  const pyraquad_pairs own = {some_size(2), OR_NULL(x), OR_NULL(y)}, *pairs = stale;
  if (!CALL(mesh_pairs_get, pairs, OR_NULL(workspace), mesh, some_size(1), some_size(1), mesh_y,
            some_double(below(2)), &pairs) ||
      below(2))
    pairs = &own;
  const int32_t degree_x = some_int(below(2)), degree_y = some_int(below(2));
  int64_t offsets[5];
  size_t size = 1;
  /* No memory limit ends the work on cells of more dimensions, which can take minutes. */
  if (CALL(mesh_matrices_size, size, op, mesh, degree_x, mesh_y, degree_y, OR_NULL(pairs), &size,
           offsets) &&
      size < 1 << 16 && p.x.dim <= 3 && p.y.dim <= 3) {
    double *matrices = array(size, sizeof *matrices);
    pyraquad_status *statuses = below(2) ? array(pairs->count, sizeof *statuses) : NULL;
    const int is_done = CALL(mesh_matrices_get, 0, workspace, op, mesh, degree_x, mesh_y, degree_y,
                             pairs, OR_NULL(matrices), statuses);
    EXPECT(offsets[pairs->count] == (int64_t)size);
    for (size_t i = 0; i < pairs->count; i++)
      if (is_done || (statuses && !statuses[i]))
        EXPECT(all_finite(matrices + offsets[i], offsets[i + 1] - offsets[i]));
  }
  (void)CALL(kernel_check, 0, OR_NULL(scheme), p.space_dim, some_double(1), OR_NULL(constant_kernel),
             &value, some_int(below(2)));
  pyraquad_operator_free(op);
  pyraquad_mesh_free(mesh);
  pyraquad_mesh_free(other);
}

static void run(uint64_t seed) {
  void (*const drivers[])(const pyraquad_scheme *, pyraquad_workspace *, pair) = {
      drive_rules, drive_elements, drive_polytopes, drive_singular, drive_bases,
      drive_mesh_rules, drive_matrices};
  state = seed * 0x9e3779b97f4a7c15u;
  rarity = PICK(size_t, 10, 30, 100);
  const pyraquad_options options = some_options();
  pyraquad_scheme *scheme = stale;
  pyraquad_workspace *workspace;
  if (!CALL(scheme_new, scheme, OR_NULL(&options), &scheme)) return;
  EXPECT(CALL(workspace_new, workspace, &workspace));
  drive_queries();
  for (int step = 0; step < 6; step++) {
    const pair p = some_pair(options.convention);
    drivers[below(LENGTH(drivers))](scheme, workspace, p);
    forget_arrays();
  }
  size_t bytes = 1;
  if (CALL(scheme_statistics, bytes, OR_NULL(scheme), NULL, NULL, &bytes))
    EXPECT(bytes <= options.memory_limit);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
}

static void name_the_seed(int signal_number) {
  if (write(STDERR_FILENO, seed_text, strlen(seed_text)) >= 0) signal(signal_number, SIG_DFL);
  raise(signal_number);
}

/* A run that only ever meets the first check of a call would show nothing of it. */
static const char *rarely_successful(size_t least) {
  for (size_t i = 0; i < LENGTH(calls); i++)
    if (successes[i] < least) return calls[i];
  return NULL;
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  const unsigned long first = strtoul(argv[1], NULL, 10), count = strtoul(argv[2], NULL, 10);
  if (argc == 3) EXPECT(setrlimit(RLIMIT_AS, &(struct rlimit){MEMORY_CAP, MEMORY_CAP}) == 0);
  signal(SIGABRT, name_the_seed);
  signal(SIGSEGV, name_the_seed);
  signal(SIGPROF, name_the_seed);
  const size_t least = count < 100 ? 1 : count / 100;
  unsigned long seed = first;
  for (; seed < first + count || (seed < first + 1000 && rarely_successful(least)); seed++) {
    const int before = failures;
    snprintf(seed_text, sizeof seed_text, "  at seed %lu\n", seed);
    setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = SECONDS_PER_SEED}, NULL);
    run(seed);
    if (failures > before) fputs(seed_text, stderr);
  }

  size_t kinds = 0;
  for (size_t i = 0; i < LENGTH(status_counts); i++) kinds += status_counts[i] > 0;
  printf("%lu seeds, %zu different statuses\n", seed - first, kinds);
  for (size_t i = 0; i < LENGTH(calls); i++)
    printf("%s succeeded %zu times\n", calls[i], successes[i]);
  const char *rare = rarely_successful(least);
  if (rare) fprintf(stderr, "%s succeeds too rarely, or is not driven\n", rare);
  EXPECT(!rare);
  EXPECT(count < 1000 || kinds >= 15);
  return failures > 0;
}
