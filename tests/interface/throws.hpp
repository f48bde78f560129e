// REFUSED, for calls through pyraquad.hpp.
#pragma once

#include <pyraquad.hpp>

#include "support.h"

#define THROWS(call, cause, text) REFUSED(status_of([&] { call; }, text), cause, "")

template <class Call>
pyraquad_status status_of(Call call, const char *text) {
  try {
    call();
    return PYRAQUAD_OK;
  } catch (const pyraquad::Error &error) {
    return strstr(error.what(), text) ? error.status() : PYRAQUAD_ERROR_INTERNAL;
  }
}
