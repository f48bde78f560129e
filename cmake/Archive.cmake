# Has cargo build the static archive from which both libraries are made. Defines:
#   pyraquad_archive           its path, and a target of the same name
#   pyraquad_system_libraries  what it must be linked with
#   pyraquad_functions         the functions of the header

find_program(PYRAQUAD_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin")
if(NOT PYRAQUAD_CARGO)
  message(FATAL_ERROR "Building pyraquad needs cargo: install Rust from https://rustup.rs")
endif()
cmake_path(GET PYRAQUAD_CARGO PARENT_PATH cargo_directory)
find_program(PYRAQUAD_RUSTC rustc HINTS "${cargo_directory}" REQUIRED)
set(PYRAQUAD_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds")
set(PYRAQUAD_CARGO_PROFILE release CACHE STRING "release, or dev for Rust's own checks")
set(PYRAQUAD_RUST_TARGET "" CACHE STRING "Rust's target triple, if it is not the host's")

set(target_flag "")
# Make names its job server in MAKEFLAGS, but does not open it to this command.
set(cargo_environment --unset=MAKEFLAGS --unset=MFLAGS "RUSTC=${PYRAQUAD_RUSTC}")
if(PYRAQUAD_RUST_TARGET)
  set(target_flag "--target=${PYRAQUAD_RUST_TARGET}")
  # Cargo links the crate's own shared library on the way.
  if(NOT MSVC)
    string(MAKE_C_IDENTIFIER "CARGO_TARGET_${PYRAQUAD_RUST_TARGET}_LINKER" variable)
    string(TOUPPER "${variable}" variable)
    list(APPEND cargo_environment "${variable}=${CMAKE_C_COMPILER}")
  endif()
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "To cross-compile pyraquad, set PYRAQUAD_RUST_TARGET to Rust's target triple")
endif()

set(header "${PROJECT_SOURCE_DIR}/include/pyraquad.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}" Cargo.toml)
file(STRINGS "${header}" declarations REGEX "^[a-z].*pyraquad_[a-z_]+\\(")
string(REGEX MATCHALL "pyraquad_[a-z_]+\\(" pyraquad_functions "${declarations}")
string(REPLACE "(" "" pyraquad_functions "${pyraquad_functions}")

# Only Rust's standard library needs system libraries, so an empty crate names them all.
file(WRITE "${PROJECT_BINARY_DIR}/probe/empty.rs" "")
execute_process(
  COMMAND "${PYRAQUAD_RUSTC}" empty.rs ${target_flag} --color=never --crate-type=staticlib
          --print=native-static-libs
  WORKING_DIRECTORY "${PROJECT_BINARY_DIR}/probe"
  ERROR_VARIABLE answer)
file(REMOVE_RECURSE "${PROJECT_BINARY_DIR}/probe")
if(NOT answer MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "${PYRAQUAD_RUSTC} cannot build a static library:\n${answer}")
endif()
separate_arguments(pyraquad_system_libraries NATIVE_COMMAND "${CMAKE_MATCH_1}")
# The C compiler adds its own run-time libraries, in the form that suits a static or dynamic link.
list(FILTER pyraquad_system_libraries EXCLUDE REGEX "^(-lc|-lgcc_s|-lSystem|/defaultlib:.*)$")

if(MSVC)
  set(cargo_name pyraquad_archive.lib)
  set(archive_name pyraquad_static.lib) # pyraquad.lib is the DLL's import library
else()
  set(cargo_name libpyraquad_archive.a)
  set(archive_name libpyraquad.a)
endif()
string(REGEX REPLACE "^dev$" debug profile_directory "${PYRAQUAD_CARGO_PROFILE}")
cmake_path(APPEND PYRAQUAD_CARGO_TARGET_DIR ${PYRAQUAD_RUST_TARGET} ${profile_directory} ${cargo_name}
  OUTPUT_VARIABLE cargo_archive)
set(pyraquad_archive "${PROJECT_BINARY_DIR}/${archive_name}")

if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_OBJCOPY)
  # One object whose other symbols are local, so that it clashes with no other Rust library and
  # lends the host no function of Rust's run time. A section group would still be merged by name.
  list(TRANSFORM pyraquad_functions PREPEND "--undefined=" OUTPUT_VARIABLE roots)
  set(finish
    COMMAND "${CMAKE_LINKER}" -r --gc-sections ${roots} "${cargo_archive}" -o pyraquad.o
    COMMAND "${CMAKE_OBJCOPY}" --wildcard "--keep-global-symbol=pyraquad_*" --strip-debug
            -R .group -R .llvmbc -R .llvmcmd pyraquad.o
    COMMAND "${CMAKE_AR}" rcs "${pyraquad_archive}" pyraquad.o)
else()
  set(finish COMMAND "${CMAKE_COMMAND}" -E copy "${cargo_archive}" "${pyraquad_archive}")
endif()

# The tools turn on more features of some dependencies. Naming them too lets the tests reuse what
# `cargo test --workspace` has built.
if(PYRAQUAD_TESTS)
  set(packages --workspace)
else()
  set(packages --package pyraquad-archive)
endif()

# Cargo runs only when a source has changed, so `sudo make install` needs no Rust of its own.
# The build is optimised whatever CMake's build type: rules take far too long otherwise.
file(GLOB_RECURSE rust_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*")
add_custom_command(OUTPUT "${pyraquad_archive}"
  COMMAND "${CMAKE_COMMAND}" -E env ${cargo_environment}
          "${PYRAQUAD_CARGO}" build ${packages} --lib --locked ${target_flag}
          --profile "${PYRAQUAD_CARGO_PROFILE}"
          --manifest-path "${PROJECT_SOURCE_DIR}/Cargo.toml"
          --target-dir "${PYRAQUAD_CARGO_TARGET_DIR}"
  ${finish}
  DEPENDS ${rust_sources} Cargo.toml Cargo.lock build.rs cmake/archive/lib.rs
  COMMENT "Building pyraquad with cargo"
  USES_TERMINAL VERBATIM)
add_custom_target(pyraquad_archive ALL DEPENDS "${pyraquad_archive}")
