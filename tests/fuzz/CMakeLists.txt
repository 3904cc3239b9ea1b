# A project of its own, because libFuzzer needs Clang whatever compiles the rest. `./dev fuzz` builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(eipa_fuzz LANGUAGES CXX)

find_package(fmt REQUIRED)
set(checkout "${PROJECT_SOURCE_DIR}/../..")
file(GLOB reader_sources CONFIGURE_DEPENDS "${checkout}/lib/sif/*.cpp")

add_executable(sif_fuzzer sif_fuzzer.cpp ${reader_sources})
target_compile_features(sif_fuzzer PRIVATE cxx_std_20)
target_include_directories(sif_fuzzer PRIVATE "${checkout}/include" "${checkout}/lib")
target_link_libraries(sif_fuzzer PRIVATE fmt::fmt)
target_compile_definitions(sif_fuzzer PRIVATE FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION _GLIBCXX_ASSERTIONS)
set(sanitizers -fsanitize=fuzzer,address,undefined)
target_compile_options(sif_fuzzer PRIVATE -O1 -gline-tables-only ${sanitizers} -fno-sanitize-recover=all)
target_link_options(sif_fuzzer PRIVATE ${sanitizers})
