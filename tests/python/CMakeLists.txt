find_package(Python 3.11 REQUIRED COMPONENTS Interpreter)
set(pytest "${Python_EXECUTABLE}" -m pytest)
# `./dev test` puts CasADi there.
set(casadi "${PROJECT_SOURCE_DIR}/build/ipopt")
set(environment "OPENBLAS_NUM_THREADS=1" "EIPA_SHARED_DIR=${EIPA_SHARED_DIR}"
                "EIPA_FAIL_SKIPPED_TESTS=$<BOOL:${EIPA_FAIL_SKIPPED_TESTS}>")

if(EIPA_SANITIZERS)
  # Python is built without them. Their runtime must come first, and must find C++'s to intercept its exceptions.
  foreach(library IN ITEMS libasan.so libstdc++.so)
    execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=${library} OUTPUT_VARIABLE path
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND preload "${path}:")
  endforeach()
  list(APPEND environment "LD_PRELOAD=${preload}" "ASAN_OPTIONS=detect_leaks=0")
  list(APPEND pytest -m "not slow" --capture=sys)
else()
  add_test(NAME wheel COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/installed/check.sh" "${Python_EXECUTABLE}"
                              "${CMAKE_CURRENT_BINARY_DIR}/wheel" WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(wheel PROPERTIES ENVIRONMENT "EIPA_WARNINGS_AS_ERRORS=${EIPA_WARNINGS_AS_ERRORS}")
endif()

add_test(NAME python COMMAND ${pytest} WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
list(APPEND environment "PYTHONPATH=${PROJECT_BINARY_DIR}/python:${casadi}")
set_tests_properties(python PROPERTIES LABELS unit ENVIRONMENT "${environment}")
