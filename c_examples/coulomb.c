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

enum { MOST = 8 * 4 };

/* The nodes are those of a 3 x 3 x 3 lattice; a node's number is its position written in base 3. */
static pyraquad_mesh *unit_cube(const pyraquad_scheme *scheme, size_t *count) {
  double nodes[27][3];
  pyraquad_cell cells[MOST];
  int64_t offsets[MOST + 1] = {0}, connectivity[8 * MOST] = {0}, end = 0;
  for (int octant = 0; octant < 8; octant++)
    for (const Part *part = octants[octant]; part->corners; part++) {
      for (const char *corner = part->corners; *corner; corner++, end++)
        for (int c = 0; c < 3; c++) {
          const int outward = octant >> c & 1 ? 1 : -1;
          connectivity[end] = 3 * connectivity[end] + 1 + outward * ((*corner - '0') >> c & 1);
        }
      cells[*count] = part->cell;
      offsets[++*count] = end;
    }
  for (int n = 0; n < 27; n++)
    for (int c = 2, rest = n; c >= 0; c--, rest /= 3) nodes[n][c] = 0.5 * (rest % 3);
  pyraquad_mesh *mesh;
  check(pyraquad_mesh_new(scheme, 3, 27, nodes[0], *count, cells, offsets, connectivity, &mesh));
  return mesh;
}

int main(int argc, char **argv) {
  pyraquad_options options;
  pyraquad_scheme *scheme;
  pyraquad_workspace *workspace;
  pyraquad_operator *op;
  check(pyraquad_options_init(&options, sizeof options));
  options.tolerance = argc > 1 ? atof(argv[1]) : 1e-6;
  if (argc > 2 || !(options.tolerance > 0)) {
    fprintf(stderr, "usage: coulomb [tolerance], such as 1e-6\n");
    return EXIT_FAILURE;
  }
  check(pyraquad_scheme_new(&options, &scheme));
  check(pyraquad_workspace_new(&workspace));
  check(pyraquad_operator_new(PYRAQUAD_RIESZ, (double[]){1}, PYRAQUAD_VALUE, &op));

  size_t count = 0;
  pyraquad_mesh *mesh = unit_cube(scheme, &count);
  const pyraquad_pairs *pairs; /* all elements touch, at the cube's centre */
  double integrals[MOST * MOST], total = 0;
  check(pyraquad_mesh_pairs_get(workspace, mesh, 0, count, mesh, 0, &pairs));
  check(pyraquad_mesh_matrices_get(workspace, op, mesh, 0, mesh, 0, pairs, integrals, NULL));
  for (size_t p = 0; p < pairs->count; p++) total += integrals[p];
  pyraquad_mesh_free(mesh);
  pyraquad_operator_free(op);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);

  const double exact = 1.8823126443896602, error = fabs(total / exact - 1);
  printf("%zu elements\n%.15f\n%.15f exact\nerror %.1e, tolerance %.1e\n", count, total, exact,
         error, options.tolerance);
  return error <= options.tolerance ? EXIT_SUCCESS : EXIT_FAILURE;
}
