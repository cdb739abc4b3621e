cmake_minimum_required(VERSION 3.25)
file(STRINGS include/mzles/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+[.][0-9]+[.][0-9]+" version "${version_line}")
project(mzles VERSION ${version} LANGUAGES C CXX)  # C is for finding HDF5

option(MZLES_CUDA "Build the CUDA back end if nvcc is found" ON)
option(MZLES_MPI "Let sweeps run under mpirun if MPI is found" ON)
option(MZLES_NATIVE "Use all instructions of this machine's CPU" ON)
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

include(cmake/dependencies.cmake)
include(cmake/compiler.cmake)
include(cmake/cuda.cmake)

# All but the CUDA back end, which is chosen when a program is linked.
add_library(mzles_core OBJECT
  kernels/channel/wall_solve.cpp
  kernels/core/storage.cpp
  kernels/cpu/chebyshev_transform.cpp
  kernels/cpu/context.cpp
  kernels/cpu/line_transform.cpp
  kernels/cpu/pipeline.cpp
  kernels/cpu/row_transform.cpp
  kernels/cpu/threads.cpp
  src/analysis/apriori.cpp
  src/analysis/channel_averages.cpp
  src/analysis/cpu_analysis.cpp
  src/analysis/make_engines.cpp
  src/analysis/memory_integral.cpp
  src/analysis/split_system.cpp
  src/analysis/statistics.cpp
  src/bench/timings.cpp
  src/bench/workloads.cpp
  src/bench/yardstick.cpp
  src/case/closure_keys.cpp
  src/case/closure_rules.cpp
  src/case/key_checks.cpp
  src/case/reader.cpp
  src/case/rules.cpp
  src/case/toml_text.cpp
  src/case/writer.cpp
  src/closures/declarations.cpp
  src/closures/memory_closure.cpp
  src/io/checksum.cpp
  src/io/csv.cpp
  src/io/draft.cpp
  src/io/grid_values.cpp
  src/io/hdf5_file.cpp
  src/io/text.cpp
  src/output/checkpoint.cpp
  src/output/history.cpp
  src/output/kernel_files.cpp
  src/output/output_folder.cpp
  src/output/profiles.cpp
  src/output/run_folder.cpp
  src/output/snapshots.cpp
  src/output/vortices.cpp
  src/run/apriori_run.cpp
  src/run/batch_run.cpp
  src/run/case_run.cpp
  src/run/kernel_run.cpp
  src/run/kernel_times.cpp
  src/run/run.cpp
  src/run/sample_cases.cpp
  src/run/schedule.cpp
  src/run/simulation.cpp
  src/starts/channel_starts.cpp
  src/starts/field_file.cpp
  src/starts/field_from_file.cpp
  src/starts/field_layouts.cpp
  src/starts/npy.cpp
  src/starts/random_field.cpp
  src/starts/spectrum_table.cpp
  src/starts/starts.cpp
  src/starts/stored_array.cpp
  src/stepping/backends.cpp
  src/stepping/batch.cpp
  src/stepping/cpu_channel.cpp
  src/stepping/cpu_engine.cpp
  src/sweep/batch_plan.cpp
  src/sweep/run_sweep.cpp
  src/sweep/summary.cpp
  src/sweep/sweep_cases.cpp)
target_link_libraries(mzles_core PUBLIC mzles_settings mzles_dependencies)
get_target_property(cold_sources mzles_core SOURCES)
list(FILTER cold_sources INCLUDE REGEX "^src/(case|io|output|run|sweep)/")
if(NOT MZLES_SANITIZE)
  set_source_files_properties(${cold_sources} PROPERTIES COMPILE_OPTIONS -O1)  # builds faster
endif()

# Shared, so that a project that uses it needs none of its dependencies' headers or CMake files.
add_library(mzles SHARED)
add_library(mzles::mzles ALIAS mzles)
set_target_properties(mzles PROPERTIES VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(mzles PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(mzles INTERFACE cxx_std_20)
target_link_libraries(mzles PRIVATE mzles_core)
if(CMAKE_CUDA_COMPILER AND MZLES_CUDA)
  add_library(mzles_cuda OBJECT
    src/analysis/cuda_analysis.cu
    src/bench/cuda_yardstick.cu
    src/stepping/cuda_channel.cu
    src/stepping/cuda_engine.cu)
  target_link_libraries(mzles_cuda PRIVATE mzles_settings)
  target_link_libraries(mzles PRIVATE mzles_cuda CUDA::cudart_static CUDA::cufft)
else()
  target_sources(mzles PRIVATE src/no_cuda.cpp)
endif()

add_library(mzles_cli OBJECT
  src/cli/apriori_command.cpp
  src/cli/bench_command.cpp
  src/cli/check_command.cpp
  src/cli/kernel_command.cpp
  src/cli/long_job.cpp
  src/cli/main.cpp
  src/cli/progress_bar.cpp
  src/cli/ranks.cpp
  src/cli/run_command.cpp
  src/cli/selftest_command.cpp
  src/cli/sweep_command.cpp)
target_link_libraries(mzles_cli PUBLIC mzles_settings mzles_dependencies CLI11::CLI11)
target_compile_options(mzles_cli PRIVATE -O1)  # nothing here is hot, and CLI11 compiles slowly
if(MZLES_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(MZLES_MPI AND MPI_CXX_FOUND)
  target_link_libraries(mzles_cli PUBLIC MPI::MPI_CXX)
  set_source_files_properties(src/cli/ranks.cpp PROPERTIES COMPILE_DEFINITIONS MZLES_HAS_MPI)
endif()

add_executable(mzles_program)
set_target_properties(mzles_program PROPERTIES OUTPUT_NAME mzles INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(mzles_program PRIVATE mzles_cli mzles)
include(cmake/install.cmake)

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
