# Defines pyraquad::fortran and pyraquad::fortran_static if the project has enabled Fortran. A .mod
# file is tied to one compiler, so the user's own compiles the module, when a target links to it.
function(pyraquad_add_fortran_targets source)
  if(NOT CMAKE_Fortran_COMPILER_LOADED OR TARGET pyraquad_fortran)
    return()
  endif()
  set(names fortran fortran_static)
  set(libraries pyraquad::pyraquad pyraquad::static)
  foreach(name library IN ZIP_LISTS names libraries)
    set(modules "${CMAKE_CURRENT_BINARY_DIR}/pyraquad_${name}_modules")
    add_library(pyraquad_${name} STATIC EXCLUDE_FROM_ALL "${source}")
    add_library(pyraquad::${name} ALIAS pyraquad_${name})
    set_target_properties(pyraquad_${name} PROPERTIES
      Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(pyraquad_${name} INTERFACE "${modules}")
    target_link_libraries(pyraquad_${name} PUBLIC ${library})
  endforeach()
endfunction()
