find_package(Boost REQUIRED COMPONENTS context)

# The emulated GPU: the CUDA back end's own source, built by the host compiler against stand-ins.
add_library(mzles_emulator OBJECT
  blocks.cpp
  cufft.cpp
  memory.cpp
  streams.cpp
  emulated_analysis.cpp
  emulated_channel.cpp
  emulated_engine.cpp)
target_include_directories(mzles_emulator PUBLIC include)
target_link_libraries(mzles_emulator PUBLIC mzles_settings mzles_dependencies Boost::context)

# Kernels call the emulator at every load and store.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(watched --param=asan-instrumentation-with-call-threshold=0 --param=asan-stack=0
    --param=asan-globals=0)
else()
  set(watched -mllvm=-asan-instrumentation-with-call-threshold=0 -mllvm=-asan-stack=0
    -mllvm=-asan-globals=0)
endif()
set_source_files_properties(emulated_analysis.cpp emulated_channel.cpp
  emulated_engine.cpp
  planted_bugs_test.cpp
  PROPERTIES COMPILE_OPTIONS "-O2;-fsanitize=kernel-address;${watched}")

add_executable(mzles-emulated)
target_link_libraries(mzles-emulated PRIVATE mzles_cli mzles_core mzles_emulator)

set_source_files_properties(blocks.cpp cufft.cpp memory.cpp PROPERTIES COMPILE_OPTIONS -O2)

add_executable(mzles-tests-emulated leanness_test.cpp planted_bugs_test.cpp)
target_link_libraries(mzles-tests-emulated PRIVATE mzles_solver_tests mzles_core mzles_emulator)
gtest_discover_tests(mzles-tests-emulated NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_PREFIX emulated. TEST_FILTER "*/cuda:Leanness.*:PlantedBug.*")
add_dependencies(mzles-tests mzles-emulated)
