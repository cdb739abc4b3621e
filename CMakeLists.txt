cmake_minimum_required(VERSION 3.25)
project(mzles LANGUAGES C CXX)  # C is for finding HDF5

option(MZLES_CUDA "Build the CUDA back end if nvcc is found" ON)
option(MZLES_NATIVE "Use all instructions of this machine's CPU" ON)
option(MZLES_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(MZLES_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

include(cmake/dependencies.cmake)
include(cmake/compiler.cmake)
include(cmake/cuda.cmake)

# All but the CUDA back end, which is chosen when a program is linked.
add_library(mzles_core OBJECT
  kernels/storage.cpp
  kernels/channel/wall_solve.cpp
  kernels/cpu/chebyshev_transform.cpp
  kernels/cpu/context.cpp
  kernels/cpu/line_transform.cpp
  kernels/cpu/pipeline.cpp
  kernels/cpu/row_transform.cpp
  kernels/cpu/threads.cpp
  src/analysis/statistics.cpp
  src/analysis/channel_averages.cpp
  src/closures/memory_closure.cpp
  src/io/case_reader.cpp
  src/io/case_rules.cpp
  src/io/case_writer.cpp
  src/io/checkpoint.cpp
  src/io/csv.cpp
  src/io/grid_values.cpp
  src/io/hdf5_file.cpp
  src/io/history.cpp
  src/io/npy.cpp
  src/io/profiles.cpp
  src/io/snapshots.cpp
  src/io/spectrum_table.cpp
  src/io/text.cpp
  src/io/vortices.cpp
  src/run/run.cpp
  src/run/run_folder.cpp
  src/run/sample_cases.cpp
  src/run/schedule.cpp
  src/run/simulation.cpp
  src/run/workloads.cpp
  src/starts/channel_starts.cpp
  src/starts/field_from_file.cpp
  src/starts/random_field.cpp
  src/starts/starts.cpp
  src/stepping/backends.cpp
  src/stepping/batch.cpp
  src/stepping/cpu_channel.cpp
  src/stepping/cpu_engine.cpp)
target_link_libraries(mzles_core PUBLIC mzles_settings mzles_dependencies)

add_library(mzles STATIC)
add_library(mzles::mzles ALIAS mzles)
target_include_directories(mzles PUBLIC include)
target_compile_features(mzles INTERFACE cxx_std_20)
target_link_libraries(mzles PRIVATE mzles_core)
if(CMAKE_CUDA_COMPILER AND MZLES_CUDA)
  add_library(mzles_cuda OBJECT src/stepping/cuda_channel.cu src/stepping/cuda_engine.cu)
  target_link_libraries(mzles_cuda PRIVATE mzles_settings)
  target_link_libraries(mzles PRIVATE mzles_cuda CUDA::cudart_static CUDA::cufft)
else()
  target_sources(mzles PRIVATE src/stepping/no_cuda.cpp)
endif()

add_library(mzles_cli OBJECT
  src/cli/bench_command.cpp
  src/cli/check_command.cpp
  src/cli/main.cpp
  src/cli/progress_bar.cpp
  src/cli/run_command.cpp
  src/cli/selftest_command.cpp)
target_link_libraries(mzles_cli PUBLIC mzles_settings mzles_dependencies CLI11::CLI11)
target_compile_options(mzles_cli PRIVATE -O1)  # nothing here is hot, and CLI11 compiles slowly

add_executable(mzles_program)
set_target_properties(mzles_program PROPERTIES OUTPUT_NAME mzles INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(mzles_program PRIVATE mzles_cli mzles)
install(TARGETS mzles_program)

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
