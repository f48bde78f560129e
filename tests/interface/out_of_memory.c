/* When the system refuses memory, each call succeeds or gives a status, and works again once there
 * is memory. glibc's allocator is wrapped, so that it can refuse from any byte or any request on. */
#define _GNU_SOURCE
#include <errno.h>
#include <malloc.h>
#include <sys/wait.h>
#include <unistd.h>

#include "mesh.h"

void *__libc_memalign(size_t alignment, size_t size);
void __libc_free(void *pointer);

#define PLENTY (SIZE_MAX / 2)
static size_t used, cap = PLENTY, requests_left = PLENTY;

void *memalign(size_t alignment, size_t size) {
  if (requests_left == 0 || size > cap || used + size > cap) return NULL;
  requests_left--;
  void *pointer = __libc_memalign(alignment, size);
  used += malloc_usable_size(pointer);
  return pointer;
}

void free(void *pointer) {
  used -= malloc_usable_size(pointer);
  __libc_free(pointer);
}

void *malloc(size_t size) { return memalign(16, size); }

void *calloc(size_t count, size_t size) {
  void *pointer = memalign(16, count * size);
  return pointer ? memset(pointer, 0, count * size) : NULL;
}

void *realloc(void *old, size_t size) {
  void *pointer = memalign(16, size);
  if (!pointer || !old) return pointer;
  memcpy(pointer, old, size < malloc_usable_size(old) ? size : malloc_usable_size(old));
  free(old);
  return pointer;
}

int posix_memalign(void **pointer, size_t alignment, size_t size) {
  return (*pointer = memalign(alignment, size)) ? 0 : ENOMEM;
}

#define TRY(call)                          \
  do {                                     \
    const pyraquad_status status = (call); \
    if (status) return status;             \
  } while (0)

/* Objects outlive a failed job, so that the second try goes on with them. */
static pyraquad_scheme *scheme;
static pyraquad_workspace *workspace;
static pyraquad_polytope *polytope;
static pyraquad_stream *stream;
static pyraquad_pieces *pieces;
static pyraquad_mesh *mesh, *mapped;
static pyraquad_operator *built_in, *own;
static const pyraquad_points *points;
static const int64_t ids[8] = {0, 1, 2, 3, 4, 5, 6, 7};

static pyraquad_status prepare(double tolerance) {
  pyraquad_options options = default_options();
  options.degree = 4;
  options.tolerance = tolerance;
  if (!scheme) TRY(pyraquad_scheme_new(&options, &scheme));
  if (!workspace) TRY(pyraquad_workspace_new(&workspace));
  return PYRAQUAD_OK;
}

static void expect_volume(const double *w, size_t count, double volume) {
  double sum = 0;
  for (size_t q = 0; q < count; q++) sum += w[q];
  EXPECT(close_to(sum, volume, 1e-5));
}

static pyraquad_status rule_job(void) {
  const pyraquad_rule *rule;
  size_t count;
  TRY(prepare(0));
  TRY(pyraquad_rule_get(scheme, PYRAQUAD_PRISM, ids, PYRAQUAD_PRISM, ids, &rule));
  expect_volume(rule->w, rule->count, 0.25);
  return pyraquad_rule_pieces(scheme, pyraquad_simplex(5), ids, pyraquad_simplex(5), ids, &pieces,
                              &count);
}

static pyraquad_status thin_plate_job(void) {
  const double x[9] = {0, 0, 0, 1, 0, 0, 0, 1, 0}, y[9] = {0, 0, .05, 1, 0, .05, 0, 1, .05};
  TRY(prepare(1e-6));
  TRY(pyraquad_points_get(scheme, workspace, 3, PYRAQUAD_TRIANGLE, ids, x, PYRAQUAD_TRIANGLE, ids + 3,
                          y, &points));
  expect_volume(points->w, points->count, 0.25);
  return PYRAQUAD_OK;
}

/* A prism over a polygon of 12 sides. */
static pyraquad_status polytope_job(void) {
  int64_t vertex_ids[24];
  double vertices[24][3], w[100];
  size_t count;
  for (int v = 0; v < 24; v++) {
    vertex_ids[v] = v;
    vertices[v][0] = cos(M_PI / 6 * (v % 12));
    vertices[v][1] = sin(M_PI / 6 * (v % 12));
    vertices[v][2] = v / 12;
  }
  TRY(prepare(0));
  if (!polytope) TRY(pyraquad_polytope_new(3, 24, vertex_ids, *vertices, &polytope));
  TRY(pyraquad_singular_points_get(scheme, workspace, polytope, 1, *vertices, &points));
  expect_volume(points->w, points->count, 3);
  if (!stream) TRY(pyraquad_polytope_points_stream(scheme, polytope, polytope, &stream));
  return pyraquad_stream_next(stream, workspace, 100, NULL, NULL, NULL, w, NULL, NULL, &count);
}

