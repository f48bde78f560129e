# An example whose dependency is missing is left out, except when the project tests itself.
if(PYRAQUAD_TESTS)
  set(need REQUIRED)
else()
  set(need QUIET)
endif()

function(add_c_example name)
  add_executable(${name} ${name}.c)
  target_compile_features(${name} PRIVATE c_std_99)
  target_link_libraries(${name} PRIVATE ${ARGN} $<$<BOOL:${UNIX}>:m>)
endfunction()

add_c_example(minimal pyraquad::pyraquad)
add_c_example(coulomb pyraquad::pyraquad)

find_package(MPI ${need} COMPONENTS C)
if(MPI_C_FOUND)
  # Static, so that the program is one file to copy to other nodes.
  add_c_example(near_field_mpi pyraquad::static MPI::MPI_C)
else()
  message(STATUS "No MPI: near_field_mpi is not built")
endif()

if(CMAKE_CXX_COMPILER_LOADED)
  find_package(Eigen3 ${need} NO_MODULE)
  find_package(OpenMP ${need} COMPONENTS CXX)
endif()
if(TARGET Eigen3::Eigen)
  set(import census findings obj polygon repair rounding seams)
  list(TRANSFORM import REPLACE ".+" "support/import/\\0.cpp")
  add_library(solver_support STATIC support/assembly.cpp support/dense.cpp support/mesh.cpp
    support/output.cpp support/program.cpp support/text.cpp ${import})
  target_compile_features(solver_support PUBLIC cxx_std_17)
  target_include_directories(solver_support PUBLIC support support/import)
  target_link_libraries(solver_support PUBLIC pyraquad::pyraquad Eigen3::Eigen
    $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    # Setting errno keeps square roots out of vector registers.
    target_compile_options(solver_support PUBLIC -fno-math-errno)
    # These take long to optimise and no time to run.
    set_source_files_properties(support/mesh.cpp support/output.cpp support/program.cpp
      support/text.cpp ${import} PROPERTIES COMPILE_OPTIONS -Og)
  endif()
  foreach(name capacitance fractional helmholtz maxwell wedge)
    add_executable(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE solver_support)
  endforeach()
else()
  message(STATUS "No C++ compiler or no Eigen: the C++ solvers are not built")
endif()

add_subdirectory(tests)
