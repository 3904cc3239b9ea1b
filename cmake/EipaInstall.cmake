# Installs the libraries, their headers and the package that find_package(eipa) loads.

include(CMakePackageConfigHelpers)

set(eipa_package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/eipa")
get_target_property(eipa_library_type eipa TYPE)

install(TARGETS eipa eipa_sif EXPORT eipa-targets)
install(DIRECTORY include/eipa TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(EXPORT eipa-targets NAMESPACE eipa:: DESTINATION "${eipa_package_dir}")

configure_package_config_file(cmake/eipa-config.cmake.in eipa-config.cmake INSTALL_DESTINATION "${eipa_package_dir}")
write_basic_package_version_file(eipa-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES "${PROJECT_BINARY_DIR}/eipa-config.cmake" "${PROJECT_BINARY_DIR}/eipa-config-version.cmake"
              cmake/FindEipaSuiteSparse.cmake DESTINATION "${eipa_package_dir}")
