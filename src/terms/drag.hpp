// Linear drag, as from the floor under a thin layer: f = -alpha u. It is part of L.
#pragma once

#include "src/case/term_declaration.hpp"

namespace mzles {

struct Drag {
  static constexpr std::string_view name = "drag";

  static TermDeclaration declaration() {
    return {.name = name,
            .keys = {{.key = {.name = "flow.drag",
                              .limit = at_least(0),
                              .flows = KeyFlows::periodic,
                              .may_differ = MayDiffer::in_batch},
                      .dimension = {.time = -1}}},
            .effect = [](const TermSettings& term) {
              return TermEffect{.changes_mean_flow = term["flow.drag"] > 0,
                                .drag = term["flow.drag"],
                                .has_gradient = true};
            }};
  }
};

}  // namespace mzles
