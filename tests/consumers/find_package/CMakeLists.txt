cmake_minimum_required(VERSION 3.17)
project(consumer LANGUAGES C CXX Fortran)

find_package(pyraquad 0.2 REQUIRED)
add_executable(solver ../main.c)
target_link_libraries(solver PRIVATE pyraquad::pyraquad)

# Large projects ask more than once, and some were written for an earlier version.
find_package(pyraquad 0.1 REQUIRED)
include(../programs.cmake)
