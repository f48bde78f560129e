/* The near field of the Laplace single layer, shared among MPI ranks: the integral of 1/|x - y|
 * over every pair of touching triangles of a bumpy sheet. Each rank has its own scheme and sends
 * nothing but results. A rule does not depend on what its scheme was asked before, so the entries
 * have the same bits on any number of ranks.
 * Usage: mpirun -n 2 near_field_mpi [file for the entries] */
#include "support/check.h"
#include <math.h>
#include <mpi.h>

enum { SIDE = 8, TRIANGLES = 2 * SIDE * SIDE };

typedef struct {
  int64_t ids[3];
  double vertices[3][3];
} Triangle;

typedef struct {
  int row, column;
  double value;
} Entry;

static Triangle triangle(int index) {
  const int square = index / 2, upper = index % 2;
  Triangle t;
  for (int v = 0; v < 3; v++) {
    const int i = square % SIDE + ((v == 1) != upper), j = square / SIDE + ((v == 2) != upper);
    t.ids[v] = i + (SIDE + 1) * j;
    t.vertices[v][0] = i + 0.3 * sin(j);
    t.vertices[v][1] = j;
    t.vertices[v][2] = sin(0.9 * i) * cos(0.7 * j);
  }
  return t;
}

/* Enough on this conforming mesh. With hanging nodes, choose the pairs by their distance and set
 * options.contacts to PYRAQUAD_BY_GEOMETRY. */
static int touch(const Triangle *x, const Triangle *y) {
  for (int k = 0; k < 9; k++)
    if (x->ids[k / 3] == y->ids[k % 3]) return 1;
  return 0;
}

/* The closed form for a triangle with itself, from its sides a and half perimeter s:
 * -(4/3) area^2 sum ln(1 - a/s) / a. */
static double self_integral(Triangle t) {
  double a[3], sum = 0;
  for (int v = 0; v < 3; v++) {
    const double *p = t.vertices[v], *q = t.vertices[(v + 1) % 3];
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
  check(pyraquad_options_init(&options, sizeof options));
  options.singularity = PYRAQUAD_POWER;
  options.alpha = 1;
  options.tolerance = tolerance;
  check(pyraquad_scheme_new(&options, &scheme));
  check(pyraquad_workspace_new(&workspace));
  int count = 0;
  for (int row = first; row < last; row++)
    for (int column = 0; column < TRIANGLES; column++) {
      const Triangle x = triangle(row), y = triangle(column);
      if (!touch(&x, &y)) continue;
      const pyraquad_points *p;
      check(pyraquad_points_get(scheme, workspace, 3, PYRAQUAD_TRIANGLE, x.ids, x.vertices[0],
                                PYRAQUAD_TRIANGLE, y.ids, y.vertices[0], &p));
      const double *dx = p->diff, *dy = dx + p->stride, *dz = dy + p->stride;
      double sum = 0;
      for (size_t q = 0; q < p->count; q++)
        sum += p->w[q] / sqrt(dx[q] * dx[q] + dy[q] * dy[q] + dz[q] * dz[q]);
      entries[count++] = (Entry){row, column, sum};
    }
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return count;
}

/* Checks the diagonal, and writes the entries in hexadecimal so that no bit is lost. */
static int report(const Entry *entries, int count, const char *path) {
  int right = 0;
  for (const Entry *e = entries; e < entries + count; e++)
    if (e->row == e->column)
      right += fabs(e->value / self_integral(triangle(e->row)) - 1) <= tolerance;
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
  static Entry entries[13 * TRIANGLES]; /* a triangle of this mesh touches at most 13 */
  int rank, ranks, status = EXIT_SUCCESS;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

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
