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
    file(MAKE_DIRECTORY "${modules}")
    add_library(pyraquad_${name} STATIC EXCLUDE_FROM_ALL "${source}")
    set_target_properties(pyraquad_${name} PROPERTIES
      Fortran_MODULE_DIRECTORY "${modules}" POSITION_INDEPENDENT_CODE ON)
    target_include_directories(pyraquad_${name} INTERFACE "${modules}")
    target_link_libraries(pyraquad_${name} PUBLIC ${library})
    # flang 19 has assumed-rank arguments only on request.
    if(CMAKE_Fortran_COMPILER_ID STREQUAL "LLVMFlang" AND
       CMAKE_Fortran_COMPILER_VERSION VERSION_LESS 20)
      target_compile_options(pyraquad_${name} PRIVATE "SHELL:-mmlir -allow-assumed-rank")
    endif()

    # Not an alias: install(EXPORT) accepts a dependency outside its set only if that is imported.
    add_library(pyraquad::${name} INTERFACE IMPORTED GLOBAL)
    target_link_libraries(pyraquad::${name} INTERFACE pyraquad_${name})
  endforeach()
endfunction()
