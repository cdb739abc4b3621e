cmake_minimum_required(VERSION 3.25)
file(STRINGS include/mzles/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+[.][0-9]+[.][0-9]+" version "${version_line}")
project(mzles VERSION ${version} LANGUAGES C CXX)  # C is for finding HDF5

option(MZLES_CUDA "Build the CUDA module if there is an nvcc that works" ON)
set(MZLES_GPUS all CACHE STRING "The cards to build for: all, present, oldest, none, or a list such as 80;90")
set(MZLES_FLOWS all CACHE STRING "The flows to compile kernels for: all, or a list such as box;box_scalar")
option(MZLES_MPI "Let runs and sweeps use several ranks if MPI is found" ON)
option(MZLES_NATIVE "Build only the CPU module that suits this machine, tuned for it" ON)
option(MZLES_PYTHON "Build the Python extension, with nanobind" OFF)
option(MZLES_UNITY "Compile the host files of a folder as one" ON)
option(MZLES_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(MZLES_WERROR "Treat compiler warnings as errors" OFF)
option(MZLES_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MZLES_FUZZ "Build the libFuzzer targets, with Clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/compiler.cmake)
include(cmake/cuda.cmake)
include(cmake/lists.cmake)

# The library and each module have a copy of these, so that a module needs nothing of the library.
add_library(mzles_foundation OBJECT
  kernels/channel/wall_solve.cpp kernels/core/host_memory.cpp kernels/core/storage.cpp)
target_link_libraries(mzles_foundation PRIVATE mzles_settings)
mzles_compile_as_host_code(mzles_foundation)

# The host's side of the solver. It holds no kernel.
add_library(mzles_host OBJECT
  ${declarations}
  src/analysis/apriori.cpp
  src/analysis/channel_averages.cpp
  src/analysis/make_engines.cpp
  src/analysis/memory_closure.cpp
  src/analysis/memory_integral.cpp
  src/analysis/memory_reconstruction.cpp
  src/analysis/row_averages.cpp
  src/analysis/statistics.cpp
  src/analysis/time_batches.cpp
  src/backends/choice.cpp
  src/backends/cpu_choice.cpp
  src/backends/loader.cpp
  src/bench/timings.cpp
  src/bench/workloads.cpp
  src/bench/yardstick.cpp
  src/case/closure_keys.cpp
  src/case/closure_rules.cpp
  src/case/flow.cpp
  src/case/former_defaults.cpp
  src/case/key_checks.cpp
  src/case/key_rules.cpp
  src/case/reader.cpp
  src/case/rules.cpp
  src/case/scalar.cpp
  src/case/term_keys.cpp
  src/case/term_rules.cpp
  src/case/toml_text.cpp
  src/case/writer.cpp
  src/fields/given_field.cpp
  src/fields/grid_transform.cpp
  src/fields/grid_values.cpp
  src/fields/pressure.cpp
  src/fields/shared_fields.cpp
  src/fields/vortices.cpp
  src/gradients/crossing_values.cpp
  src/gradients/stepper.cpp
  src/gradients/stepper_rules.cpp
  src/import/axis_survey.cpp
  src/import/divergence.cpp
  src/import/field_advice.cpp
  src/import/field_file.cpp
  src/import/field_layouts.cpp
  src/import/file_bytes.cpp
  src/import/file_velocity.cpp
  src/import/fortran_records.cpp
  src/import/known_datasets.cpp
  src/import/named_arrays.cpp
  src/import/npy.cpp
  src/import/placed_field.cpp
  src/import/raw_field.cpp
  src/import/scalar_file.cpp
  src/import/shared_file.cpp
  src/import/spectrum_table.cpp
  src/import/stored_array.cpp
  src/import/wall_grid.cpp
  src/io/checksum.cpp
  src/io/csv.cpp
  src/io/draft.cpp
  src/io/hdf5_contents.cpp
  src/io/hdf5_file.cpp
  src/io/log.cpp
  src/io/loose_table.cpp
  src/io/table_lines.cpp
  src/io/text.cpp
  src/records/averaged_files.cpp
  src/records/budgets.cpp
  src/records/checkpoint.cpp
  src/records/folder_lock.cpp
  src/records/held_run.cpp
  src/records/history.cpp
  src/records/kernel_files.cpp
  src/records/output_folder.cpp
  src/records/packed_run.cpp
  src/records/profiles.cpp
  src/records/resume_rules.cpp
  src/records/run_folder.cpp
  src/records/series_file.cpp
  src/records/shared_record.cpp
  src/records/snapshots.cpp
  src/run/apriori_run.cpp
  src/run/batch_run.cpp
  src/run/case_run.cpp
  src/run/field_terms.cpp
  src/run/kernel_run.cpp
  src/run/kernel_times.cpp
  src/run/memory_plan.cpp
  src/run/run.cpp
  src/run/sample_cases.cpp
  src/run/schedule.cpp
  src/run/self_test.cpp
  src/run/simulation.cpp
  src/starts/channel_starts.cpp
  src/starts/field_from_file.cpp
  src/starts/random_field.cpp
  src/starts/scalar_start.cpp
  src/starts/starts.cpp
  src/stepping/batch.cpp
  src/stepping/blow_up.cpp
  src/stepping/conversion.cpp
  src/stepping/grid_closure.cpp
  src/stepping/row_form.cpp
  src/stepping/scaled_engine.cpp
  src/stepping/step_advice.cpp
  src/sweep/batch_plan.cpp
  src/sweep/file_store.cpp
  src/sweep/folder_store.cpp
  src/sweep/run_sweep.cpp
  src/sweep/summary.cpp
  src/sweep/sweep_cases.cpp
  src/sweep/sweep_file.cpp
  src/sweep/sweep_parts.cpp
  src/terms/host_force.cpp)
target_link_libraries(mzles_host PUBLIC mzles_settings mzles_dependencies OpenMP::OpenMP_CXX)
target_precompile_headers(mzles_host PRIVATE
  <spdlog/fmt/fmt.h> <algorithm> <cmath> <deque> <filesystem> <map> <optional> <sstream> <variant>)
mzles_compile_as_host_code(mzles_host)
mzles_compile_as_hot_code(src/fields/grid_transform.cpp)

# Shared, so that a project that uses it needs none of its dependencies' headers or CMake files.
add_library(mzles SHARED ${closure_declarations})
add_library(mzles::mzles ALIAS mzles)
set_target_properties(mzles PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(mzles PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(mzles INTERFACE cxx_std_20)
target_link_libraries(mzles PRIVATE mzles_host mzles_foundation)
mzles_compile_as_host_code(mzles)
add_subdirectory(src/module)

add_library(mzles_cli OBJECT
  src/cli/apriori_command.cpp
  src/cli/bench_command.cpp
  src/cli/check_command.cpp
  src/cli/kernel_command.cpp
  src/cli/launcher.cpp
  src/cli/long_job.cpp
  src/cli/main.cpp
  src/cli/progress_bar.cpp
  src/cli/ranks.cpp
  src/cli/run_command.cpp
  src/cli/selftest_command.cpp
  src/cli/sweep_command.cpp)
target_link_libraries(mzles_cli PUBLIC mzles_settings mzles_dependencies CLI11::CLI11)
mzles_compile_as_host_code(mzles_cli)

add_library(mzles_rank_link OBJECT)
target_link_libraries(mzles_rank_link PRIVATE mzles_settings mzles_dependencies)
if(MZLES_MPI AND MPI_CXX_FOUND)
  target_sources(mzles_rank_link PRIVATE src/cli/mpi_link.cpp)
  target_link_libraries(mzles_rank_link PUBLIC MPI::MPI_CXX)
else()
  target_sources(mzles_rank_link PRIVATE src/cli/without_mpi.cpp)
endif()

add_executable(mzles_program)
set_target_properties(mzles_program PROPERTIES OUTPUT_NAME mzles INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(mzles_program PRIVATE mzles_cli mzles_rank_link mzles)
include(cmake/install.cmake)
if(MZLES_PYTHON)
  add_subdirectory(python/extension)
endif()

if(MZLES_TESTS)
  find_package(benchmark REQUIRED)
  add_executable(mzles-benchmarks bench/stage_cost.cpp)
  target_link_libraries(mzles-benchmarks PRIVATE
    mzles mzles_settings mzles_dependencies benchmark::benchmark)

  add_executable(kuramoto-sivashinsky examples/kuramoto_sivashinsky.cpp)
  target_link_libraries(kuramoto-sivashinsky PRIVATE mzles::mzles mzles_settings)

  enable_testing()
  add_subdirectory(tests)
endif()

if(MZLES_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
