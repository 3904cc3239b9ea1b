# Installs the libraries, their headers, the package that find_package(eipa) loads, and the pkg-config files.

include(CMakePackageConfigHelpers)

set(eipa_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/eipa")
get_target_property(eipa_library_type eipa TYPE)

install(TARGETS eipa eipa_model eipa_sif eipa_ipopt EXPORT eipa-targets)
install(DIRECTORY include/eipa TYPE INCLUDE PATTERN mpi.hpp EXCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT eipa-targets NAMESPACE eipa:: DESTINATION "${eipa_package_dir}")

configure_package_config_file(cmake/eipa-config.cmake.in eipa-config.cmake INSTALL_DESTINATION "${eipa_package_dir}")
# A program written against any earlier release still builds. The binary interface is another matter: see SOVERSION.
write_basic_package_version_file(eipa-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES "${PROJECT_BINARY_DIR}/eipa-config.cmake" "${PROJECT_BINARY_DIR}/eipa-config-version.cmake"
              cmake/FindEipaSuiteSparse.cmake DESTINATION "${eipa_package_dir}")

# Writes `pc_name`.pc for `target`. Its paths start from the file itself, so that the installed tree can be moved.
# A static library cannot be linked without its STATIC_ items, so they are not left to `pkg-config --static`.
function(eipa_install_pkg_config pc_name target pc_description)
  cmake_parse_arguments(PARSE_ARGV 3 arg "" "" "REQUIRES;STATIC_REQUIRES;STATIC_LIBRARIES")
  set(requires ${arg_REQUIRES})
  set(libraries -l${target})
  if(eipa_library_type STREQUAL "STATIC_LIBRARY")
    list(APPEND requires ${arg_STATIC_REQUIRES})
    list(APPEND libraries ${arg_STATIC_LIBRARIES})
  endif()
  list(JOIN requires ", " pc_requires)
  list(JOIN libraries " " pc_libraries)
  cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX BASE_DIRECTORY "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
             OUTPUT_VARIABLE pc_to_prefix)
  cmake_path(APPEND pc_includedir "\${prefix}" "${CMAKE_INSTALL_INCLUDEDIR}")
  cmake_path(APPEND pc_libdir "\${prefix}" "${CMAKE_INSTALL_LIBDIR}")
  configure_file(cmake/eipa.pc.in ${pc_name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endfunction()

# A C compiler does not link the C++ runtime by itself.
set(eipa_system_libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER eipa_system_libraries INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
list(TRANSFORM eipa_system_libraries PREPEND -l)

eipa_install_pkg_config(
  eipa eipa "${PROJECT_DESCRIPTION}"
  STATIC_REQUIRES fmt
  STATIC_LIBRARIES -lspqr -lcholmod -lamd -lcamd -lbtf -lcolamd -lsuitesparseconfig ${eipa_lapack_libraries}
                   ${eipa_system_libraries} -pthread)
eipa_install_pkg_config(eipa-model eipa_model "eipa's modelling layer" REQUIRES eipa)
eipa_install_pkg_config(eipa-sif eipa_sif "eipa's readers of problem files" REQUIRES eipa STATIC_REQUIRES eipa-model zlib)
eipa_install_pkg_config(eipa-ipopt eipa_ipopt "Ipopt's C interface, served by eipa" STATIC_REQUIRES eipa)
