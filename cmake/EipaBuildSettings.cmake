# How our own targets are compiled. Nothing here reaches a project that includes or links eipa.

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build shared libraries" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
  set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)

  find_program(EIPA_CCACHE ccache)
  if(EIPA_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER "${EIPA_CCACHE}")
  endif()
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Without errno, loops over sqrt vectorise. -ffast-math is ruled out: NaN is how a callback reports failure.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -fno-math-errno)
# GCC takes each included file for a header, which could have several copies of a type.
add_compile_options($<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
if(EIPA_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()
if(EIPA_SANITIZERS)
  add_compile_options(-fsanitize=${EIPA_SANITIZERS} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${EIPA_SANITIZERS})
endif()

# Sets `result` to the .cpp files of the folders that follow. The build notices a new file by itself.
#
# Most of a file's time goes to its headers and their templates, so a folder is compiled as one: its last file, with the
# others included before it. CMake's own unity files would have paths of their build, which ccache could not share.
# Each file after APART is compiled alone.
function(eipa_glob_sources result)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" APART)
  list(TRANSFORM arg_APART PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/")
  set(sources ${arg_APART})
  foreach(folder IN LISTS arg_UNPARSED_ARGUMENTS)
    file(GLOB files CONFIGURE_DEPENDS "${folder}/*.cpp")
    list(REMOVE_ITEM files "" ${arg_APART})
    if(EIPA_COMPILE_BY_FOLDER AND files)
      list(POP_BACK files last)
      list(TRANSFORM files PREPEND -include)
      set_source_files_properties("${last}" PROPERTIES COMPILE_OPTIONS "${files}")
      set(files "${last}")
    endif()
    list(APPEND sources ${files})
  endforeach()
  set(${result} ${sources} PARENT_SCOPE)
endfunction()
