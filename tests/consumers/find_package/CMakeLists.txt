cmake_minimum_required(VERSION 3.17)
project(consumer LANGUAGES C CXX Fortran)

find_package(pyraquad 0.1 REQUIRED)
add_executable(solver ../main.c)
target_link_libraries(solver PRIVATE pyraquad::pyraquad)

# Large projects ask more than once.
find_package(pyraquad REQUIRED)
include(../programs.cmake)
