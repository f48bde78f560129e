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

static void *build_one_rule(void *right) {
  *(int *)right = volume_is_right(4);
  finished = 1;
  return NULL;
}

static size_t booked(void) {
  size_t bytes;
  SUCCEEDS(pyraquad_scheme_statistics(scheme, NULL, NULL, &bytes));
  return bytes;
}

/* The memory limit has room for the rule once. The fork comes when its bytes are booked,
 * and is tried again if it falls just before or after the build. */
static void child_gets_the_memory_of_a_lost_build(void) {
  enum { MISSED_THE_BUILD = 2 };
  pyraquad_options options = default_options();
  options.degree = 10;
  scheme = scheme_with(options);
  EXPECT(volume_is_right(4));
  const size_t whole = booked();
  pyraquad_scheme_free(scheme);
  options.memory_limit = whole + whole / 2;

  int outcome, was_building = 0;
  for (int round = 0; round < 200 && !was_building && !failures; round++) {
    scheme = scheme_with(options);
    finished = 0;
    pthread_t builder;
    int right = 0;
    EXPECT(pthread_create(&builder, NULL, build_one_rule, &right) == 0);
    while (!finished && booked() < whole / 2) nanosleep(&(struct timespec){.tv_nsec = 1000}, NULL);
    const pid_t child = fork();
    if (child == 0) {
      alarm(60);
      if (booked() > whole / 2) _exit(MISSED_THE_BUILD);
      _exit(!volume_is_right(4) || booked() != whole);
    }
    EXPECT(child > 0 && waitpid(child, &outcome, 0) == child && WIFEXITED(outcome));
    was_building = WEXITSTATUS(outcome) == 0;
    EXPECT(was_building || WEXITSTATUS(outcome) == MISSED_THE_BUILD);
    EXPECT(pthread_join(builder, NULL) == 0 && right && booked() == whole);
    pyraquad_scheme_free(scheme);
  }
  EXPECT(was_building);
}

int main(void) {
  child_gets_the_memory_of_a_lost_build();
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
