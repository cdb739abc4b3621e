#pragma once

#include <optional>

#include "mzles/case.hpp"
#include "mzles/channel_averages.hpp"
#include "src/analysis/time_batches.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// None if no step has been added to the sums.
std::optional<ChannelAverages> averages_of(const RunningSums& sums, const Case& spec);

/// Each batch of time's own, without errors or spectra. A batch that an earlier release began has
/// NaN in its profile.
struct ChannelBatch {
  ChannelAverages averages;
  std::array<std::vector<double>, 2> mean_flow;  // U and W on all planes, in the case's units
  double friction;                               // the u_tau of its wall units
};

std::vector<ChannelBatch> channel_batches(const RunningSums& sums, const Case& spec);

/// Whether the two halves of the channel are alike, and so are averaged.
bool is_folded(const Case& spec);

}  // namespace mzles
