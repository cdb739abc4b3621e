// What a comparison of the closures with the exact subgrid term comes to.
#pragma once

#include <optional>
#include <vector>

#include "mzles/channel_averages.hpp"
#include "src/analysis/make_engines.hpp"

namespace mzles {

/// s is the exact term, w is PLQL u and e is Smagorinsky's term. A quotient is NaN where the
/// coarse model resolves the field, so that s is round-off.
struct AprioriFigures {
  double transfer_exact = 0;  // <u,s>
  double transfer_plql = 0;
  double transfer_smagorinsky = 0;
  double correlation_plql = 0;  // <s,w> / (|s| |w|)
  double correlation_smagorinsky = 0;
  double transfer_ratio = 0;  // <u,s> / <u,w>
  double norm_ratio = 0;      // |s| / |w|
  double tau_dynamic = 0;
};

AprioriFigures figures_of(const Comparison& comparison);

/// The case with the dynamic-tau model as its closure, which keeps the keys that it has for it.
Case with_dynamic_tau(Case spec);

struct SizedValue {
  double modes;
  double value;
};

/// The p of value ~ modes^p by least squares on logarithms, with a factor of its own for each
/// series. Values that are not positive are left out. None without two sizes in some series.
std::optional<Estimate> fitted_exponent(const std::vector<std::vector<SizedValue>>& series);

}  // namespace mzles
