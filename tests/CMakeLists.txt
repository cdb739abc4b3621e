find_package(GTest REQUIRED)
find_package(Boost REQUIRED COMPONENTS context)
include(GoogleTest)

# The emulated GPU: the CUDA back end's own source, built by the host compiler against stand-ins.
add_library(mzles_emulator OBJECT
  emulator/blocks.cpp
  emulator/cufft.cpp
  emulator/memory.cpp
  emulator/streams.cpp
  emulator/emulated_channel.cpp
  emulator/emulated_engine.cpp)
target_include_directories(mzles_emulator PUBLIC emulator/include)
target_link_libraries(mzles_emulator PUBLIC mzles_settings mzles_dependencies Boost::context)

# Kernels call the emulator at every load and store.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  set(watched --param=asan-instrumentation-with-call-threshold=0 --param=asan-stack=0
    --param=asan-globals=0)
else()
  set(watched -mllvm=-asan-instrumentation-with-call-threshold=0 -mllvm=-asan-stack=0
    -mllvm=-asan-globals=0)
endif()
set_source_files_properties(emulator/emulated_channel.cpp emulator/emulated_engine.cpp
  emulator/planted_bugs_test.cpp
  PROPERTIES COMPILE_OPTIONS "-O2;-fsanitize=kernel-address;${watched}")

add_executable(mzles-emulated)
target_link_libraries(mzles-emulated PRIVATE mzles_cli mzles_core mzles_emulator)

add_library(mzles_test_settings INTERFACE)
target_link_libraries(mzles_test_settings INTERFACE
  mzles_settings mzles_dependencies GTest::gmock GTest::gtest_main)
string(REPLACE -O3 -O1 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # builds faster
set_source_files_properties(emulator/blocks.cpp emulator/cufft.cpp emulator/memory.cpp
  support/direct_sums.cpp support/plain_channel.cpp PROPERTIES COMPILE_OPTIONS -O2)

# The solver's tests are compiled once and linked to both the real and the emulated CUDA back end.
add_library(mzles_solver_tests OBJECT
  support/cases.cpp
  support/direct_sums.cpp
  support/files.cpp
  support/plain_channel.cpp
  support/plain_smagorinsky.cpp
  channel_flow_test.cpp
  channel_terms_test.cpp
  closures_test.cpp
  run_test.cpp
  solutions_test.cpp
  stepping_test.cpp
  terms_test.cpp)
target_link_libraries(mzles_solver_tests PUBLIC mzles_test_settings)

add_executable(mzles-tests
  case_test.cpp
  cpu_test.cpp
  memory_closure_test.cpp
  program_test.cpp
  spectrum_table_test.cpp
  starts_test.cpp
  study_test.cpp)
target_link_libraries(mzles-tests PRIVATE mzles_solver_tests mzles)
set_source_files_properties(program_test.cpp study_test.cpp PROPERTIES COMPILE_DEFINITIONS
  "MZLES_PROGRAM=\"${PROJECT_BINARY_DIR}/mzles\";MZLES_CASES=\"${PROJECT_SOURCE_DIR}/cases\"")
add_dependencies(mzles-tests mzles_program mzles-emulated kuramoto-sivashinsky)
gtest_discover_tests(mzles-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)

add_executable(mzles-tests-emulated emulator/leanness_test.cpp emulator/planted_bugs_test.cpp)
target_link_libraries(mzles-tests-emulated PRIVATE mzles_solver_tests mzles_core mzles_emulator)
gtest_discover_tests(mzles-tests-emulated NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_PREFIX emulated. TEST_FILTER "*/cuda:Leanness.*:PlantedBug.*")
