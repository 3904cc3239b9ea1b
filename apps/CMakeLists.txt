find_package(CLI11 2.1 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(ZLIB REQUIRED)
find_path(EIPA_CSV_INCLUDE_DIR csv.h REQUIRED)
find_library(EIPA_CSV_LIBRARY csv REQUIRED)
# The AMPL Solver Library serves imported functions. It has process-wide state, so only the programs link it.
find_path(EIPA_ASL_INCLUDE_DIR asl.h PATH_SUFFIXES ampl-netlib-solvers asl REQUIRED)
find_library(EIPA_ASL_LIBRARY NAMES amplsolver asl REQUIRED)

# The programs spend their time in the libraries, and compile much sooner at this level.
add_compile_options($<$<CONFIG:Release>:-O1>)

# What the programs share. The file that includes ASL gets hundreds of macros.
eipa_glob_sources(sources cli cli/ampl batch APART cli/ampl/imported_functions.cpp)
add_library(eipa_apps_support STATIC ${sources})
target_include_directories(eipa_apps_support PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/lib")
target_link_libraries(eipa_apps_support PUBLIC eipa_ipopt_objects eipa_nl_objects eipa::model eipa::sif fmt::fmt ZLIB::ZLIB
                                       PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json "${EIPA_CSV_LIBRARY}" ${CMAKE_DL_LIBS})
target_include_directories(eipa_apps_support SYSTEM PRIVATE "${EIPA_ASL_INCLUDE_DIR}" "${EIPA_CSV_INCLUDE_DIR}")
target_link_libraries(eipa_apps_support PRIVATE "${EIPA_ASL_LIBRARY}" m) # Debian's build does not name libm itself.

# Builds the program `name` from the folder of that name, as the target `name`_program.
function(eipa_add_program name)
  eipa_glob_sources(sources ${name})
  add_executable(${name}_program ${sources})
  target_link_libraries(${name}_program PRIVATE eipa_apps_support)
  set_target_properties(${name}_program PROPERTIES OUTPUT_NAME ${name})
endfunction()

eipa_add_program(eipa)
eipa_add_program(eipa-opf)
target_link_libraries(eipa-opf_program PRIVATE eipa_matpower_objects eipa::model) # It tells of the grid too.
eipa_add_program(ipopt) # cmake/EipaAsIpopt.cmake places and installs it.

# Not installed. It loads Ipopt at run time, from where `./dev bench-setup` puts it.
eipa_add_program(eipa-bench)
target_link_libraries(eipa-bench_program PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(eipa-bench_program PRIVATE EIPA_CHECKOUT_BUILD_DIR="${PROJECT_SOURCE_DIR}/build")

# Not installed. It carries the text of data/paper, so that it runs without the checkout.
eipa_add_program(eipa-paper)
target_link_libraries(eipa-paper_program PRIVATE eipa_sif_objects eipa_matpower_objects eipa_expression_objects eipa::model)
file(GLOB paper_data CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/data/paper/*.SIF" "${PROJECT_SOURCE_DIR}/data/paper/*.csv")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${paper_data})
set(paper_files "")
foreach(path IN LISTS paper_data)
  cmake_path(GET path FILENAME name)
  file(READ "${path}" text)
  string(APPEND paper_files "  if (name == \"${name}\") return R\"data(${text})data\";\n")
endforeach()
configure_file(eipa-paper/data.cpp.in paper_data.cpp @ONLY)
target_sources(eipa-paper_program PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/paper_data.cpp")

# A relative search path lets the installed tree be moved.
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(eipa_program eipa-opf_program PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
install(TARGETS eipa_program eipa-opf_program)

if(EIPA_BUILD_MPI)
  eipa_add_program(eipa-mpi)
  target_link_libraries(eipa-mpi_program PRIVATE eipa::mpi)
  set_target_properties(eipa-mpi_program PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
  install(TARGETS eipa-mpi_program)
endif()
