/* Programs that were built against an older or a newer header than the library. */
#include "support.h"

/* The options of a program that knows nothing after the degrees. */
typedef struct {
  size_t size;
  int32_t singularity;
  double alpha;
  int32_t degree, radial_degree, apex_degree, angular_degree;
} older_options;

typedef struct {
  pyraquad_options known;
  double unknown[2];
} newer_options;

static void older_program(void) {
  /* What follows the struct would be refused if the library read it as options. */
  unsigned char *bytes = malloc(sizeof(pyraquad_options));
  memset(bytes, 0xfe, sizeof(pyraquad_options));
  older_options *older = (older_options *)bytes;
  SUCCEEDS(pyraquad_options_init((pyraquad_options *)bytes, sizeof *older));
  for (size_t i = sizeof *older; i < sizeof(pyraquad_options); i++) EXPECT(bytes[i] == 0xfe);
  EXPECT(older->size == sizeof *older);

  pyraquad_options current = default_options();
  older->angular_degree = current.angular_degree = 31;
  pyraquad_scheme *scheme, *reference = scheme_with(current);
  SUCCEEDS(pyraquad_scheme_new((pyraquad_options *)bytes, &scheme));
  EXPECT(integrate_square(scheme) == integrate_square(reference));
  EXPECT(close_to(integrate_square(scheme), square_integral, 1e-12));
  pyraquad_scheme_free(scheme);
  pyraquad_scheme_free(reference);
  free(bytes);
}

static void newer_program(void) {
  newer_options newer = {.unknown = {1, 2}};
  pyraquad_scheme *scheme;
  SUCCEEDS(pyraquad_options_init(&newer.known, sizeof newer));
  newer.known.angular_degree = 31;
  SUCCEEDS(pyraquad_scheme_new(&newer.known, &scheme));
  EXPECT(close_to(integrate_square(scheme), square_integral, 1e-12));
  pyraquad_scheme_free(scheme);

  newer.unknown[1] = 1;
  REFUSED(pyraquad_scheme_new(&newer.known, &scheme), BAD_OPTION, "knows only the first");
  EXPECT(scheme == NULL);
}

/* Its struct ends before `contacts`, and what follows in memory must not be read. */
static void program_without_contacts(void) {
  pyraquad_options options;
  const pyraquad_cell cell = PYRAQUAD_QUADRILATERAL;
  pyraquad_stream *stream;
  SUCCEEDS(pyraquad_options_init(&options, offsetof(pyraquad_options, contacts)));
  options.contacts = PYRAQUAD_BY_GEOMETRY;
  options.finite_part = -1;
  pyraquad_scheme *scheme = scheme_with(options);
  REFUSED(pyraquad_points_stream(scheme, 2, cell, NULL, square, cell, NULL, square, &stream),
          NULL_POINTER, "ids_x");
  pyraquad_scheme_free(scheme);
}

static int32_t constant(void *context, const pyraquad_batch *batch) {
  (void)context;
  for (size_t q = 0; q < batch->count; q++) batch->re[q] = 1;
  return 0;
}

/* Its two structs end before `decay`. */
static void program_without_decay(void) {
  pyraquad_options options;
  SUCCEEDS(pyraquad_options_init(&options, offsetof(pyraquad_options, decay)));
  options.decay = -1;
  pyraquad_scheme_free(scheme_with(options));

  const pyraquad_component component = {.alpha = 0, .singularity = PYRAQUAD_POWER};
  pyraquad_custom custom = {.size = offsetof(pyraquad_custom, decay), .kernel = constant,
                            .component_count = 1, .components = &component, .decay = -1};
  pyraquad_operator *op;
  SUCCEEDS(pyraquad_operator_new_custom(&custom, &op));
  pyraquad_operator_free(op);
  custom.size = sizeof custom;
  REFUSED(pyraquad_operator_new_custom(&custom, &op), BAD_OPTION, "decay");
}

static void wrong_sizes(void) {
  pyraquad_options options = {0};
  pyraquad_scheme *scheme;
  REFUSED(pyraquad_scheme_new(&options, &scheme), BAD_OPTION, "call pyraquad_options_init");
  REFUSED(pyraquad_options_init(&options, sizeof &options), BAD_OPTION, "sizeof options");
  REFUSED(pyraquad_options_init(&options, sizeof options - 1), BAD_OPTION, "sizeof options");
  REFUSED(pyraquad_options_init(&options, SIZE_MAX), BAD_OPTION, "sizeof options");
}

int main(void) {
  EXPECT(pyraquad_version() == PYRAQUAD_VERSION_NUMBER);
  older_program();
  newer_program();
  program_without_contacts();
  program_without_decay();
  wrong_sizes();
  return failures > 0;
}
