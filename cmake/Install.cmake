# cmake --install and CPack. No installed file names the prefix, so the tree can be moved.

include(CMakePackageConfigHelpers)
set(package_directory "${CMAKE_INSTALL_LIBDIR}/cmake/pyraquad")

install(TARGETS pyraquad pyraquad_static EXPORT pyraquadTargets)
install(FILES "${pyraquad_archive}" TYPE LIB)
install(FILES include/pyraquad.h include/pyraquad.hpp include/pyraquad.f90 TYPE INCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DATAROOTDIR}/doc/pyraquad")

install(EXPORT pyraquadTargets NAMESPACE pyraquad:: DESTINATION "${package_directory}")
configure_package_config_file(cmake/pyraquadConfig.cmake.in package/pyraquadConfig.cmake
  INSTALL_DESTINATION "${package_directory}" PATH_VARS CMAKE_INSTALL_INCLUDEDIR)
write_basic_package_version_file(package/pyraquadConfigVersion.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES
  "${PROJECT_BINARY_DIR}/package/pyraquadConfig.cmake"
  "${PROJECT_BINARY_DIR}/package/pyraquadConfigVersion.cmake"
  cmake/pyraquadFortran.cmake
  DESTINATION "${package_directory}")

cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR
  BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" OUTPUT_VARIABLE pc_to_includedir)
list(JOIN pyraquad_system_libraries " " pc_system_libraries)
configure_file(cmake/pyraquad.pc.in package/pyraquad.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/package/pyraquad.pc"
  DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(PROJECT_IS_TOP_LEVEL)
  if(WIN32)
    set(CPACK_GENERATOR ZIP)
  else()
    set(CPACK_GENERATOR TGZ)
  endif()
  set(CPACK_PACKAGE_VENDOR pyraquad)
  set(CPACK_PACKAGE_FILE_NAME
    "pyraquad-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
  include(CPack)
endif()
