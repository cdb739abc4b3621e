// The closure's coefficient, how often its guards have acted, and the columns that it declares.
#pragma once

#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct ClosureState {
  static constexpr std::string_view name = "closure-state";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    const auto count = [](Index Clock::* stages) {
      return [stages](const Sample& at) { return static_cast<double>(at.state.clock.*stages); };
    };
    OutputDeclaration declared{
        .columns = {{"closure_coefficient", [](const Sample& at) { return at.fit.coefficient; }},
                    {"unresolved_stages", count(&Clock::unresolved_stages)},
                    {"negative_stages", count(&Clock::negative_stages)},
                    {"stiff_stages", count(&Clock::stiff_stages)}}};
    for (const ClosureColumn& column : setting.closure_columns) {
      declared.columns.push_back({column.name, [column](const Sample& at) {
                                    return column.value(at.fit, at.state.clock);
                                  }});
    }
    return declared;
  }
};

}  // namespace mzles::outputs
