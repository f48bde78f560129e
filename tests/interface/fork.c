/* A child can use its parent's scheme, even if other threads were building rules at the fork. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "support.h"

static pyraquad_scheme *scheme;
static atomic_int finished;

/* The volume of two tetrahedra with `shared` common vertices, by a rule that takes milliseconds. */
static int volume_is_right(int shared) {
  int64_t x[4] = {0, 1, 2, 3}, y[4] = {4, 5, 6, 7};
  const pyraquad_rule *rule;
  double sum = 0;
  memcpy(y, x, shared * sizeof *x);
  SUCCEEDS(pyraquad_rule_get(scheme, PYRAQUAD_TETRAHEDRON, x, PYRAQUAD_TETRAHEDRON, y, &rule));
  for (size_t q = 0; q < rule->count; q++) sum += rule->w[q];
  return close_to(sum, 1.0 / 36, 1e-10);
}

static int all_are_right(void) {
  int right = close_to(integrate_square(scheme), square_integral, 1e-8);
  for (int shared = 4; shared > 0; shared--) right &= volume_is_right(shared);
  return right;
}

static void *build(void *right) {
  *(int *)right = all_are_right();
  finished = 1;
  return NULL;
}

int main(void) {
  int forks_during_a_build = 0;
  for (int round = 0; round < 200 && forks_during_a_build < 12; round++) {
    pyraquad_options options = default_options();
    options.degree = 8;
    options.tolerance = 1e-8;
    scheme = scheme_with(options);
    finished = 0;
    pthread_t builder;
    int right = 0, outcome;
    EXPECT(pthread_create(&builder, NULL, build, &right) == 0);
    nanosleep(&(struct timespec){.tv_nsec = 1000L << round % 14}, NULL);
    const pid_t child = fork();
    if (child == 0) {
      alarm(60); /* A lock that stayed taken would be waited for without end. */
      _exit(!all_are_right());
    }
    forks_during_a_build += !finished;
    EXPECT(child > 0 && waitpid(child, &outcome, 0) == child && outcome == 0);
    EXPECT(pthread_join(builder, NULL) == 0 && right);
    pyraquad_scheme_free(scheme);
    if (failures) return 1;
  }
  EXPECT(forks_during_a_build > 0);
  return failures > 0;
}
