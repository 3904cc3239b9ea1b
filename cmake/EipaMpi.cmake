# The library eipa::mpi and the program eipa-mpi. MUMPS's licence does not mix with SPQR's, so no package has them.

find_package(MPI REQUIRED COMPONENTS CXX)
find_package(fmt REQUIRED)
find_path(EIPA_MUMPS_INCLUDE_DIR dmumps_c.h REQUIRED)
find_library(EIPA_MUMPS_LIBRARY dmumps REQUIRED)

# It holds a hidden copy of the solver, whose inner layers no shared libeipa exports.
eipa_glob_sources(sources "${PROJECT_SOURCE_DIR}/lib/mpi")
add_library(eipa_mpi SHARED ${sources})
add_library(eipa::mpi ALIAS eipa_mpi)
target_include_directories(eipa_mpi SYSTEM PRIVATE "${EIPA_MUMPS_INCLUDE_DIR}")
target_link_libraries(eipa_mpi PUBLIC eipa MPI::MPI_CXX PRIVATE eipa_core_objects "${EIPA_MUMPS_LIBRARY}")
target_compile_definitions(eipa_mpi PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
set(exports "${CMAKE_CURRENT_LIST_DIR}/mpi_exports.map")
target_link_options(eipa_mpi PRIVATE "LINKER:--version-script=${exports}")
set_target_properties(
  eipa_mpi PROPERTIES EXPORT_NAME mpi LINK_DEPENDS "${exports}" INSTALL_RPATH "$ORIGIN" VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
if(EIPA_INSTALL)
  install(TARGETS eipa_mpi EXPORT eipa-targets)
  install(FILES include/eipa/mpi.hpp DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/eipa")
endif()
