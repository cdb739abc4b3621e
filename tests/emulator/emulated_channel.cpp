// The CUDA back end, unchanged, for the host compiler.
#include "src/stepping/cuda_channel.cu"  // NOLINT(bugprone-suspicious-include)
