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

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.has_walls) {
      return {};
    }
    return {.kept = {{moments, moment_count, plane_count(setting.geometry)},
                     {means, 0, MeanSums<double>::size(setting.geometry.layers)}}};
  }
};

}  // namespace mzles::outputs
