/* The C examples stop at the first failed call, with the library's message. */
#ifndef CHECK_H
#define CHECK_H

#include <pyraquad.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(pyraquad_status status) {
  if (status == PYRAQUAD_OK) return;
  fprintf(stderr, "error: %s\n", pyraquad_last_error());
  exit(EXIT_FAILURE);
}

#endif
