find_package(Boost REQUIRED COMPONENTS context)

# The emulated GPU: the CUDA module's own source, built by the host compiler against stand-ins.
add_library(mzles_emulator OBJECT
  accesses.cpp blocks.cpp cufft.cpp install.cpp memory.cpp streams.cpp warps.cpp)
target_include_directories(mzles_emulator PUBLIC include)
target_compile_options(mzles_emulator PRIVATE -O2)
target_link_libraries(mzles_emulator PUBLIC mzles_settings mzles_dependencies Boost::context)

# Kernels call the emulator at every load and store, through ThreadSanitizer's hooks. Those of
# AddressSanitizer leave out a store to an address that was just loaded.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(watched --param=tsan-instrument-func-entry-exit=0 --param=ggc-min-heapsize=1000000)
  # With a call at each access these passes gain nothing, and they take a third of the compile.
  foreach(pass schedule-insns2 gcse gcse-after-reload rerun-cse-after-loop expensive-optimizations
      ipa-cp-clone unswitch-loops split-loops split-paths code-hoisting thread-jumps tree-vrp
      tree-partial-pre dse crossjumping peephole2 ipa-icf lra-remat cse-follow-jumps tree-tail-merge)
    list(APPEND watched -fno-${pass})
  endforeach()
  list(APPEND watched -fira-region=one)
else()
  set(watched -mllvm=-tsan-instrument-func-entry-exit=0 -mllvm=-tsan-instrument-read-before-write)
endif()
# At -O3 short arrays stay in registers, which need no check. A vector's load would hide what each
# access is. With the sanitizer, GCC sees overruns in std::string that are not there.
list(PREPEND watched -O3 -fno-tree-vectorize -fsanitize=thread -Wno-array-bounds
  -Wno-stringop-overflow -Wno-unknown-pragmas)

set_source_files_properties(${cuda_sources} PROPERTIES LANGUAGE CXX)
add_library(mzles_emulated_module OBJECT ${cuda_sources})
target_compile_definitions(mzles_emulated_module PRIVATE MZLES_CUDA_MODULE)
target_compile_options(mzles_emulated_module PRIVATE ${watched})
# The library's threads must not call a watched copy of an inline function while a kernel runs.
set_target_properties(mzles_emulated_module PROPERTIES VISIBILITY_INLINES_HIDDEN ON)
# The closures share most of their kernels.
set_source_files_properties(${closure_sources} PROPERTIES UNITY_GROUP closures)
set_target_properties(mzles_emulated_module PROPERTIES UNITY_BUILD ${MZLES_UNITY} UNITY_BUILD_MODE GROUP)
target_include_directories(mzles_emulated_module PRIVATE include)
target_link_libraries(mzles_emulated_module PRIVATE mzles_settings)
target_precompile_headers(mzles_emulated_module PRIVATE ${PROJECT_SOURCE_DIR}/kernels/device.hpp)

add_executable(mzles-emulated)
target_link_libraries(mzles-emulated PRIVATE
  mzles_cli mzles_rank_link mzles_emulated_module mzles_emulator mzles)

add_executable(mzles-tests-emulated budgets_test.cpp cuda_aware_test.cpp gpu_values_test.cpp
  leanness_test.cpp planted_bugs_test.cpp)
set_source_files_properties(planted_bugs_test.cpp PROPERTIES COMPILE_OPTIONS "${watched}")
target_link_libraries(mzles-tests-emulated PRIVATE
  mzles_solver_tests mzles_emulated_module mzles_emulator mzles)
set_target_properties(mzles-tests-emulated PROPERTIES ${in_bundles})
gtest_discover_tests(mzles-tests-emulated NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_PREFIX emulated. TEST_FILTER "*/cuda:CudaAware.*:GpuValues.*:Leanness.*:PlantedBug.*")
add_dependencies(mzles-tests mzles-emulated)
