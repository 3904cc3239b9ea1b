# These keep a job on this machine, whatever its cores and its user.
set(mpirun "${MPIEXEC_EXECUTABLE}" --allow-run-as-root --oversubscribe --quiet --mca btl self,vader
           --mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1)

add_executable(mpi_tests api_test.cpp ../support/formula.cpp)
target_include_directories(mpi_tests PRIVATE .. "${PROJECT_SOURCE_DIR}/lib")
target_link_libraries(mpi_tests PRIVATE eipa::mpi GTest::gmock)
target_compile_options(mpi_tests PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(mpi_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
foreach(ranks IN ITEMS 1 3)
  add_test(NAME mpi.api.${ranks} COMMAND ${mpirun} -n ${ranks} $<TARGET_FILE:mpi_tests> --gtest_brief=1)
  set_tests_properties(mpi.api.${ranks} PROPERTIES LABELS mpi TIMEOUT 300 ENVIRONMENT OPENBLAS_NUM_THREADS=1)
endforeach()

# A test builds this against an installation. Here it only gives the linter its flags.
add_executable(chain_on_ranks EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/examples/mpi/chain_on_ranks.cpp")
target_link_libraries(chain_on_ranks PRIVATE eipa::mpi eipa::model)

if(EIPA_BUILD_PROGRAMS)
  # `./dev mpi` installs pytest into this virtual environment.
  find_program(pytest_python python3 HINTS "${PROJECT_SOURCE_DIR}/build/venv/bin" NO_CACHE REQUIRED)
  add_test(NAME mpi.program COMMAND "${pytest_python}" -m pytest tests/mpi WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  list(JOIN mpirun " " mpirun)
  set_tests_properties(mpi.program PROPERTIES LABELS mpi ENVIRONMENT
                                              "EIPA_MPIRUN=${mpirun};EIPA_PROGRAMS=$<TARGET_FILE_DIR:eipa-mpi_program>")
endif()
