/* The integral of 1/|x - y| over the unit square with itself, as a sum over pairs of triangles. */
#include <math.h>
#include <pyraquad.h>
#include <stdio.h>

int main(void) {
  const int64_t ids[2][3] = {{0, 1, 2}, {3, 2, 1}}; /* equal ids make the contact */
  const double vertices[2][6] = {{0, 0, 1, 0, 0, 1}, {1, 1, 0, 1, 1, 0}};
  double sum = 0, exact = 2.9732095982473787;
  pyraquad_options options;
  pyraquad_scheme *scheme = NULL;
  pyraquad_workspace *workspace = NULL;
  const pyraquad_points *p = NULL;
  pyraquad_status status = pyraquad_options_init(&options, sizeof options);
  options.tolerance = 1e-12;
  if (!status) status = pyraquad_scheme_new(&options, &scheme);
  if (!status) status = pyraquad_workspace_new(&workspace);
  for (int i = 0; i < 2; i++)
    for (int j = 0; j < 2 && !status; j++) {
      status = pyraquad_points_get(scheme, workspace, 2, PYRAQUAD_TRIANGLE, ids[i], vertices[i],
                                   PYRAQUAD_TRIANGLE, ids[j], vertices[j], &p);
      for (size_t q = 0; p && q < p->count; q++)
        sum += p->w[q] / hypot(p->diff[q], p->diff[p->stride + q]);
    }
  if (status) fprintf(stderr, "%s\n", pyraquad_last_error());
  if (!status) printf("%.15f\n%.15f exact\n", sum, exact);
  pyraquad_workspace_free(workspace);
  pyraquad_scheme_free(scheme);
  return status || !(fabs(sum / exact - 1) <= options.tolerance);
}
