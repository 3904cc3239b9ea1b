# A project of its own, because libFuzzer needs Clang whatever compiles the rest. `./dev fuzz` builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(eipa_fuzz LANGUAGES CXX)

find_package(fmt REQUIRED)
find_package(ZLIB REQUIRED)
find_path(utfcpp utf8.h PATH_SUFFIXES utf8cpp REQUIRED)
include_directories(SYSTEM "${utfcpp}")
cmake_path(SET checkout NORMALIZE "${PROJECT_SOURCE_DIR}/../..")
set(sanitizers -fsanitize=fuzzer,address,undefined)

# Builds the folder's fuzzer.cpp as `name`_fuzzer, and starts its corpus. SOURCES and SEEDS are patterns in the checkout.
function(eipa_add_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;SEEDS")
  list(TRANSFORM arg_SOURCES PREPEND "${checkout}/")
  list(TRANSFORM arg_SEEDS PREPEND "${checkout}/")
  file(GLOB sources CONFIGURE_DEPENDS ${arg_SOURCES})
  list(FILTER sources EXCLUDE REGEX "model/(sensitivity|solving)") # They would bring the whole solver.
  file(GLOB seeds ${arg_SEEDS})
  file(COPY ${seeds} DESTINATION corpus)

  add_executable(${name}_fuzzer fuzzer.cpp ${sources})
  target_compile_features(${name}_fuzzer PRIVATE cxx_std_20)
  target_include_directories(${name}_fuzzer PRIVATE "${checkout}/include" "${checkout}/lib" "${checkout}/apps")
  target_link_libraries(${name}_fuzzer PRIVATE fmt::fmt ZLIB::ZLIB)
  target_compile_definitions(${name}_fuzzer PRIVATE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION _GLIBCXX_ASSERTIONS)
  target_compile_options(${name}_fuzzer PRIVATE -O1 -gline-tables-only ${sanitizers} -fno-sanitize-recover=all)
  target_link_options(${name}_fuzzer PRIVATE ${sanitizers})
endfunction()

file(GLOB fuzzers CONFIGURE_DEPENDS */fuzzer.cpp)
foreach(fuzzer IN LISTS fuzzers)
  cmake_path(GET fuzzer PARENT_PATH folder)
  add_subdirectory("${folder}")
endforeach()
