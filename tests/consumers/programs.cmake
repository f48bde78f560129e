# A shared and a static program in each language.

foreach(language c cpp f90)
  add_executable(shared_${language} ../main.${language})
  add_executable(static_${language} ../main.${language})
endforeach()
set_target_properties(shared_cpp static_cpp PROPERTIES CXX_STANDARD 17)

target_link_libraries(shared_c PRIVATE pyraquad::pyraquad)
target_link_libraries(shared_cpp PRIVATE pyraquad::pyraquad)
target_link_libraries(shared_f90 PRIVATE pyraquad::fortran)
target_link_libraries(static_c PRIVATE pyraquad::static)
target_link_libraries(static_cpp PRIVATE pyraquad::static)
target_link_libraries(static_f90 PRIVATE pyraquad::fortran_static)
