# A static Fortran library that uses pyraquad, and is installed as a package of its own.
cmake_minimum_required(VERSION 3.21)
project(areas LANGUAGES C Fortran)

if(PYRAQUAD_SOURCE)
  add_subdirectory("${PYRAQUAD_SOURCE}" pyraquad)
else()
  find_package(pyraquad REQUIRED)
endif()

add_library(areas STATIC areas.f90)
target_link_libraries(areas PRIVATE pyraquad::fortran)
add_library(areas_static STATIC areas.f90)
target_link_libraries(areas_static PUBLIC pyraquad::fortran_static)

install(TARGETS areas areas_static EXPORT areasTargets)
install(EXPORT areasTargets NAMESPACE areas:: DESTINATION lib/cmake/areas)
install(FILES areasConfig.cmake DESTINATION lib/cmake/areas)
