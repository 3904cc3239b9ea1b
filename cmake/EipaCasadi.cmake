# CasADi's plugin. A plugin fits one build of CasADi alone, so there is one for each, in a folder of its version's
# name under lib/eipa/casadi-plugins. They are thin, and share libeipa_casadi.

if(PROJECT_IS_TOP_LEVEL)
  set(fetched_casadi "${PROJECT_SOURCE_DIR}/build/casadi")
endif()
set(EIPA_CASADI_DIR "${fetched_casadi}"
    CACHE PATH "A folder with an install prefix for each CasADi to build the plugin for, with its internal headers")
add_custom_target(casadi_plugins)
if(EIPA_CASADI_DIR)
  file(GLOB casadi_headers CONFIGURE_DEPENDS "${EIPA_CASADI_DIR}/*/include/casadi/core/nlpsol_impl.hpp")
endif()
# CasADi loads its plugins in a way that the sanitizers refuse.
if(NOT casadi_headers OR EIPA_SANITIZERS)
  return()
endif()

set(plugins_folder eipa/casadi-plugins)
add_library(eipa_casadi SHARED $<TARGET_OBJECTS:eipa_casadi_objects> $<TARGET_OBJECTS:eipa_ipopt_objects>)
target_link_libraries(eipa_casadi PRIVATE eipa_model fmt::fmt)
target_link_options(eipa_casadi PRIVATE "LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map")
if(NOT BUILD_SHARED_LIBS)
  # The plugins write expressions, which they must find here.
  target_sources(eipa_casadi PRIVATE $<TARGET_OBJECTS:eipa_model_objects>)
endif()
set_target_properties(eipa_casadi PROPERTIES INSTALL_RPATH "$<$<BOOL:${BUILD_SHARED_LIBS}>:$ORIGIN/../..>"
                                             LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/${plugins_folder}")

function(eipa_install_with_plugins target folder)
  if(SKBUILD)
    install(TARGETS ${target} LIBRARY DESTINATION "${folder}" COMPONENT python)
  elseif(EIPA_INSTALL)
    install(TARGETS ${target} LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}/${folder}" COMPONENT casadi)
  endif()
endfunction()
eipa_install_with_plugins(eipa_casadi ${plugins_folder})

eipa_glob_sources(plugin_sources "${PROJECT_SOURCE_DIR}/lib/casadi/plugin")
foreach(header IN LISTS casadi_headers)
  string(REPLACE /include/casadi/core/nlpsol_impl.hpp "" prefix "${header}")
  file(READ "${prefix}/include/casadi/config.h" configuration)
  string(REGEX MATCH "CASADI_VERSION_STRING \"([^\"]+)" _ "${configuration}")
  set(version ${CMAKE_MATCH_1})
  # These decide the layout of its classes.
  string(REGEX MATCH "CASADI_COMPILER_FLAGS \"[^\n]*" flags "${configuration}")
  string(REGEX MATCHALL "-D[^ \"]+" definitions "${flags}")
  list(FILTER definitions EXCLUDE REGEX "(MAJOR|MINOR|PATCH)_VERSION|IS_RELEASE") # config.h has these.
  file(STRINGS "${prefix}/lib/libcasadi.so" new_strings REGEX "^_ZN6casadi.*__cxx1112basic_string" LIMIT_COUNT 1)
  if(NOT new_strings)
    list(APPEND definitions -D_GLIBCXX_USE_CXX11_ABI=0)
  endif()

  set(plugin casadi_plugin_${version})
  add_library(${plugin} MODULE ${plugin_sources})
  target_compile_definitions(${plugin} PRIVATE ${definitions})
  target_compile_options(${plugin} PRIVATE $<$<CONFIG:Release>:-O1>)
  target_include_directories(${plugin} PRIVATE "${PROJECT_SOURCE_DIR}/lib" "${PROJECT_SOURCE_DIR}/include")
  target_include_directories(${plugin} SYSTEM PRIVATE "${prefix}/include")
  target_link_libraries(${plugin} PRIVATE eipa_casadi $<$<BOOL:${BUILD_SHARED_LIBS}>:eipa_model> "${prefix}/lib/libcasadi.so")
  target_link_options(${plugin} PRIVATE LINKER:--no-undefined LINKER:--as-needed)
  # CasADi's library is loaded already, so no search path leads to it.
  set_target_properties(
    ${plugin} PROPERTIES OUTPUT_NAME casadi_nlpsol_eipa BUILD_WITH_INSTALL_RPATH ON
                         INSTALL_RPATH "$ORIGIN/..;$<$<BOOL:${BUILD_SHARED_LIBS}>:$ORIGIN/../../..>"
                         LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/${plugins_folder}/${version}")
  add_dependencies(casadi_plugins ${plugin})
  eipa_install_with_plugins(${plugin} ${plugins_folder}/${version})
endforeach()
