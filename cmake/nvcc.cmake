# What an nvcc can do, found by asking it. This needs no GPU and no driver.

# The cards that nvidia-smi lists, or "all" where there are none, as on a login node.
function(mzles_present_cards result)
  execute_process(COMMAND nvidia-smi --query-gpu=compute_cap --format=csv,noheader
    OUTPUT_VARIABLE listing RESULT_VARIABLE status ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+[.][0-9]" cards "${listing}")
  string(REPLACE . "" cards "${cards}")
  if(NOT status EQUAL 0 OR NOT cards)
    set(cards all)
  endif()
  set(${result} ${cards} PARENT_SCOPE)
endfunction()

# Sets nvcc_code_flags for the cards: "all", "present", "oldest" or a list such as 80;90. Sets
# nvcc_problem if there is no code for any of them.
function(mzles_choose_gpu_code nvcc cards)
  execute_process(COMMAND ${nvcc} --list-gpu-code OUTPUT_VARIABLE listing ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+" known "${listing}")
  list(REMOVE_DUPLICATES known)
  list(SORT known COMPARE NATURAL)
  if(NOT known)
    set(nvcc_problem "it lists no architectures")
    return(PROPAGATE nvcc_problem)
  endif()
  list(GET known 0 oldest)
  if(cards STREQUAL "present")
    mzles_present_cards(cards)
  endif()
  if(cards STREQUAL "all")
    set(cards ${known})
  elseif(cards STREQUAL "oldest")
    set(cards ${oldest})
  endif()

  # A card that is too new for nvcc gets the code of the newest before it, or compiles the PTX.
  set(codes "")
  foreach(card ${cards})
    if(NOT card MATCHES "^[0-9]+$")
      message(FATAL_ERROR "MZLES_GPUS cannot have ${card}; give all, present, oldest, none or a list such as 80;90")
    endif()
    set(nearest "")
    foreach(code ${known})
      if(code LESS_EQUAL card)
        set(nearest ${code})
      endif()
    endforeach()
    list(APPEND codes ${nearest})
  endforeach()
  if(NOT codes)
    set(nvcc_problem
      "it has no code for sm_${cards}, as its oldest is sm_${oldest}; use an older toolkit, such as CUDA 12")
    return(PROPAGATE nvcc_problem)
  endif()
  list(REMOVE_DUPLICATES codes)
  list(SORT codes COMPARE NATURAL)

  # The kernels use nothing that the oldest card lacks. So one pass of the front end serves all
  # cards, and its PTX serves those that come later.
  list(GET codes 0 first)
  list(TRANSFORM codes PREPEND sm_)
  list(JOIN codes , codes)
  set(nvcc_code_flags --gpu-architecture=compute_${first} --gpu-code=${codes},compute_${first})
  return(PROPAGATE nvcc_code_flags)
endfunction()

# Sets nvcc_problem, which is empty if it works, and nvcc_code_flags.
function(mzles_examine_nvcc nvcc host_compiler cards folder)
  set(nvcc_problem "")
  execute_process(COMMAND ${nvcc} --version OUTPUT_VARIABLE banner ERROR_QUIET)
  if(NOT banner MATCHES "release ([0-9]+[.][0-9]+)")
    set(nvcc_problem "it does not run, or is not nvcc; set CUDACXX to one that does")
  elseif(CMAKE_MATCH_1 VERSION_LESS 12.0)
    set(nvcc_problem "it is from CUDA ${CMAKE_MATCH_1}; C++20 needs CUDA 12.0 or later")
  else()
    mzles_choose_gpu_code(${nvcc} "${cards}")
  endif()
  string(SHA1 trial "${nvcc} ${banner} ${host_compiler}")
  if(nvcc_problem OR trial STREQUAL MZLES_NVCC_PASSED)
    return(PROPAGATE nvcc_problem nvcc_code_flags)
  endif()

  file(WRITE ${folder}/trial.cu "#include <cufft.h>\n#include <numbers>\n"
    "#include <nvtx3/nvToolsExt.h>\n#include <cub/warp/warp_reduce.cuh>\n#include <thrust/fill.h>\n"
    "__global__ void trial(double* x) { *x = std::numbers::pi; }\nint main() {}\n")
  execute_process(COMMAND ${nvcc} -std=c++20 -ccbin ${host_compiler} -c trial.cu
    WORKING_DIRECTORY ${folder} RESULT_VARIABLE status OUTPUT_VARIABLE said ERROR_VARIABLE said)
  if(status EQUAL 0)
    set(MZLES_NVCC_PASSED ${trial} CACHE INTERNAL "")
  else()
    set(nvcc_problem "it fails on a trial file with ${host_compiler} as the host compiler. If that \
is too new for it, set CXX to an older one and build in a new folder. If a header is missing, install \
the toolkit's cuFFT, NVTX, CUB and Thrust. It said:\n${said}")
  endif()
  return(PROPAGATE nvcc_problem nvcc_code_flags)
endfunction()
