/* The integral of 1/|x - y| over the unit cube with itself, twice the Coulomb energy of a uniform
 * charge, on a conforming mesh of tetrahedra, pyramids, prisms and hexahedra.
 * Usage: coulomb [tolerance] */
#include "support/check.h"
#include <math.h>

/* A cell inside an octant. Bit c of a corner is 1 where coordinate c is on the cube's surface,
 * so corner 0 is the cube's centre. The corners are in Basix order. */
typedef struct {
  pyraquad_cell cell;
  const char *corners;
} Part;

/* Ways to fill an octant. Of the three faces toward other octants, only the horizontal one is ever
 * cut, along 0-3, and then above and below alike. */
static const Part hexahedron[] = {{PYRAQUAD_HEXAHEDRON, "01234567"}, {0, NULL}};
static const Part pyramids[] = {{PYRAQUAD_PYRAMID, "02467"},
                                {PYRAQUAD_PYRAMID, "01457"},
                                {PYRAQUAD_PYRAMID, "01237"},
                                {0, NULL}};
static const Part prisms[] = {{PYRAQUAD_PRISM, "013457"}, {PYRAQUAD_PRISM, "023467"}, {0, NULL}};
static const Part mixed[] = {{PYRAQUAD_PYRAMID, "02467"},
                             {PYRAQUAD_PYRAMID, "01457"},
                             {PYRAQUAD_TETRAHEDRON, "0137"},
                             {PYRAQUAD_TETRAHEDRON, "0237"},
                             {0, NULL}};
static const Part *const octants[8] = {prisms, hexahedron, hexahedron, mixed,
                                       mixed,  pyramids,   hexahedron, prisms};

typedef struct {
  pyraquad_cell cell;
  int64_t ids[8];
  double vertices[8][3];
} Element;

/* The vertices are those of a 3 x 3 x 3 lattice; an id is the position written in base 3. */
static Element place(Part part, int octant) {
  Element element = {part.cell, {0}, {{0}}};
  for (int v = 0; part.corners[v]; v++)
    for (int c = 0; c < 3; c++) {
      const int outward = octant >> c & 1 ? 1 : -1;
      const int position = 1 + outward * ((part.corners[v] - '0') >> c & 1);
      element.ids[v] = 3 * element.ids[v] + position;
      element.vertices[v][c] = 0.5 * position;
    }
  return element;
}

int main(int argc, char **argv) {
  Element mesh[8 * 4];
  int count = 0;
  for (int octant = 0; octant < 8; octant++)
    for (const Part *part = octants[octant]; part->corners; part++)
      mesh[count++] = place(*part, octant);

  pyraquad_options options;
  pyraquad_scheme *scheme;
  pyraquad_workspace *workspace;
  check(pyraquad_options_init(&options, sizeof options));
  options.singularity = PYRAQUAD_POWER;
  options.alpha = 1;
  options.tolerance = argc > 1 ? atof(argv[1]) : 1e-6;
  if (argc > 2 || !(options.tolerance > 0)) {
    fprintf(stderr, "usage: coulomb [tolerance], such as 1e-6\n");
    return EXIT_FAILURE;
  }
  check(pyraquad_scheme_new(&options, &scheme));
  check(pyraquad_workspace_new(&workspace));

  double total = 0;
  size_t points = 0;
  for (const Element *x = mesh; x < mesh + count; x++)
    for (const Element *y = mesh; y <= x; y++) {
      const pyraquad_points *p;
      check(pyraquad_points_get(scheme, workspace, 3, x->cell, x->ids, x->vertices[0], y->cell,
                                y->ids, y->vertices[0], &p));
      const double *dx = p->diff, *dy = dx + p->stride, *dz = dy + p->stride;
      double sum = 0;
      for (size_t q = 0; q < p->count; q++)
        sum += p->w[q] / sqrt(dx[q] * dx[q] + dy[q] * dy[q] + dz[q] * dz[q]);
      total += x == y ? sum : 2 * sum;
      points += p->count;
    }
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);

  const double exact = 1.8823126443896602, error = fabs(total / exact - 1);
  printf("%d elements, %zu points\n%.15f\n%.15f exact\nerror %.1e, tolerance %.1e\n", count, points,
         total, exact, error, options.tolerance);
  return error <= options.tolerance ? EXIT_SUCCESS : EXIT_FAILURE;
}
