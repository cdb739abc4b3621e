find_package(GTest REQUIRED)
include(GoogleTest)

add_library(mzles_test_settings INTERFACE)
target_link_libraries(mzles_test_settings INTERFACE
  mzles_settings mzles_dependencies GTest::gmock GTest::gtest_main)
target_compile_definitions(mzles_test_settings INTERFACE
  MZLES_PROGRAM="${PROJECT_BINARY_DIR}/mzles" MZLES_CASES="${PROJECT_SOURCE_DIR}/cases"
  MZLES_CLUSTER_DISK="$<TARGET_FILE:mzles_cluster_disk>")
string(REPLACE -O3 -Og CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")  # builds faster
set_source_files_properties(support/direct_sums.cpp support/plain_channel.cpp
  PROPERTIES COMPILE_OPTIONS -O2 SKIP_PRECOMPILE_HEADERS ON)

# Most of the time for a test file goes into GoogleTest's templates, so several are compiled as one.
set(in_bundles UNITY_BUILD ${MZLES_UNITY} UNITY_BUILD_BATCH_SIZE 7)

# The solver's tests are compiled once and linked to both the real and the emulated CUDA back end.
add_library(mzles_solver_tests OBJECT
  support/cases.cpp
  support/direct_sums.cpp
  support/files.cpp
  support/plain_channel.cpp
  support/plain_smagorinsky.cpp
  support/shared_runs.cpp
  support/thread_ranks.cpp
  analysis/kernel_test.cpp
  backends/ranks_test.cpp
  closures/channel_tau_test.cpp
  closures/closures_test.cpp
  closures/custom_closure_test.cpp
  closures/in_single_test.cpp
  closures/mixed_tau_test.cpp
  flows/channel_flow_test.cpp
  flows/kuramoto_sivashinsky_test.cpp
  flows/moving_walls_test.cpp
  flows/plane_test.cpp
  flows/scalar_test.cpp
  flows/solutions_test.cpp
  gradients/stepper_test.cpp
  outputs/outputs_test.cpp
  outputs/statistics_test.cpp
  run/property_test.cpp
  run/run_test.cpp
  stepping/energy_budget_test.cpp
  stepping/precision_test.cpp
  stepping/splitting_test.cpp
  stepping/step_size_test.cpp
  stepping/stepping_test.cpp
  stepping/tolerance_test.cpp
  terms/channel_terms_test.cpp
  terms/forcing_test.cpp
  terms/phase_shift_test.cpp
  terms/rotation_test.cpp
  terms/terms_test.cpp)
target_link_libraries(mzles_solver_tests PUBLIC mzles_test_settings)
set_target_properties(mzles_solver_tests PROPERTIES ${in_bundles})
set(test_headers <gmock/gmock.h> <spdlog/fmt/fmt.h> <complex> <filesystem> <fstream> <random>)
target_precompile_headers(mzles_solver_tests PRIVATE ${test_headers})

add_library(mzles_cluster_disk MODULE support/cluster_disk.cpp)
target_link_libraries(mzles_cluster_disk PRIVATE mzles_settings)

add_executable(mzles-without-mpi ../src/cli/without_mpi.cpp)
target_link_libraries(mzles-without-mpi PRIVATE mzles_cli mzles)

add_executable(mzles-tests
  analysis/memory_closure_test.cpp
  backends/cpu_test.cpp
  backends/modules_test.cpp
  case/case_test.cpp
  case/former_formula_test.cpp
  case/key_table_test.cpp
  cli/cluster_test.cpp
  cli/mpi_test.cpp
  cli/program_test.cpp
  closures/gradient_viscosity_test.cpp
  import/input_test.cpp
  import/spectrum_table_test.cpp
  records/keeping_test.cpp
  records/survival_test.cpp
  run/library_test.cpp
  run/study_test.cpp
  starts/starts_test.cpp
  sweep/one_file_test.cpp
  sweep/sweep_test.cpp)
target_link_libraries(mzles-tests PRIVATE mzles_solver_tests mzles)
set_target_properties(mzles-tests PROPERTIES ${in_bundles})
target_precompile_headers(mzles-tests PRIVATE ${test_headers})
add_dependencies(mzles-tests mzles_program mzles-without-mpi mzles_cluster_disk kuramoto-sivashinsky)
gtest_discover_tests(mzles-tests NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60)

add_executable(mzles-tests-declared case/declaration_test.cpp support/files.cpp)
target_link_libraries(mzles-tests-declared PRIVATE mzles_test_settings mzles_host mzles_foundation)
add_dependencies(mzles-tests-declared mzles)  # for the modules
gtest_discover_tests(mzles-tests-declared DISCOVERY_TIMEOUT 60)

if(MZLES_SANITIZE)
  # The parsers, and every flow and closure on random grids. It builds in a few minutes.
  add_executable(mzles-tests-quick support/cases.cpp support/files.cpp
    case/case_test.cpp run/property_test.cpp import/spectrum_table_test.cpp starts/starts_test.cpp)
  target_link_libraries(mzles-tests-quick PRIVATE mzles_test_settings mzles)
  set_target_properties(mzles-tests-quick PROPERTIES ${in_bundles})
  add_test(NAME Quick COMMAND mzles-tests-quick --gtest_brief=1)
else()
  add_subdirectory(emulator)  # it watches memory through the sanitizer's own hooks
  add_test(NAME Installed COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/installed.sh ${PROJECT_BINARY_DIR})
endif()

# Never built: it is here so that the linters know their flags.
add_library(mzles_lint_only OBJECT EXCLUDE_FROM_ALL
  fuzz/case_fuzzer.cpp fuzz/field_fuzzer.cpp fuzz/table_fuzzer.cpp ../examples/spectrum/spectrum.cpp)
target_link_libraries(mzles_lint_only PRIVATE mzles_settings mzles_dependencies)
