enable_language(C)

eipa_add_tests(ipopt_tests FOLDERS . LIBRARIES eipa_ipopt_objects eipa::ipopt eipa::eipa)

# One object file goes into both programs, which shows that linking again is all it takes.
add_library(relink_object OBJECT relink.c)
target_include_directories(relink_object PRIVATE "${PROJECT_SOURCE_DIR}/include")
set_target_properties(relink_object PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
add_executable(relink_eipa)
target_link_libraries(relink_eipa PRIVATE relink_object eipa::ipopt)
set(programs $<TARGET_FILE:relink_eipa>)

set(real_ipopt "${PROJECT_SOURCE_DIR}/build/ipopt/casadi/libipopt.so")
if(EXISTS "${real_ipopt}")
  add_executable(relink_ipopt)
  target_link_libraries(relink_ipopt PRIVATE relink_object "${real_ipopt}")
  list(APPEND programs $<TARGET_FILE:relink_ipopt>)
endif()

add_test(NAME ipopt_relink COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/compare.sh" ${programs})
if(EIPA_FAIL_SKIPPED_TESTS)
  set_tests_properties(ipopt_relink PROPERTIES FAIL_REGULAR_EXPRESSION "SKIPPED")
else()
  set_tests_properties(ipopt_relink PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")
endif()
