# nvcc has no precompiled headers, and compiles a kernel again for each file that launches it. So it
# takes the files in two bundles.
function(mzles_bundle name)
  list(TRANSFORM ARGN REPLACE "(.+)" "#include \"\\1\"\n")
  list(JOIN ARGN "" includes)
  mzles_generate(cuda_${name}.cu "${includes}")
  target_sources(mzles_cuda PRIVATE ${PROJECT_BINARY_DIR}/generated/cuda_${name}.cu)
endfunction()

mzles_add_module(mzles_cuda cuda)
mzles_bundle(engines ${engine_sources} ${flow_sources} ${gpu_sources})
mzles_bundle(closures ${closure_sources})

set_target_properties(mzles_cuda PROPERTIES CUDA_ARCHITECTURES "${cuda_architectures}")
target_compile_definitions(mzles_cuda PRIVATE MZLES_CUDA_MODULE)
target_compile_options(mzles_cuda PRIVATE ${nvcc_flags})
# This is the level of the host's side, which only records graphs and copies.
string(REPLACE -O3 -O1 CMAKE_CUDA_FLAGS_RELEASE "${CMAKE_CUDA_FLAGS_RELEASE}")
# It links no library of the driver, so it loads where there is none and says so.
target_link_libraries(mzles_cuda PRIVATE CUDA::cudart_static CUDA::cufft)
