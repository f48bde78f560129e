# The targets pyraquad::pyraquad (shared) and pyraquad::static.

add_library(pyraquad_static INTERFACE)
add_library(pyraquad::static ALIAS pyraquad_static)
add_dependencies(pyraquad_static pyraquad_archive)
set_target_properties(pyraquad_static PROPERTIES EXPORT_NAME static)
cmake_path(ABSOLUTE_PATH CMAKE_INSTALL_LIBDIR BASE_DIRECTORY "/<prefix>" OUTPUT_VARIABLE libdir)
string(REPLACE "/<prefix>" "$<INSTALL_PREFIX>" libdir "${libdir}")
target_link_libraries(pyraquad_static INTERFACE
  "$<BUILD_INTERFACE:${pyraquad_archive}>"
  "$<INSTALL_INTERFACE:${libdir}/${archive_name}>"
  ${pyraquad_system_libraries})

# CMake links the shared library, not cargo: it knows each platform's soname, install name and
# import library. It wants one source file.
file(CONFIGURE OUTPUT shared.c CONTENT "#include <pyraquad.h>\n")
add_library(pyraquad SHARED "${PROJECT_BINARY_DIR}/shared.c")
add_library(pyraquad::pyraquad ALIAS pyraquad)
add_dependencies(pyraquad pyraquad_archive)
target_link_libraries(pyraquad PRIVATE "${pyraquad_archive}" ${pyraquad_system_libraries})
set_target_properties(pyraquad PROPERTIES
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# Each of these both pulls the functions out of the archive and exports nothing else.
if(WIN32)
  list(JOIN pyraquad_functions "\n" names)
  file(CONFIGURE OUTPUT pyraquad.def CONTENT "EXPORTS\n${names}\n")
  target_sources(pyraquad PRIVATE "${PROJECT_BINARY_DIR}/pyraquad.def")
elseif(APPLE)
  foreach(name IN LISTS pyraquad_functions)
    target_link_options(pyraquad PRIVATE "LINKER:-u,_${name}" "LINKER:-exported_symbol,_${name}")
  endforeach()
  target_link_options(pyraquad PRIVATE "LINKER:-dead_strip")
else()
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: pyraquad_*; local: *; };\n")
  list(TRANSFORM pyraquad_functions PREPEND "LINKER:--undefined=" OUTPUT_VARIABLE roots)
  target_link_options(pyraquad PRIVATE ${roots} "LINKER:--gc-sections"
    "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map")
endif()

set(includes
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
  "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_include_directories(pyraquad PUBLIC ${includes})
target_include_directories(pyraquad_static INTERFACE ${includes})
