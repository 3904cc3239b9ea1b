cmake_minimum_required(VERSION 3.22)
project(
  eipa
  VERSION 0.3.0
  DESCRIPTION "A sparse interior-point solver for nonlinear optimisation"
  LANGUAGES CXX)

option(EIPA_BUILD_PROGRAMS "Build the programs and the examples" ${PROJECT_IS_TOP_LEVEL})
option(EIPA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EIPA_BUILD_PYTHON "Build the Python package, which needs nanobind and the programs" OFF)
option(EIPA_BUILD_MPI "Build eipa::mpi, which needs MPI and MUMPS" OFF)
option(EIPA_INSTALL "Install the libraries, their headers and their packages" ${PROJECT_IS_TOP_LEVEL})
option(EIPA_WARNINGS_AS_ERRORS "Make every compiler warning an error" OFF)
option(EIPA_FAIL_SKIPPED_TESTS "Make a test that skips itself fail" OFF)
option(EIPA_COMPILE_BY_FOLDER "Compile each folder as one file. An editor's index needs this off." ON)
set(EIPA_SANITIZERS "" CACHE STRING "The value of -fsanitize, such as address,undefined")

set(eipa_ipopt_version 3.14.19) # The release of Ipopt whose interfaces eipa serves.

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(GNUInstallDirs)
include(EipaBuildSettings)

add_subdirectory(lib)
include(EipaCasadi)
if(EIPA_BUILD_MPI)
  include(EipaMpi)
endif()
if(EIPA_INSTALL)
  include(EipaInstall)
  if(PROJECT_IS_TOP_LEVEL AND NOT EIPA_BUILD_MPI)
    include(EipaDebianPackage)
  endif()
endif()

if(EIPA_BUILD_PROGRAMS)
  add_subdirectory(apps)
  include(EipaAsIpopt)
  add_subdirectory(bench)
  add_subdirectory(examples)
endif()
if(EIPA_BUILD_PYTHON)
  add_subdirectory(python)
endif()
if(EIPA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
