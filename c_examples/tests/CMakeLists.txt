# Each program compares its answer with a known one, and fails by its exit status.
add_test(NAME minimal COMMAND minimal)
add_test(NAME coulomb COMMAND coulomb 1e-7)
add_test(NAME coulomb_small COMMAND coulomb 1e-2)
set_tests_properties(minimal coulomb_small PROPERTIES LABELS memcheck)

if(TARGET near_field_mpi AND UNIX)
  add_test(NAME near_field_mpi COMMAND sh "${CMAKE_CURRENT_SOURCE_DIR}/ranks.sh"
    "${MPIEXEC_EXECUTABLE}" $<TARGET_FILE:near_field_mpi>)
  set_tests_properties(near_field_mpi PROPERTIES PROCESSORS 2 TIMEOUT 120)
endif()

if(NOT TARGET solver_support)
  return()
endif()
set(data "${PROJECT_SOURCE_DIR}/tests/data")
set(meshes "${CMAKE_CURRENT_SOURCE_DIR}/meshes")

add_test(NAME capacitance_cube COMMAND capacitance cube --levels 2 --rate 3 --max-error 1e-3)
add_test(NAME capacitance_sphere
  COMMAND capacitance sphere --level 2 --levels 2 --rate 2 --max-error 2e-2)
add_test(NAME capacitance_cube_mixed COMMAND capacitance "${data}/cube_mixed.obj" --tolerance 1e-4
  --known 0.6606782 --level 1 --levels 2 --rate 1.33 --max-error 2e-3)
# For an equilateral triangle of side 1, one constant density gives 1 / (4 ln 3).
add_test(NAME capacitance_one_triangle COMMAND capacitance "${meshes}/one_triangle.obj"
  --tolerance 1e-12 --known 0.22755980665670935 --max-error 1e-12)
add_test(NAME capacitance_untidy_triangle COMMAND capacitance "${meshes}/untidy_triangle.obj"
  --tolerance 1e-12 --known 0.22755980665670935 --max-error 1e-12)
# From closed forms for the diagonal, and a Gauss rule on one triangle's exact potential.
add_test(NAME capacitance_hanging_node COMMAND capacitance "${meshes}/hanging_node.obj"
  --tolerance 1e-10 --known 0.4651107384704 --max-error 1e-9)
add_test(NAME capacitance_overlap COMMAND capacitance "${meshes}/overlap.obj"
  --tolerance 1e-8 --known 0.22755980665670935 --max-error 1e-7)
add_test(NAME findings_line COMMAND capacitance "${meshes}/untidy_triangle.obj")
set_tests_properties(findings_line PROPERTIES PASS_REGULAR_EXPRESSION "obj: 1 merged vertex, \
1 collapsed face, 1 face without area dropped, 1 duplicate face dropped\n +1 faces")
add_test(NAME wedge COMMAND wedge "${data}/wedge.obj" --degree 5 --max-error 1e-8 --svg wedge.svg)
add_test(NAME helmholtz COMMAND helmholtz --tolerance 1e-4 --levels 2 --rate 4
  --max-error 2e-4 --vtk helmholtz.vtk)
add_test(NAME maxwell COMMAND maxwell --tolerance 1e-4 --levels 2 --rate 2 --max-error 4.5e-2)
foreach(s 0.25 0.75)
  add_test(NAME fractional_${s}
    COMMAND fractional --s ${s} --levels 2 --rate 1 --max-error 0.11 --vtk fractional_${s}.vtk)
endforeach()
add_test(NAME fractional_uniform COMMAND fractional --s 0.25 --grading 1 --levels 2 --rate 0.5)

function(add_refusal name message)
  add_test(NAME refuses_${name} COMMAND ${ARGN})
  set_tests_properties(refuses_${name} PROPERTIES PASS_REGULAR_EXPRESSION "error: ${message}")
endfunction()
add_refusal(missing_file "cannot read missing.obj" capacitance missing.obj)
add_refusal(large_error "the error exceeds" capacitance cube --level 0 --max-error 1e-3)
add_refusal(wrong_rate "the rate" capacitance sphere --level 1 --levels 2 --rate 4)
add_refusal(short_waves "fewer than two edges" helmholtz --wavenumber 100)
add_refusal(open_surface "the row of the face on line 4" wedge "${meshes}/one_triangle.obj")

foreach(name contact dense obj repair vtk)
  add_executable(${name}_test ${name}_test.cpp)
  target_link_libraries(${name}_test PRIVATE solver_support)
  # Only the contact test takes longer to run than to optimise.
  if(NOT name STREQUAL contact)
    target_compile_options(${name}_test PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
  endif()
endforeach()
file(GLOB pyramids CONFIGURE_DEPENDS pyramid/*.obj)
add_test(NAME obj_reader COMMAND obj_test ${pyramids})
add_test(NAME obj_repair COMMAND repair_test)
add_test(NAME any_contact COMMAND contact_test)
add_test(NAME dense_solver COMMAND dense_test)
add_test(NAME vtk_writer COMMAND vtk_test)
