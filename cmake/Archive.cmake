# Has cargo build the static archive from which both libraries are made. Defines:
#   pyraquad_archive    its path, and a target of the same name
#   pyraquad_functions  the functions of the header

include("${CMAKE_CURRENT_LIST_DIR}/Rust.cmake")
set(PYRAQUAD_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(PYRAQUAD_CARGO_PROFILE release CACHE STRING "release, or dev for Rust's own checks")
cmake_path(ABSOLUTE_PATH PYRAQUAD_CARGO_TARGET_DIR BASE_DIRECTORY "${PROJECT_BINARY_DIR}"
  OUTPUT_VARIABLE cargo_target_directory)

set(header "${PROJECT_SOURCE_DIR}/include/pyraquad.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}" Cargo.toml)
file(STRINGS "${header}" declarations REGEX "^[a-z].*pyraquad_[a-z_]+\\(")
string(REGEX MATCHALL "pyraquad_[a-z_]+\\(" pyraquad_functions "${declarations}")
string(REPLACE "(" "" pyraquad_functions "${pyraquad_functions}")

if(MSVC)
  set(cargo_name pyraquad_archive.lib)
  set(archive_name pyraquad_static.lib) # pyraquad.lib is the DLL's import library
else()
  set(cargo_name libpyraquad_archive.a)
  set(archive_name libpyraquad.a)
endif()
string(REGEX REPLACE "^dev$" debug profile_directory "${PYRAQUAD_CARGO_PROFILE}")
cmake_path(APPEND cargo_target_directory ${rust_target} ${profile_directory} ${cargo_name}
  OUTPUT_VARIABLE cargo_archive)
set(pyraquad_archive "${PROJECT_BINARY_DIR}/${archive_name}")

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_OBJCOPY)
  # One object whose other symbols are local, so that it clashes with no other Rust library and
  # lends the host no function of Rust's run time. A section group would still be merged by name.
  # The partial link also keeps the names that discarded code needed, and makes weak ones strong.
  # No relocation refers to those, so --strip-unneeded removes them.
  list(TRANSFORM pyraquad_functions PREPEND "--undefined=" OUTPUT_VARIABLE roots)
  set(finish
    COMMAND "${CMAKE_LINKER}" -r --gc-sections ${roots} "${cargo_archive}" -o pyraquad.o
    COMMAND "${CMAKE_OBJCOPY}" --wildcard "--keep-global-symbol=pyraquad_*" --strip-unneeded
            -R .group -R .llvmbc -R .llvmcmd pyraquad.o
    COMMAND "${CMAKE_AR}" rcs "${pyraquad_archive}" pyraquad.o)
else()
  set(finish COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_archive}" "${pyraquad_archive}")
endif()

# The tools turn on more features of some dependencies. Naming them too lets the tests reuse what
# `cargo test --workspace` has built.
if(PYRAQUAD_TESTS AND NOT rust_target)
  set(packages --workspace)
else()
  set(packages --package pyraquad-archive)
endif()

# Cargo runs only when a source has changed, so `sudo make install` needs no Rust of its own.
# It looks for .cargo/config.toml, which names the vendored crates, from its working directory up.
# The build is optimised whatever CMake's build type: rules take far too long otherwise.
file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*")
add_custom_command(OUTPUT "${pyraquad_archive}"
  COMMAND "${CMAKE_COMMAND}" -E chdir "${PROJECT_SOURCE_DIR}"
          "${CMAKE_COMMAND}" -E env ${cargo_environment}
          "${PYRAQUAD_CARGO}" build ${packages} --lib --locked ${target_flag}
          --profile "${PYRAQUAD_CARGO_PROFILE}" --target-dir "${cargo_target_directory}"
  ${finish}
  DEPENDS ${rust_sources} Cargo.toml Cargo.lock build.rs cmake/archive/lib.rs
  COMMENT "Building pyraquad with cargo"
  USES_TERMINAL VERBATIM)
add_custom_target(pyraquad_archive ALL DEPENDS "${pyraquad_archive}")
