# The folder as-ipopt: eipa's program, library, headers and pkg-config file under Ipopt's names. It is on no search
# path until a user puts it there, so it never hides a real Ipopt.

set(as_ipopt "${PROJECT_BINARY_DIR}/as-ipopt")
set(as_ipopt_installed lib/eipa/as-ipopt)
file(RELATIVE_PATH as_ipopt_to_libraries "${CMAKE_INSTALL_PREFIX}/${as_ipopt_installed}/lib"
     "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH bin_to_as_ipopt "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_PREFIX}/${as_ipopt_installed}")
target_compile_definitions(eipa_program PRIVATE EIPA_BIN_TO_AS_IPOPT="${bin_to_as_ipopt}")
string(REPLACE . ";" ipopt_numbers ${eipa_ipopt_version})
list(POP_FRONT ipopt_numbers ipopt_major ipopt_minor ipopt_release)

find_package(fmt REQUIRED)
eipa_glob_sources(sources "${PROJECT_SOURCE_DIR}/lib/ipopt/c")
# Shared even in a static build, since clients open it by name.
add_library(as_ipopt_library SHARED ${sources})
target_compile_definitions(as_ipopt_library PRIVATE EIPA_LIBRARY_NAME=ipopt)
target_link_libraries(as_ipopt_library PRIVATE eipa_ipopt_objects eipa)
set(exports "${CMAKE_CURRENT_LIST_DIR}/as-ipopt/exports.map")
target_link_options(as_ipopt_library PRIVATE "LINKER:--version-script=${exports}")
set_target_properties(
  as_ipopt_library PROPERTIES OUTPUT_NAME ipopt VERSION ${eipa_ipopt_version} SOVERSION ${ipopt_major}
                              LIBRARY_OUTPUT_DIRECTORY "${as_ipopt}/lib" LINK_DEPENDS "${exports}")
set_target_properties(ipopt_program PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${as_ipopt}/bin")

foreach(header IN ITEMS IpoptConfig.h IpReturnCodes.h IpStdCInterface.h IpTypes.h)
  configure_file(cmake/as-ipopt/${header}.in "${as_ipopt}/include/coin-or/${header}" @ONLY)
endforeach()
foreach(header IN ITEMS ipopt.h export.hpp)
  configure_file(include/eipa/${header} "${as_ipopt}/include/coin-or/eipa/${header}" COPYONLY)
endforeach()
configure_file(cmake/as-ipopt/ipopt.pc.in "${as_ipopt}/lib/pkgconfig/ipopt.pc" @ONLY)

if(EIPA_INSTALL)
  set_target_properties(as_ipopt_library ipopt_program PROPERTIES INSTALL_RPATH "$ORIGIN/${as_ipopt_to_libraries}")
  install(TARGETS as_ipopt_library ipopt_program LIBRARY DESTINATION ${as_ipopt_installed}/lib
          RUNTIME DESTINATION ${as_ipopt_installed}/bin)
  install(DIRECTORY "${as_ipopt}/include" DESTINATION ${as_ipopt_installed})
  install(FILES "${as_ipopt}/lib/pkgconfig/ipopt.pc" DESTINATION ${as_ipopt_installed}/lib/pkgconfig)
endif()
