add_library(fortran_support STATIC support.f90)
target_link_libraries(fortran_support PUBLIC pyraquad::fortran)

add_executable(minimal_fortran minimal.f90)
target_link_libraries(minimal_fortran PRIVATE pyraquad::fortran)
add_executable(capacitance_fortran capacitance.f90)
target_link_libraries(capacitance_fortran PRIVATE fortran_support)
add_executable(log_capacity log_capacity.f90)
target_link_libraries(log_capacity PRIVATE fortran_support)
add_executable(burton_miller burton_miller.f90)
target_link_libraries(burton_miller PRIVATE fortran_support)

# Each program compares its answer with a known one, and fails by its exit status.
add_test(NAME minimal_fortran COMMAND minimal_fortran)
add_test(NAME capacitance_fortran COMMAND capacitance_fortran 3)
add_test(NAME capacitance_fortran_small COMMAND capacitance_fortran 2 cube.vtk)
add_test(NAME log_capacity COMMAND log_capacity 5)
add_test(NAME burton_miller COMMAND burton_miller 3)
add_test(NAME log_capacity_small COMMAND log_capacity 2)
set_tests_properties(minimal_fortran capacitance_fortran_small log_capacity_small
  PROPERTIES LABELS memcheck)
