// The CUDA back end, unchanged, for the host compiler.
#include "src/analysis/cuda_analysis.cu"  // NOLINT(bugprone-suspicious-include)
#include "src/bench/cuda_yardstick.cu"    // NOLINT(bugprone-suspicious-include)
