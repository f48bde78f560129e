cmake_minimum_required(VERSION 3.17)
project(user LANGUAGES Fortran)

find_package(areas REQUIRED)
foreach(library areas areas_static)
  add_executable(with_${library} main.f90)
  target_link_libraries(with_${library} PRIVATE areas::${library})
endforeach()
