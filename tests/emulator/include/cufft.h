// The part of cuFFT that mzles calls.
#pragma once

#include <cuda_runtime.h>

#include <complex>

// NOLINTBEGIN(readability-identifier-naming, performance-enum-size)
enum cufftResult {
  CUFFT_SUCCESS = 0,
  CUFFT_INVALID_PLAN = 1,
  CUFFT_ALLOC_FAILED = 2,
  CUFFT_INVALID_VALUE = 4,
  CUFFT_EXEC_FAILED = 6,
  CUFFT_INVALID_SIZE = 8,
  CUFFT_NO_WORKSPACE = 13,
  CUFFT_NOT_SUPPORTED = 16,
};
enum cufftType { CUFFT_C2C, CUFFT_Z2Z, CUFFT_D2Z };
inline constexpr int CUFFT_FORWARD = -1;
inline constexpr int CUFFT_INVERSE = 1;

using cufftHandle = int;
using cufftComplex = std::complex<float>;
using cufftDoubleComplex = std::complex<double>;

cufftResult cufftCreate(cufftHandle* handle);
cufftResult cufftDestroy(cufftHandle handle);
cufftResult cufftSetAutoAllocation(cufftHandle handle, int allocates);
cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream);
cufftResult cufftSetWorkArea(cufftHandle handle, void* area);
cufftResult cufftMakePlanMany64(cufftHandle handle, int rank, const long long* points,
                                const long long* in_embed, long long in_stride,
                                long long in_distance, const long long* out_embed,
                                long long out_stride, long long out_distance, cufftType type,
                                long long batch, std::size_t* work_bytes);

cufftResult cufftExecC2C(cufftHandle handle, cufftComplex* in, cufftComplex* out, int sign);
cufftResult cufftExecZ2Z(cufftHandle handle, cufftDoubleComplex* in, cufftDoubleComplex* out,
                         int sign);
cufftResult cufftExecD2Z(cufftHandle handle, double* in, cufftDoubleComplex* out);
// NOLINTEND(readability-identifier-naming, performance-enum-size)
