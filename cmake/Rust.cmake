# Finds Rust, and translates CMake's target for it. Defines:
#   PYRAQUAD_CARGO, PYRAQUAD_RUSTC  the programs
#   rust_target, target_flag        the triple and its option, or nothing for the host
#   cargo_environment               arguments of `cmake -E env`
#   pyraquad_system_libraries       what Rust's code must be linked with

# The PATH comes first, then rustup's folder, and then the system's, whose Rust is often too old.
set(rustup_directories "")
if(NOT "$ENV{CARGO_HOME}" STREQUAL "")
  list(APPEND rustup_directories "$ENV{CARGO_HOME}/bin")
endif()
foreach(home HOME USERPROFILE)
  if(NOT "$ENV{${home}}" STREQUAL "")
    list(APPEND rustup_directories "$ENV{${home}}/.cargo/bin")
  endif()
endforeach()
find_program(PYRAQUAD_CARGO cargo PATHS ${rustup_directories}
  NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_CMAKE_SYSTEM_PATH NO_CMAKE_FIND_ROOT_PATH)
find_program(PYRAQUAD_CARGO cargo NO_CMAKE_FIND_ROOT_PATH)
if(NOT PYRAQUAD_CARGO)
  message(FATAL_ERROR "Building pyraquad needs cargo: install Rust from https://rustup.rs")
endif()
cmake_path(GET PYRAQUAD_CARGO PARENT_PATH cargo_directory)
find_program(PYRAQUAD_RUSTC rustc HINTS "${cargo_directory}" REQUIRED
  NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_CMAKE_FIND_ROOT_PATH)

file(STRINGS "${PROJECT_SOURCE_DIR}/Cargo.toml" least_rust REGEX "^rust-version = ")
string(REGEX MATCH "[0-9.]+" least_rust "${least_rust}")
# rustup chooses a toolchain by the working directory, so all commands run in the same one.
foreach(program IN ITEMS "${PYRAQUAD_CARGO}" "${PYRAQUAD_RUSTC}")
  execute_process(COMMAND "${program}" --version WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    OUTPUT_VARIABLE answer ERROR_VARIABLE complaint)
  string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" found_rust "${answer}")
  if(NOT found_rust VERSION_GREATER_EQUAL least_rust)
    # The next run searches again.
    unset(PYRAQUAD_CARGO CACHE)
    unset(PYRAQUAD_RUSTC CACHE)
    message(FATAL_ERROR "Building pyraquad needs Rust ${least_rust} or later. Install it from "
      "https://rustup.rs, and put it first on the PATH or set PYRAQUAD_CARGO.\n"
      " ${program} --version: ${answer}${complaint}")
  endif()
endforeach()

set(PYRAQUAD_RUST_TARGET "" CACHE STRING "Rust's target triple, if it is not the host's")
set(rust_target "${PYRAQUAD_RUST_TARGET}")
# Make names its job server in MAKEFLAGS, but does not open it to cargo's command.
set(cargo_environment --unset=MAKEFLAGS --unset=MFLAGS "RUSTC=${PYRAQUAD_RUSTC}")

if(CMAKE_SYSTEM_NAME STREQUAL "Darwin")
  if(CMAKE_OSX_ARCHITECTURES MATCHES ";")
    message(FATAL_ERROR "CMAKE_OSX_ARCHITECTURES is ${CMAKE_OSX_ARCHITECTURES}, but pyraquad builds "
      "for one at a time. Join the libraries of two builds with lipo.")
  elseif(CMAKE_OSX_ARCHITECTURES AND NOT rust_target)
    string(REGEX REPLACE "^arm64$" aarch64 architecture "${CMAKE_OSX_ARCHITECTURES}")
    set(rust_target "${architecture}-apple-darwin")
  endif()
  if(CMAKE_OSX_DEPLOYMENT_TARGET)
    list(APPEND cargo_environment "MACOSX_DEPLOYMENT_TARGET=${CMAKE_OSX_DEPLOYMENT_TARGET}")
  endif()
  if(IS_ABSOLUTE "${CMAKE_OSX_SYSROOT}")
    list(APPEND cargo_environment "SDKROOT=${CMAKE_OSX_SYSROOT}")
  endif()
endif()

set(target_flag "")
if(rust_target)
  set(target_flag "--target=${rust_target}")
  # Cargo links the crate's own shared library on the way.
  if(NOT MSVC)
    string(MAKE_C_IDENTIFIER "CARGO_TARGET_${rust_target}_LINKER" variable)
    string(TOUPPER "${variable}" variable)
    list(APPEND cargo_environment "${variable}=${CMAKE_C_COMPILER}")
  endif()
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "To cross-compile pyraquad, set PYRAQUAD_RUST_TARGET to Rust's target triple")
endif()

# Only Rust's standard library needs system libraries, so an empty crate names them all.
set(probe "${PROJECT_BINARY_DIR}/probe")
file(WRITE "${probe}/empty.rs" "")
execute_process(
  COMMAND "${PYRAQUAD_RUSTC}" "${probe}/empty.rs" --out-dir "${probe}" ${target_flag} --color=never
          --crate-type=staticlib --print=native-static-libs
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  ERROR_VARIABLE answer)
file(REMOVE_RECURSE "${probe}")
if(NOT answer MATCHES "native-static-libs: ([^\r\n]*)")
  message(FATAL_ERROR "${PYRAQUAD_RUSTC} cannot build a static library:\n${answer}")
endif()
separate_arguments(pyraquad_system_libraries NATIVE_COMMAND "${CMAKE_MATCH_1}")
# The C compiler adds its own run-time libraries, in the form that suits a static or dynamic link.
list(FILTER pyraquad_system_libraries EXCLUDE REGEX "^(-lc|-lgcc_s|-lSystem|/defaultlib:.*)$")
