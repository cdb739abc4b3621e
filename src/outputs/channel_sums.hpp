// The running sums behind a channel's averages. kernels/channel/averages.hpp gathers them.
#pragma once

#include "kernels/channel/averages.hpp"
#include "src/flows/channel.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct ChannelSums {
  static constexpr std::string_view name = "channel-sums";
  static constexpr auto moments = "moments";
  static constexpr auto means = "means";
  static constexpr auto closure_sums = "closure_sums";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.has_walls) {
      return {};
    }
    std::vector<KeptArray> kept{{moments, moment_count, plane_count(setting.geometry)},
                                {means, 0, MeanSums<double>::size(setting.geometry.layers)}};
    if (has_averaged(setting.closure_columns)) {
      kept.push_back({closure_sums, 0, MeanSums<double>::own_size});
    }
    return {.kept = kept};
  }
};

}  // namespace mzles::outputs
