# The Fortran examples against an installed copy, for other compilers and flags.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES Fortran)

find_package(pyraquad REQUIRED)
enable_testing()
add_subdirectory("${PYRAQUAD_SOURCE}/fortran_examples" examples)

if(INTERFACE_TESTS)
  file(GLOB sources "${PYRAQUAD_SOURCE}/tests/interface/*.f90")
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(interface_${name} "${source}")
    target_link_libraries(interface_${name} PRIVATE pyraquad::fortran)
    add_test(NAME interface_${name} COMMAND interface_${name})
  endforeach()
endif()
