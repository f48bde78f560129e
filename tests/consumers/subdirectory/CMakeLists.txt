cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C)

add_subdirectory("${PYRAQUAD_SOURCE}" pyraquad)
add_executable(solver ../main.c)
target_link_libraries(solver PRIVATE pyraquad::pyraquad)
