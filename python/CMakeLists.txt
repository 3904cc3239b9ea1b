# The package eipa. scikit-build-core installs the component `python` into a wheel. Any other build leaves a package
# that can be imported from its folder python/.

if(NOT EIPA_BUILD_PROGRAMS)
  message(FATAL_ERROR "EIPA_BUILD_PYTHON needs EIPA_BUILD_PROGRAMS, since the package holds the program eipa")
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind 3 CONFIG REQUIRED)

# nanobind's own sources are not held to our warnings.
get_directory_property(own_options COMPILE_OPTIONS)
list(FILTER own_options INCLUDE REGEX "^-W")
get_directory_property(other_options COMPILE_OPTIONS)
list(FILTER other_options EXCLUDE REGEX "^-W")
set_directory_properties(PROPERTIES COMPILE_OPTIONS "${other_options}")

eipa_glob_sources(sources core)
nanobind_add_module(eipa_python NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN eipa ${sources})
target_compile_options(eipa_python PRIVATE ${own_options} $<$<CONFIG:Release>:-O2>)
# It holds the libraries' objects, since it reads a model's tape, and exports nothing of them.
target_link_libraries(eipa_python PRIVATE eipa_core_objects eipa_expression_objects eipa_model_objects
                                          eipa_sif_objects eipa_matpower_objects eipa_nl_objects eipa_ipopt_objects)
target_link_options(eipa_python PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/core/exports.map")
set(package "${CMAKE_CURRENT_BINARY_DIR}/eipa")
set_target_properties(eipa_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")
add_dependencies(eipa_python eipa_program ipopt_program casadi_plugins)

file(GLOB modules CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" eipa/*.py eipa/*.pyi eipa/py.typed)
if(SKBUILD)
  install(TARGETS eipa_python LIBRARY DESTINATION eipa COMPONENT python)
  install(TARGETS eipa_program RUNTIME DESTINATION eipa/bin COMPONENT python)
  install(TARGETS ipopt_program RUNTIME DESTINATION eipa/as-ipopt/bin COMPONENT python)
  install(FILES ${modules} DESTINATION eipa COMPONENT python)
  install(FILES _eipa_startup.py eipa.pth DESTINATION . COMPONENT python)
else()
  file(MAKE_DIRECTORY "${package}/bin")
  file(CREATE_LINK "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/eipa" "${package}/bin/eipa" SYMBOLIC)
  file(CREATE_LINK "${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/eipa/casadi-plugins" "${package}/casadi-plugins" SYMBOLIC)
  foreach(file IN LISTS modules ITEMS _eipa_startup.py)
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/${file}" "${CMAKE_CURRENT_BINARY_DIR}/${file}" SYMBOLIC)
  endforeach()
endif()
