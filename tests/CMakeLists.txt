find_package(GTest REQUIRED NO_MODULE)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

cmake_path(GET PROJECT_SOURCE_DIR PARENT_PATH checkout_parent)
set(EIPA_SHARED_DIR "${checkout_parent}/shared" CACHE PATH "The reference problems that the Shared... suites read")

# Registers the cases of `program` that match `filter` as one test. A process for each would take longer than most
# cases do. GoogleTest passes when nothing matches, so that is made a failure here.
function(eipa_add_suites program label filter)
  add_test(NAME ${program}.${label} COMMAND ${program} "--gtest_filter=${filter}")
  set(failures "Running 0 tests")
  if(EIPA_FAIL_SKIPPED_TESTS)
    list(APPEND failures "\\[  SKIPPED \\]")
  elseif(label STREQUAL "shared")
    set_tests_properties(${program}.${label} PROPERTIES SKIP_REGULAR_EXPRESSION "\\[  PASSED  \\] 0 tests\\.\n\\[  SKIPPED \\]")
  endif()
  set_tests_properties(${program}.${label} PROPERTIES LABELS ${label} ENVIRONMENT "OPENBLAS_NUM_THREADS=1"
                                                      FAIL_REGULAR_EXPRESSION "${failures}")
endfunction()

# Builds a GoogleTest program from FOLDERS, and registers it as `name`.unit. With SHARED, its long suites that read
# EIPA_SHARED_DIR are `name`.shared.
function(eipa_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "SHARED" "" "FOLDERS;LIBRARIES")
  eipa_glob_sources(sources ${arg_FOLDERS})
  add_executable(${name} ${sources})
  target_include_directories(${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_compile_definitions(${name} PRIVATE EIPA_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             EIPA_SHARED_DIR="${EIPA_SHARED_DIR}")
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gmock GTest::gmock_main)
  # Test code takes longer to optimise than to run. The library under test keeps the build's level.
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

  set(shared_suites "Shared*:*/Shared*")
  if(arg_SHARED)
    eipa_add_suites(${name} unit "-${shared_suites}")
    eipa_add_suites(${name} shared "${shared_suites}")
  else()
    eipa_add_suites(${name} unit "*")
  endif()
endfunction()

eipa_add_tests(core_tests SHARED FOLDERS base linalg derivatives problem step certificate method solver corpus support
               LIBRARIES eipa_core_objects eipa::sif ZLIB::ZLIB)
# Apart, so that ThreadSanitizer's build is small.
eipa_add_tests(thread_tests FOLDERS solver/threads support LIBRARIES eipa_core_objects)
# Apart, because it takes over the allocator.
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  eipa_add_tests(memory_tests FOLDERS solver/memory support LIBRARIES eipa_core_objects)
  target_link_options(memory_tests PRIVATE "LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free")
endif()
eipa_add_tests(sif_tests SHARED FOLDERS expression io/sif io/mps
               LIBRARIES eipa_sif_objects eipa_matpower_objects eipa_nl_objects eipa_expression_objects eipa::model)
eipa_add_tests(model_tests FOLDERS model sensitivity casadi
               LIBRARIES eipa_casadi_objects eipa_ipopt_objects eipa::model eipa::sif Eigen3::Eigen)
target_include_directories(model_tests PRIVATE "${PROJECT_SOURCE_DIR}") # For the benchmark's models.
add_subdirectory(ipopt)
if(EIPA_BUILD_MPI)
  add_subdirectory(mpi)
endif()

find_program(python python3 NO_CACHE)
if(python)
  add_test(NAME layers COMMAND "${python}" "${CMAKE_CURRENT_SOURCE_DIR}/layers/check.py" "${PROJECT_SOURCE_DIR}")
endif()

add_test(NAME cxx17 COMMAND "${CMAKE_CXX_COMPILER}" -std=c++17 -fsyntax-only "-I${PROJECT_SOURCE_DIR}/include"
                            "${PROJECT_SOURCE_DIR}/examples/first_model.cpp")
set_tests_properties(cxx17 PROPERTIES PASS_REGULAR_EXPRESSION "eipa needs C\\+\\+20" FAIL_REGULAR_EXPRESSION "error:.*error:")

if(EIPA_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(EIPA_BUILD_PROGRAMS)
  find_package(nlohmann_json 3.11 REQUIRED)
  eipa_add_tests(app_tests SHARED FOLDERS apps APART apps/asl_oracle.cpp
                 LIBRARIES eipa_apps_support eipa_matpower_objects eipa::model nlohmann_json::nlohmann_json)
  target_compile_definitions(app_tests PRIVATE EIPA_PROGRAM="$<TARGET_FILE:eipa_program>"
                                               EIPA_BENCH_PROGRAM="$<TARGET_FILE:eipa-bench_program>"
                                               EIPA_OPF_PROGRAM="$<TARGET_FILE:eipa-opf_program>"
                                               EIPA_PAPER_PROGRAM="$<TARGET_FILE:eipa-paper_program>")
  target_include_directories(app_tests SYSTEM PRIVATE "${EIPA_ASL_INCLUDE_DIR}")
  add_dependencies(app_tests eipa_program eipa-bench_program eipa-opf_program eipa-paper_program)
  target_sources(app_tests PRIVATE "${PROJECT_SOURCE_DIR}/apps/eipa-bench/judge.cpp")

  add_subdirectory(as_ipopt)

  add_test(NAME replay COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/replay/check.sh" "$<TARGET_FILE:eipa_program>"
                               "${EIPA_SHARED_DIR}")
  if(NOT EIPA_FAIL_SKIPPED_TESTS)
    set_tests_properties(replay PROPERTIES SKIP_RETURN_CODE 77)
  endif()

  add_test(NAME docs COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/docs/check.sh" "${PROJECT_SOURCE_DIR}"
                             "${PROJECT_BINARY_DIR}/examples")
  set_tests_properties(docs PROPERTIES ENVIRONMENT "OPENBLAS_NUM_THREADS=1")

  # A sanitized library cannot be linked by the plain consumer that this test builds.
  if(NOT EIPA_SANITIZERS)
    set(installed "${CMAKE_CURRENT_BINARY_DIR}/installed")
    add_test(NAME package COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/package/check.sh" "${PROJECT_SOURCE_DIR}"
                                  "${PROJECT_BINARY_DIR}" "${CMAKE_CXX_COMPILER}" "${installed}")
    set_tests_properties(package PROPERTIES FIXTURES_SETUP installed)

    foreach(host IN ITEMS openmp_blas signals own_eigen symbols)
      add_test(NAME host.${host} COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/host/check.sh" "${installed}"
                                         "${CMAKE_CXX_COMPILER}" ${host})
      set_tests_properties(host.${host} PROPERTIES FIXTURES_REQUIRED installed)
    endforeach()
    if(NOT EIPA_FAIL_SKIPPED_TESTS)
      set_tests_properties(host.openmp_blas PROPERTIES SKIP_RETURN_CODE 77)
    endif()
  endif()
endif()
