#pragma once

int nvtxRangePushA(const char* name);  // NOLINT(readability-identifier-naming)
int nvtxRangePop();                    // NOLINT(readability-identifier-naming)
