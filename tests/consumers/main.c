/* The weights of a rule for two triangles sum to the product of their areas. */
#include <pyraquad.h>

int main(void) {
  const int64_t ids[3] = {0, 1, 2};
  pyraquad_options options;
  pyraquad_scheme *scheme;
  const pyraquad_rule *rule;
  if (pyraquad_version() != PYRAQUAD_VERSION_NUMBER ||
      pyraquad_options_init(&options, sizeof options) || pyraquad_scheme_new(&options, &scheme) ||
      pyraquad_rule_get(scheme, PYRAQUAD_TRIANGLE, ids, PYRAQUAD_TRIANGLE, ids, &rule))
    return 1;
  double error = -0.25;
  for (size_t q = 0; q < rule->count; q++) error += rule->w[q];
  pyraquad_scheme_free(scheme);
  return !(error * error < 1e-24);
}
