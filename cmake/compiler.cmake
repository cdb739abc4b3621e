# The include paths, warnings and code generation of every source file.
include(CheckCXXCompilerFlag)

set(host_flags -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi)  # packs never cross a library boundary
if(MZLES_WERROR)
  list(APPEND host_flags -Werror)
endif()

# Fused multiply-adds, vector square roots and no sums of zeros in a pruned transform. NaN keeps its meaning.
list(APPEND host_flags -ffp-contract=fast -fno-signed-zeros -fno-math-errno)

# Within the shared library, calls are then as direct as in a program.
list(APPEND host_flags -fno-semantic-interposition)

if(MZLES_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # With forced inlining, the checks of one file take minutes to compile.
  add_compile_definitions(always_inline=unused flatten=unused)
endif()

add_library(mzles_settings INTERFACE)
target_include_directories(mzles_settings INTERFACE
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include ${PROJECT_BINARY_DIR})
target_compile_options(mzles_settings INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${host_flags}>")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without these two, ccache passes over every file that has a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
  set(CMAKE_CUDA_COMPILER_LAUNCHER ${CCACHE})
endif()

# Most of the time for a host file goes into the libraries' templates, and nothing in it is hot. So
# the files of a folder are compiled as one, and lightly optimised.
function(mzles_compile_as_host_code target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    if(source MATCHES "^src/([a-z]+)/")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MZLES_UNITY} UNITY_BUILD_MODE GROUP)
  if(NOT MZLES_SANITIZE)
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endif()
endfunction()

# The exception: a host file that a custom closure goes through at every stage.
function(mzles_compile_as_hot_code source)
  if(NOT MZLES_SANITIZE)
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>
      SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()
