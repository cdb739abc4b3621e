// The real-to-complex transform that speeds are measured against, in double precision.
#pragma once

#include <functional>
#include <vector>

#include "kernels/core/portable.hpp"

namespace mzles {

/// Does something so many times, and returns when it is done.
using Work = std::function<void(Index)>;

/// The seconds for doing it once, as a mean over enough times in a row to be timed well.
double seconds_for(const Work& work);

/// By FFTW, on one thread, with a plan from FFTW_MEASURE. `both_ways` adds the transform back.
Work fftw_yardstick(const std::vector<Index>& points, bool both_ways = false);

double median(std::vector<double> values);

}  // namespace mzles
