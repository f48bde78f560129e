/* The near field of the Laplace single layer, shared among MPI ranks: the integral of 1/|x - y|
 * over every pair of touching triangles of a bumpy sheet. Each rank has its own scheme and sends
 * nothing but results. No entry depends on the other pairs of its list, so the entries have the
 * same bits on any number of ranks.
 * Usage: mpirun -n 2 near_field_mpi [file for the entries] */
#include "support/check.h"
#include <math.h>
#include <mpi.h>

enum { SIDE = 8, NODES = (SIDE + 1) * (SIDE + 1), TRIANGLES = 2 * SIDE * SIDE };
enum { MOST = 13 * TRIANGLES }; /* a triangle of this mesh touches at most 13 */

static double nodes[NODES][3];
static pyraquad_cell cells[TRIANGLES];
static int64_t offsets[TRIANGLES + 1], corners[TRIANGLES][3];

typedef struct {
  int row, column;
  double value;
} Entry;

static void make_sheet(void) {
  for (int t = 0; t < TRIANGLES; t++) {
    cells[t] = PYRAQUAD_TRIANGLE;
    offsets[t + 1] = 3 * (t + 1);
    for (int v = 0, square = t / 2, upper = t % 2; v < 3; v++) {
      const int i = square % SIDE + ((v == 1) != upper), j = square / SIDE + ((v == 2) != upper);
      double *node = nodes[corners[t][v] = i + (SIDE + 1) * j];
      node[0] = i + 0.3 * sin(j), node[1] = j, node[2] = sin(0.9 * i) * cos(0.7 * j);
    }
  }
}

/* The closed form for a triangle with itself, from its sides a and half perimeter s:
 * -(4/3) area^2 sum ln(1 - a/s) / a. */
static double self_integral(int t) {
  double a[3], sum = 0;
  for (int v = 0; v < 3; v++) {
    const double *p = nodes[corners[t][v]], *q = nodes[corners[t][(v + 1) % 3]];
    a[v] = hypot(hypot(p[0] - q[0], p[1] - q[1]), p[2] - q[2]);
  }
  const double s = (a[0] + a[1] + a[2]) / 2;
  for (int v = 0; v < 3; v++) sum += log(1 - a[v] / s) / a[v];
  return -4.0 / 3 * s * (s - a[0]) * (s - a[1]) * (s - a[2]) * sum;
}

static const double tolerance = 1e-10;

/* Rows first to last - 1. Returns the number of entries. */
static int assemble(int first, int last, Entry *entries) {
  pyraquad_options options;
  pyraquad_scheme *scheme;
  pyraquad_workspace *workspace;
  pyraquad_mesh *mesh;
  pyraquad_operator *op;
  const pyraquad_pairs *pairs;
  double values[MOST];
  check(pyraquad_options_init(&options, sizeof options));
  options.tolerance = tolerance;
  check(pyraquad_scheme_new(&options, &scheme));
  check(pyraquad_workspace_new(&workspace));
  check(pyraquad_mesh_new(scheme, 3, NODES, *nodes, TRIANGLES, cells, offsets, *corners, &mesh));
  check(pyraquad_operator_new(PYRAQUAD_RIESZ, (double[]){1}, PYRAQUAD_VALUE, &op));
  check(pyraquad_mesh_pairs_get(workspace, mesh, first, last - first, mesh, 0, &pairs));
  check(pyraquad_mesh_matrices_get(workspace, op, mesh, 0, mesh, 0, pairs, values, NULL));
  const int count = pairs->count;
  for (int p = 0; p < count; p++) entries[p] = (Entry){pairs->x[p], pairs->y[p], values[p]};
  pyraquad_operator_free(op);
  pyraquad_mesh_free(mesh);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return count;
}

/* Checks the diagonal, and writes the entries in hexadecimal so that no bit is lost. */
static int report(const Entry *entries, int count, const char *path) {
  int right = 0;
  for (const Entry *e = entries; e < entries + count; e++)
    if (e->row == e->column)
      right += fabs(e->value / self_integral(e->row) - 1) <= tolerance;
  printf("%d entries; %d of %d on the diagonal agree with the closed form to %.0e\n", count, right,
         TRIANGLES, tolerance);
  if (path) {
    FILE *file = fopen(path, "w");
    for (const Entry *e = entries; file && e < entries + count; e++)
      fprintf(file, "%d %d %a\n", e->row, e->column, e->value);
    if (!file || fclose(file)) {
      perror(path);
      return EXIT_FAILURE;
    }
  }
  return right == TRIANGLES ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
  static Entry entries[MOST];
  int rank, ranks, status = EXIT_SUCCESS;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  make_sheet();
  int count = assemble(TRIANGLES * rank / ranks, TRIANGLES * (rank + 1) / ranks, entries);
  const int size = sizeof(Entry);
  if (rank > 0) {
    MPI_Send(entries, count * size, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
  } else {
    for (int other = 1, bytes; other < ranks; other++) {
      MPI_Status received;
      MPI_Recv(entries + count, (int)sizeof entries - count * size, MPI_BYTE, other, 0,
               MPI_COMM_WORLD, &received);
      MPI_Get_count(&received, MPI_BYTE, &bytes);
      count += bytes / size;
    }
    printf("ranks: %d\n", ranks);
    status = report(entries, count, argc > 1 ? argv[1] : NULL);
  }
  MPI_Finalize();
  return status;
}
