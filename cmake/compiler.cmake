# The include paths, warnings and code generation of every source file.
include(CheckCXXCompilerFlag)

set(host_flags -Wall -Wextra -Wpedantic -Wshadow -Wno-psabi)  # packs never cross a library boundary
if(MZLES_WERROR)
  list(APPEND host_flags -Werror)
endif()

# Fused multiply-adds, vector square roots and no sums of zeros in a pruned transform. NaN keeps its meaning.
list(APPEND host_flags -ffp-contract=fast -fno-signed-zeros -fno-math-errno)

if(MZLES_NATIVE)
  check_cxx_compiler_flag(-march=native MZLES_HAS_MARCH_NATIVE)
  if(MZLES_HAS_MARCH_NATIVE)
    list(APPEND host_flags -march=native)
  endif()
endif()

# GCC would copy a pack in 16-byte pieces, and the next wide load would stall on them.
check_cxx_compiler_flag("-mmove-max=512 -mstore-max=512" MZLES_HAS_WIDE_MOVES)
if(MZLES_HAS_WIDE_MOVES)
  list(APPEND host_flags -mmove-max=512 -mstore-max=512)
endif()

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
  ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_options(mzles_settings INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${host_flags}>")

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()
