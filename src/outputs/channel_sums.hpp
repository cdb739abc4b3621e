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
  static constexpr auto batch_profiles = "batch_profiles";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.has_walls) {
      return {};
    }
    const MeanSums<double> layout{nullptr, setting.geometry.layers, plane_count(setting.geometry)};
    std::vector<KeptArray> kept{{moments, moment_count, layout.planes},
                                {means, 0, MeanSums<double>::size(layout.modes)},
                                {batch_profiles, 0, layout.profiles_size(), true}};
    if (has_averaged(setting.closure_columns)) {
      kept.push_back({closure_sums, 0, MeanSums<double>::own_size});
    }
    return {.kept = kept};
  }
};

}  // namespace mzles::outputs
