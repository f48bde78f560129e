cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX Fortran)

include(FetchContent)
FetchContent_Declare(pyraquad GIT_REPOSITORY "${PYRAQUAD_URL}" GIT_TAG main)
FetchContent_MakeAvailable(pyraquad)

include(../programs.cmake)
