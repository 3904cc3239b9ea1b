# One small test for each thing that a real client needs. `./dev clients` runs the clients' own.

eipa_add_tests(as_ipopt_tests FOLDERS . LIBRARIES as_ipopt_library)
target_include_directories(as_ipopt_tests PRIVATE "${PROJECT_SOURCE_DIR}/include" ../ipopt)

enable_language(C)
add_library(imported_functions MODULE imported_functions.c)
target_include_directories(imported_functions SYSTEM PRIVATE "${EIPA_ASL_INCLUDE_DIR}")
set_target_properties(imported_functions PROPERTIES C_VISIBILITY_PRESET default
                                                    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

if(EIPA_BUILD_PYTHON) # Whose Python has Pyomo and pytest.
  add_test(NAME as_ipopt COMMAND "${Python_EXECUTABLE}" -m pytest tests/as_ipopt WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set(environment "EIPA_PROGRAM=$<TARGET_FILE:eipa_program>" "EIPA_FUNCTIONS=$<TARGET_FILE:imported_functions>"
                  "EIPA_FAIL_SKIPPED_TESTS=$<BOOL:${EIPA_FAIL_SKIPPED_TESTS}>")
  set_tests_properties(
    as_ipopt PROPERTIES LABELS unit ENVIRONMENT "${environment}"
                        ENVIRONMENT_MODIFICATION "PATH=path_list_prepend:$<TARGET_FILE_DIR:ipopt_program>")
endif()
