# How the project tests itself: warnings are errors, Fortran traps floating-point exceptions and
# checks its bounds, and `ctest -T memcheck -L memcheck` runs programs under valgrind.

set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
foreach(language C CXX)
  if(CMAKE_${language}_COMPILER_ID MATCHES "GNU|Clang")
    string(APPEND CMAKE_${language}_FLAGS " -Wall -Wextra -Wpedantic -Wshadow -Werror")
  endif()
endforeach()
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
  string(APPEND CMAKE_Fortran_FLAGS " -std=f2018 -Wall -Wextra -Werror -Wno-unused-dummy-argument"
    " -ffpe-trap=invalid,zero,overflow -fcheck=bounds,do,pointer")
endif()

set(MEMORYCHECK_COMMAND_OPTIONS "--quiet --error-exitcode=99 --leak-check=full \
--show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect")
include(CTest)