static pyraquad_status matrix_job(void) {
  const pyraquad_basis *basis;
  double one = 1, entry;
  TRY(prepare(1e-6));
  TRY(pyraquad_lagrange_basis_get(scheme, PYRAQUAD_HEXAHEDRON, 3, &basis));
  TRY(square_matrix(scheme, workspace, constant_kernel, &one, &entry));
  expect_volume(&entry, 1, 1);
  return PYRAQUAD_OK;
}

static pyraquad_status mesh_job(void) {
  static double one = 1;
  const pyraquad_options options = mesh_options(1e-6);
  const pyraquad_custom custom = custom_of(constant_batch, &one, 1, &smooth);
  const pyraquad_pairs *pairs;
  const pyraquad_blocks *blocks;
  const pyraquad_products *products;
  pyraquad_status statuses[CUBE * CUBE];
  double entries[26 * 26];
  size_t size;
  if (!scheme) TRY(pyraquad_scheme_new(&options, &scheme));
  if (!workspace) TRY(pyraquad_workspace_new(&workspace));
  if (!mesh) TRY(cube_mesh(scheme, CUBE, &mesh));
  if (!built_in) TRY(pyraquad_operator_new(PYRAQUAD_LAPLACE, NULL, PYRAQUAD_NORMAL_Y, &built_in));
  if (!own) TRY(pyraquad_operator_new_custom(&custom, &own));
  TRY(pyraquad_mesh_pairs_get(workspace, mesh, 0, CUBE, mesh, 1, &pairs));
  TRY(pyraquad_mesh_matrices_size(built_in, mesh, 1, mesh, 1, pairs, &size, NULL));
  TRY(pyraquad_mesh_matrices_get(workspace, built_in, mesh, 1, mesh, 1, pairs, entries, statuses));
  expect_volume(entries, size, -3);
  TRY(pyraquad_mesh_matrices_get(workspace, own, mesh, 0, mesh, 0, pairs, entries, NULL));
  expect_volume(entries, pairs->count, 36);
  TRY(pyraquad_mesh_points_get(workspace, mesh, 0, mesh, 3, &points));
  expect_volume(points->w, points->count, 0.5);
  TRY(pyraquad_mesh_rule_get(workspace, mesh, 2, mesh, 3, &blocks));
  TRY(pyraquad_mesh_products_get(workspace, mesh, 2, mesh, 3, &products));
  double volume = 0;
  for (size_t k = 0; k < products->count; k++) {
    const pyraquad_product *p = products->products[k];
    for (size_t b = 0; b < p->block_count; b++)
      volume += total(p->w_x + b * p->count_x, p->count_x, 1) *
                total(p->w_y + b * p->count_y, p->count_y, 1);
  }
  expect_volume(&volume, 1, 1);
  return pyraquad_kernel_check(scheme, 3, 1, constant_kernel, &one, PYRAQUAD_REAL);
}

/* The cap z = x^2 + y^2 over the unit square. */
static int32_t paraboloid(void *context, int64_t element, size_t count, const double *reference,
                          double *x) {
  (void)context, (void)element;
  memcpy(x, reference, 2 * count * sizeof *x);
  for (size_t q = 0; q < count; q++) x[2 * count + q] = pow(x[q], 2) + pow(x[count + q], 2);
  return 0;
}

static pyraquad_status curved_job(void) {
  const pyraquad_options options = mesh_options(1e-6);
  const pyraquad_pairs *pairs;
  double entries[4];
  if (!scheme) TRY(pyraquad_scheme_new(&options, &scheme));
  if (!workspace) TRY(pyraquad_workspace_new(&workspace));
  if (!mesh) TRY(lens_mesh(scheme, &mesh));
  if (!built_in) TRY(pyraquad_operator_new(PYRAQUAD_RIESZ, (double[]){0}, PYRAQUAD_VALUE, &built_in));
  TRY(pyraquad_mesh_pairs_get(workspace, mesh, 0, 2, mesh, 0, &pairs));
  TRY(pyraquad_mesh_matrices_get(workspace, built_in, mesh, 0, mesh, 0, pairs, entries, NULL));
  expect_volume(entries, 4, pow(2 * sqrt(5) + asinh(2), 2));
  if (!mapped) TRY(pyraquad_mesh_new_mapped(scheme, 3, 1, cells + 2, paraboloid, NULL, &mapped));
  TRY(pyraquad_mesh_points_get(workspace, mapped, 0, mapped, 0, &points));
  expect_volume(points->w, points->count, pow(1 + 7 * log(5) / 12 - atan(4. / 3) / 12, 2));
  return PYRAQUAD_OK;
}

