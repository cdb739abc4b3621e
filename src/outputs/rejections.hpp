// How many steps so far were tried again, because their error was too large.
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Rejections {
  static constexpr std::string_view name = "rejections";

  static OutputDeclaration declaration(const OutputSetting& /*setting*/) {
    return {.columns = {{"rejected_steps", [](const Sample& at) {
                           return static_cast<double>(at.state.clock.rejected_steps);
                         }}}};
  }
};

}  // namespace mzles::outputs
