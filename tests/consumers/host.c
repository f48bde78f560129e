/* Calls main.c, whose main is renamed and lies in a library, and perhaps rust/other.rs. */
#include <stdbool.h>

int solve(void);
bool other_library_works(void);

int main(void) {
#ifdef OTHER_LIBRARY
  if (!other_library_works()) return 1;
#endif
  return solve();
}
