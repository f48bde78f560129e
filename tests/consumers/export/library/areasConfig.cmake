include(CMakeFindDependencyMacro)
find_dependency(pyraquad)
include("${CMAKE_CURRENT_LIST_DIR}/areasTargets.cmake")
