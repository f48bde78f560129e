/* Pairs that do not meet in a common face, with the integral of |x - y|^-alpha. The values for
 * boxes are from a Gaussian transform, good to 1e-13. The one for triangles is from a decomposition
 * at two orders, good to 6e-11. */
#ifndef CONTACTS_H
#define CONTACTS_H

#include <pyraquad.h>

typedef struct {
  const char *name;
  double alpha, value;
  int32_t space_dim;
  pyraquad_cell cell_x, cell_y;
  double x[24], y[24];
} known_pair;

static const known_pair known_pairs[] = {
    {"squares, hanging node", 1, 0.35338782353268494,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {1, 0, 0, 1.5, 0, 0, 1, 0.5, 0, 1.5, 0.5, 0}},
    {"squares, bricks", 1, 0.9845607223710728,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {1, 0.5, 0, 2, 0.5, 0, 1, 1.5, 0, 2, 1.5, 0}},
    {"squares, one within the other", 1, 0.4255521455769184,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.5, 0.25, 0, 0.75, 0.25, 0, 0.5, 0.75, 0, 0.75, 0.75, 0}},
    {"squares, overlap", 1.5, 4.286277603817145,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.5, 0.25, 0, 1.5, 0.25, 0, 0.5, 1.25, 0, 1.5, 1.25, 0}},
    {"squares, T-junction", 1, 1.6740128207524076,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.5, 0, 0, 0.5, 1, 0, 0.5, 0, 1, 0.5, 1, 1}},
    {"squares, crossing", 2.5, 14.987327835809795,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.5, 0.25, -0.5, 0.5, 1.25, -0.5, 0.5, 0.25, 0.5, 0.5, 1.25, 0.5}},
    {"segments, overlap", 0.6, 2.473552485998948,
     2, PYRAQUAD_INTERVAL, PYRAQUAD_INTERVAL,
     {0, 0, 1, 0},
     {0.5, 0, 1.5, 0}},
    {"segments, crossing", 1.5, 9.511798052107267,
     2, PYRAQUAD_INTERVAL, PYRAQUAD_INTERVAL,
     {0, 0, 1, 0},
     {0.5, -0.4, 0.5, 0.7}},
    {"cubes, octree face", 1, 0.1493232609507692,
     3, PYRAQUAD_HEXAHEDRON, PYRAQUAD_HEXAHEDRON,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1},
     {1, 0, 0, 1.5, 0, 0, 1, 0.5, 0, 1.5, 0.5, 0, 1, 0, 0.5, 1.5, 0, 0.5, 1, 0.5, 0.5,
      1.5, 0.5, 0.5}},
    {"cubes, overlap", 1, 1.2477690692898258,
     3, PYRAQUAD_HEXAHEDRON, PYRAQUAD_HEXAHEDRON,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1},
     {0.5, 0.25, 0.5, 1.5, 0.25, 0.5, 0.5, 1.25, 0.5, 1.5, 1.25, 0.5, 0.5, 0.25, 1.5,
      1.5, 0.25, 1.5, 0.5, 1.25, 1.5, 1.5, 1.25, 1.5}},
    {"square through a cube", 1, 0.8647513766690371,
     3, PYRAQUAD_HEXAHEDRON, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 1, 1},
     {-0.5, 0.25, 0.5, 0.5, 0.25, 0.5, -0.5, 0.75, 0.5, 0.5, 0.75, 0.5}},
    {"squares, overlap of 0.0001", 1, 1.1122402117826518,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.99995, 0, 0, 2, 0, 0, 0.99995, 1, 0, 2, 1, 0}},
    {"squares, shifted by 0.0001", 1, 2.9732093463737264,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {5e-05, 0.0001, 0, 1.00005, 0.0001, 0, 5e-05, 1.0001, 0, 1.00005, 1.0001, 0}},
    {"squares, overlap of 1e-09", 1, 1.11212869096396,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {0.9999999995, 0, 0, 2, 0, 0, 0.9999999995, 1, 0, 2, 1, 0}},
    {"squares, shifted by 1e-09", 1, 2.973209598247379,
     3, PYRAQUAD_QUADRILATERAL, PYRAQUAD_QUADRILATERAL,
     {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0},
     {5e-10, 1e-09, 0, 1.0000000005, 1e-09, 0, 5e-10, 1.000000001, 0, 1.0000000005, 1.000000001, 0}},
    {"triangles, one pierces the other", 1, 0.5269404395031579,
     3, PYRAQUAD_TRIANGLE, PYRAQUAD_TRIANGLE,
     {0, 0, 0, 1, 0, 0, 0.4, 0.9, 0},
     {0.4, 0.3, -0.5, 0.1, 0.4, 0.6, 0.9, 0.5, 0.5}},
};

#endif
