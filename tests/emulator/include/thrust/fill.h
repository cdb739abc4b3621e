#pragma once

#include <thrust/execution_policy.h>

namespace thrust {

void fill_n(cuda::Policy policy, unsigned char* first, std::size_t count, unsigned char value);

}  // namespace thrust
