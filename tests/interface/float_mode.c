/* The host's traps and rounding do not reach the library, and are in force in the host's kernel and
 * after each call. */
#define _GNU_SOURCE
#include <fenv.h>

#include "support.h"

enum { TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW };

static int traps;

/* The library's mode shows in arithmetic, whichever register fegetround reads. */
static int rounds_upward(void) {
  volatile double one = 1, tiny = 1e-30;
  return one + tiny > one;
}

static int32_t kernel(void *context, size_t count, size_t stride, const double *z, double *re,
                      double *im) {
  EXPECT(rounds_upward());
  return constant_kernel(context, count, stride, z, re, im);
}

int main(void) {
  pyraquad_options options = default_options();
  options.tolerance = 1e-9;
  pyraquad_scheme *schemes[2];
  pyraquad_workspace *workspaces[2];
  const pyraquad_points *points[2];
  for (int i = 0; i < 2; i++) {
    schemes[i] = scheme_with(options);
    SUCCEEDS(pyraquad_workspace_new(&workspaces[i]));
    SUCCEEDS(square_points(schemes[i], workspaces[i], &points[i]));
    fesetround(FE_UPWARD);
    feenableexcept(TRAPS);
    traps = fegetexcept();
  }
  EXPECT(points[0]->count == points[1]->count);
  EXPECT(memcmp(points[0]->w, points[1]->w, points[0]->count * sizeof(double)) == 0);

  const double huge[8] = {0, 0, 1e300, 0, 0, 1e300, 1e300, 1e300};
  const pyraquad_cell cell = PYRAQUAD_QUADRILATERAL;
  REFUSED(pyraquad_points_get(schemes[1], workspaces[1], 2, cell, square_ids, huge, cell, square_ids,
                              huge, &points[1]),
          TOO_LARGE, "1e300");
  double one = 1, entry;
  SUCCEEDS(square_matrix(schemes[1], workspaces[1], kernel, &one, &entry));
  EXPECT(close_to(entry, 1, 1e-9));
  EXPECT(rounds_upward() && fegetexcept() == traps);

  for (int i = 0; i < 2; i++) {
    pyraquad_workspace_free(workspaces[i]);
    pyraquad_scheme_free(schemes[i]);
  }
  return failures > 0;
}
