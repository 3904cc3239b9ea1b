# Lets `cpack` make one .deb of all that is installed, but for the plugins of CasADi, which Debian lacks.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The eipa developers" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "The libraries, their headers, and the CMake and pkg-config packages.")
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};eipa;Unspecified;/")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(BUILD_SHARED_LIBS)
  # CPack's own list would also offer libipopt to other packages.
  set(shlibs "")
  foreach(library IN ITEMS eipa eipa_model eipa_sif eipa_ipopt)
    string(APPEND shlibs "lib${library} ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} eipa (= ${PROJECT_VERSION})\n")
  endforeach()
  file(WRITE "${PROJECT_BINARY_DIR}/debian/shlibs" "${shlibs}")
  set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${PROJECT_BINARY_DIR}/debian/shlibs")
else()
  # No binary names these, but whoever links the static libraries needs them.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libsuitesparse-dev, libopenblas-dev, libfmt-dev, zlib1g-dev")
endif()
include(CPack)
