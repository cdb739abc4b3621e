// Hyperviscosity, which keeps the damping to the finest modes: f = -nu_h k^2n u. It is part of L.
#pragma once

#include "src/case/term_declaration.hpp"

namespace mzles {

struct Hyperviscosity {
  static constexpr std::string_view name = "hyperviscosity";

  /// The dimension of nu_h depends on n, so the device takes it only as part of the case's
  /// Friction.
  static TermDeclaration declaration() {
    return {.name = name,
            .keys = {{.key = {.name = "flow.hyperviscosity",
                              .limit = at_least(0),
                              .flows = KeyFlows::periodic,
                              .may_differ = MayDiffer::in_batch}},
                     {.key = {.name = "flow.hyperviscosity_order",
                              .limit = at_least(1),
                              .flows = KeyFlows::periodic},
                      .fallback = 4,
                      .needs = {"flow.hyperviscosity"},
                      .is_whole = true}},
            .effect = [](const TermSettings& term) {
              return TermEffect{
                  .hyperviscosity = term["flow.hyperviscosity"],
                  .hyperviscosity_order = static_cast<int>(term["flow.hyperviscosity_order"]),
                  .has_gradient = true};
            }};
  }
};

}  // namespace mzles