/* The spatial index outgrows the reserve. It then rests on its trial alone, which a limit on the
 * number of requests would defeat, as another thread could. */
static pyraquad_status large_mesh_job(void) {
  enum { COUNT = 100000 };
  static double places[COUNT];
  static int64_t numbers[COUNT + 1];
  static pyraquad_cell point_cells[COUNT]; /* PYRAQUAD_POINT is 0 */
  const pyraquad_pairs *pairs;
  for (int n = 0; n < COUNT; n++) places[n] = M_PI * (numbers[n + 1] = n + 1);
  TRY(prepare(0));
  if (!mesh)
    TRY(pyraquad_mesh_new(scheme, 1, COUNT, places, COUNT, point_cells, numbers, numbers, &mesh));
  TRY(pyraquad_mesh_pairs_get(workspace, mesh, 0, 1000, mesh, 0, &pairs));
  EXPECT(pairs->count == 1000);
  return PYRAQUAD_OK;
}

/* A refusal needs a message, and there may be no memory for that either. */
static pyraquad_status bad_input_job(void) {
  const int64_t repeated[3] = {1, 2, 2};
  const pyraquad_rule *rule;
  double vertices[24];
  TRY(pyraquad_cell_vertices(PYRAQUAD_HEXAHEDRON, PYRAQUAD_GMSH, vertices));
  EXPECT(pyraquad_cube(9) == PYRAQUAD_NO_CELL);
  TRY(prepare(0));
  const pyraquad_status status =
      pyraquad_rule_get(scheme, PYRAQUAD_TRIANGLE, ids, PYRAQUAD_TRIANGLE, repeated, &rule);
  EXPECT(status != PYRAQUAD_OK);
  return status == PYRAQUAD_ERROR_REPEATED_ID ? PYRAQUAD_OK : status;
}

enum { DONE = 0, REFUSED_THEN_DONE = 10 };

static void free_all(void) {
  pyraquad_operator_free(built_in);
  pyraquad_operator_free(own);
  pyraquad_mesh_free(mesh);
  pyraquad_mesh_free(mapped);
  pyraquad_pieces_free(pieces);
  pyraquad_stream_free(stream);
  pyraquad_polytope_free(polytope);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
}

/* Runs a job in a new process, which at first gets only so many bytes and requests. */
static int run_capped(pyraquad_status (*job)(void), size_t bytes, size_t requests) {
  int outcome;
  const pid_t child = fork();
  if (child == 0) {
    failures = 0;
    cap = used + bytes;
    requests_left = requests;
    const pyraquad_status status = job();
    cap = requests_left = PLENTY;
    if (status) {
      REFUSED(status, OUT_OF_MEMORY, "memory");
      SUCCEEDS(job());
    }
    cap = 0;
    free_all();
    _exit(failures ? 1 : status ? REFUSED_THEN_DONE : DONE);
  }
  return child > 0 && waitpid(child, &outcome, 0) == child && WIFEXITED(outcome)
             ? WEXITSTATUS(outcome)
             : -1;
}

/* From no room at all up to the first amount that is enough. */
static void sweep(const char *name, pyraquad_status (*job)(void)) {
  for (int by_bytes = job == large_mesh_job; by_bytes < 2; by_bytes++) {
    int outcome = -1;
    for (size_t room = 0; outcome != DONE && room < 1u << 30; room += 1 + room / 4) {
      outcome = by_bytes ? run_capped(job, 4096 * room, PLENTY) : run_capped(job, PLENTY, room);
      if (outcome == REFUSED_THEN_DONE || (outcome == DONE && room > 0)) continue;
      fprintf(stderr, "%s with %zu %s ended with %d\n", name, room, by_bytes ? "pages" : "requests",
              outcome);
      failures++;
    }
    EXPECT(outcome == DONE);
  }
}

int main(void) {
  sweep("rule", rule_job);
  sweep("thin plate", thin_plate_job);
  sweep("polytope", polytope_job);
  sweep("matrix", matrix_job);
  sweep("mesh", mesh_job);
  sweep("curved mesh", curved_job);
  sweep("large mesh", large_mesh_job);
  sweep("bad input", bad_input_job);
  return failures > 0;
}
