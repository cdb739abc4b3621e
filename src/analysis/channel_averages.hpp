#pragma once

#include <optional>

#include "mzles/case.hpp"
#include "mzles/channel_averages.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// None if no step has been added to the sums.
std::optional<ChannelAverages> averages_of(const RunningSums& sums, const Case& spec);

/// Of the mean of a series of batch means, each with its length as its weight. Neighbours that are
/// correlated count for less, as in a first-order autoregressive process.
double standard_error(const std::vector<double>& means, const std::vector<double>& weights);

}  // namespace mzles
