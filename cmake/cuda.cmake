# Decides whether the CUDA module is built, and for which cards. Sets has_cuda, and for its target
# cuda_architectures and nvcc_flags. An nvcc that cannot be used never stops the CPU's build.
set(has_cuda false)
if(NOT MZLES_CUDA OR MZLES_GPUS STREQUAL "none")
  return()
endif()

if(CMAKE_CUDA_COMPILER)
  set(nvcc ${CMAKE_CUDA_COMPILER})
elseif(DEFINED ENV{CUDACXX})
  set(nvcc $ENV{CUDACXX})
else()
  find_program(MZLES_NVCC nvcc HINTS ENV CUDA_HOME ENV CUDA_PATH PATHS /usr/local/cuda
    PATH_SUFFIXES bin)
  set(nvcc ${MZLES_NVCC})
endif()
if(NOT nvcc)
  message(STATUS "nvcc was not found: building the CPU back end alone")
  return()
endif()

include(${CMAKE_CURRENT_LIST_DIR}/nvcc.cmake)
if(DEFINED ENV{CUDAHOSTCXX})
  set(CMAKE_CUDA_HOST_COMPILER $ENV{CUDAHOSTCXX})
elseif(NOT CMAKE_CUDA_HOST_COMPILER)
  set(CMAKE_CUDA_HOST_COMPILER ${CMAKE_CXX_COMPILER})
endif()
mzles_examine_nvcc(${nvcc} ${CMAKE_CUDA_HOST_COMPILER} "${MZLES_GPUS}" ${PROJECT_BINARY_DIR}/nvcc-trial)
if(nvcc_problem)
  message(WARNING "Building the CPU back end alone, as ${nvcc} cannot be used: ${nvcc_problem}")
  return()
endif()

# Architectures that are given in CMake's own way are taken as they are.
set(cuda_architectures ${CMAKE_CUDA_ARCHITECTURES})
if(NOT cuda_architectures)
  set(cuda_architectures $ENV{CUDAARCHS})
endif()
if(cuda_architectures)
  set(nvcc_flags "")
else()
  set(cuda_architectures OFF)
  set(nvcc_flags ${nvcc_code_flags})
endif()
set(CMAKE_CUDA_ARCHITECTURES ${cuda_architectures})

set(CMAKE_CUDA_COMPILER ${nvcc})
enable_language(CUDA)
# CMake 3.25.1 does not know nvcc's flag for C++20.
set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
set(CMAKE_CUDA_STANDARD 20)
find_package(CUDAToolkit QUIET)
if(NOT TARGET CUDA::cufft OR NOT TARGET CUDA::cudart_static)
  message(WARNING "Building the CPU back end alone, as the toolkit of ${nvcc} lacks cuFFT or the "
    "static runtime; install them, or set CUDAToolkit_ROOT")
  return()
endif()

list(APPEND nvcc_flags --expt-relaxed-constexpr -Werror=cross-execution-space-call
  -Wno-deprecated-gpu-targets -Xfatbin=-compress-all -Xptxas=--warn-on-spills
  -Xcompiler=-Wall,-Wextra)
if(MZLES_WERROR)
  list(APPEND nvcc_flags -Werror=all-warnings -Xptxas=--warning-as-error -Xcompiler=-Werror)
endif()
set(has_cuda true)
