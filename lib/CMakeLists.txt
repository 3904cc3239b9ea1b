# Each Eigen refuses a request for another major version, so we compare.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "eipa needs Eigen 3.4 or later, and found ${Eigen3_VERSION} in ${Eigen3_DIR}")
endif()
find_package(Spectra 1.0 REQUIRED NO_MODULE)
find_package(EipaSuiteSparse REQUIRED)
find_package(LAPACK REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
# Only headers, so no user of a static eipa needs it. The name of its CMake target differs between versions.
find_path(EIPA_UTFCPP_INCLUDE_DIR utf8.h PATH_SUFFIXES utf8cpp REQUIRED)

# Compiles the folders that follow, once, for both a library and the tests of its hidden symbols.
function(eipa_add_objects name)
  eipa_glob_sources(sources ${ARGN})
  add_library(${name} OBJECT ${sources})
  target_include_directories(${name} PUBLIC "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/lib")
  target_include_directories(${name} SYSTEM PUBLIC "${EIPA_UTFCPP_INCLUDE_DIR}")
  target_link_libraries(${name} PUBLIC fmt::fmt)
endfunction()

# Makes the library eipa::`public_name` from the object libraries that follow.
function(eipa_add_library name public_name)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>" OUTPUT_VARIABLE objects)
  add_library(${name} ${objects})
  add_library(eipa::${public_name} ALIAS ${name})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                            $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${name} PRIVATE fmt::fmt)
  set_target_properties(
    ${name} PROPERTIES EXPORT_NAME ${public_name} VERSION ${PROJECT_VERSION}
                       SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  if(BUILD_SHARED_LIBS AND CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
    set(exports "${PROJECT_SOURCE_DIR}/cmake/exports.map")
    target_link_options(${name} PRIVATE "LINKER:--version-script=${exports}")
    set_target_properties(${name} PROPERTIES LINK_DEPENDS "${exports}")
  endif()
endfunction()

set(core_libraries EipaSuiteSparse::EipaSuiteSparse LAPACK::LAPACK Threads::Threads)
eipa_add_objects(eipa_core_objects base linalg derivatives problem presolve scaling step certificate method method/paper solver
                 sensitivity APART options/registry.cpp)
target_compile_definitions(eipa_core_objects PUBLIC EIPA_VERSION="${PROJECT_VERSION}")
# The linker keeps one copy of each template. A host's Eigen, of another version or compiled with other flags, aligns
# and frees memory differently, so ours lives under other names.
target_compile_definitions(eipa_core_objects PUBLIC Eigen=EipaEigen Spectra=EipaSpectra)
target_link_libraries(eipa_core_objects PUBLIC Eigen3::Eigen Spectra::Spectra ${core_libraries})
if(Eigen3_VERSION VERSION_GREATER_EQUAL 5)
  # At the tests' -O1, GCC 12 raises a false alarm inside Eigen's dot product.
  target_compile_options(eipa_core_objects INTERFACE $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
endif()
eipa_add_library(eipa eipa eipa_core_objects)
target_compile_features(eipa PUBLIC cxx_std_20)
target_link_libraries(eipa PRIVATE ${core_libraries})

# The next two libraries each hide a copy of the evaluator.
eipa_add_objects(eipa_expression_objects expression)
target_link_libraries(eipa_expression_objects PUBLIC Threads::Threads)

eipa_add_objects(eipa_model_objects model)
eipa_add_library(eipa_model model eipa_model_objects eipa_expression_objects)
target_link_libraries(eipa_model PUBLIC eipa PRIVATE Threads::Threads)
set_property(TARGET eipa_model APPEND PROPERTY INSTALL_RPATH "$ORIGIN")

eipa_add_objects(eipa_matpower_objects io/matpower)
eipa_add_objects(eipa_nl_objects io/nl)
eipa_add_objects(eipa_sif_objects io io/sif io/mps)
target_link_libraries(eipa_sif_objects PUBLIC ZLIB::ZLIB)
eipa_add_library(eipa_sif sif eipa_sif_objects eipa_matpower_objects eipa_nl_objects eipa_expression_objects)
target_link_libraries(eipa_sif PUBLIC eipa PRIVATE eipa_model Threads::Threads ZLIB::ZLIB)
set_property(TARGET eipa_sif APPEND PROPERTY INSTALL_RPATH "$ORIGIN")

# Its users write C, so it asks for no C++ standard. Its search path finds libeipa beside it, wherever that is.
eipa_add_objects(eipa_ipopt_objects ipopt APART options/option_file.cpp options/given_options.cpp)
target_compile_options(eipa_ipopt_objects PRIVATE $<$<CONFIG:Release>:-O1>) # It compiles sooner, and has no loop that matters.
string(REPLACE . , ipopt_numbers ${eipa_ipopt_version})
target_compile_definitions(eipa_ipopt_objects PUBLIC EIPA_IPOPT_VERSION=${ipopt_numbers})
eipa_add_objects(eipa_ipopt_c_objects ipopt/c)
target_link_libraries(eipa_ipopt_c_objects PRIVATE eipa_ipopt_objects)
target_compile_definitions(eipa_ipopt_c_objects PRIVATE EIPA_LIBRARY_NAME=eipa)
eipa_add_library(eipa_ipopt ipopt eipa_ipopt_objects eipa_ipopt_c_objects)
target_link_libraries(eipa_ipopt PRIVATE eipa)
set_property(TARGET eipa_ipopt APPEND PROPERTY INSTALL_RPATH "$ORIGIN")

eipa_add_objects(eipa_casadi_objects casadi)
target_link_libraries(eipa_casadi_objects PRIVATE eipa_ipopt_objects)
target_compile_options(eipa_casadi_objects PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(eipa_casadi_objects PROPERTIES EXCLUDE_FROM_ALL ON)

# For the pkg-config file of a static build.
set(eipa_lapack_libraries ${LAPACK_LIBRARIES} PARENT_SCOPE)
