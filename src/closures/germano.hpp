// Germano's identity for the energy of u', or in a plane its enstrophy. u' is u under a test
// filter, with a closure c PLQL u:
//
//   c = Pi / D      Pi = -<u', B(u,u)>      D = <u', PLQL u> + test_ratio^exponent |r'|^2
//
// r' is the part of B(u',u') outside the filter. The identity <u', PLQL u'> = -|r'|^2 spares the
// PLQL term at the test level.
#pragma once

#include <cmath>
#include <limits>

#include "src/closures/mori_zwanzig.hpp"

namespace mzles {

/// The keys of the test filter and of PLQL, with a closure's own.
inline std::vector<ClosureKey> with_germano_keys(std::vector<ClosureKey> keys) {
  keys.insert(keys.begin(), {{.name = "test_ratio",
                              .fallback = 2.0,
                              .limit = above(1, "it is the cutoff over the test filter's")},
                             {.name = "exponent", .fallback = 1.5, .channel_word = "dynamic"}});
  return with_plql_keys(std::move(keys));
}

/// c is a time, and Pi a power.
constexpr ClosureDimensions germano_dimensions(const std::array<Dimension, 2>& own = {}) {
  return {.coefficient = {.time = 1}, .numerator = {.speed = 2, .time = -1}, .own = own};
}

inline bool measures_exponent(const ClosureSettings& settings) {
  return settings.is_word("exponent");
}

inline Band test_band_of(const Geometry& geometry, const ClosureSettings& settings) {
  return Band::of(geometry.modes, settings.number("test_ratio"));
}

struct Germano {
  double scale_factor;  // the test level's memory length over the grid level's
  double round_off;     // epsilon max k^2, in the weight of the largest eddies
  double plql_noise;

  /// A measured exponent leaves the factor to each evaluation.
  template <class Flow, class Real, int Field = 0>
  static Germano of(const Geometry& geometry, const ClosureSettings& settings, double plql_noise) {
    const double exponent = measures_exponent(settings) ? NAN : settings.number("exponent");
    return {std::pow(settings.number("test_ratio"), exponent),
            std::numeric_limits<Real>::epsilon() * squared(geometry.corner()) *
                cascade_weight<Flow, Field>(Wavevector<double>{geometry.shell_width()}),
            plql_noise};
  }

  /// For the velocity and for any scalar.
  template <class Flow, class Real>
  static std::array<Germano, 2> of_fields(const Geometry& geometry, const ClosureSettings& settings,
                                          double plql_noise) {
    return {of<Flow, Real, 0>(geometry, settings, plql_noise),
            of<Flow, Real, 1>(geometry, settings, plql_noise)};
  }

  /// Below this, D is noise. The second sums are the velocity's.
  MZLES_KERNEL double noise(const PlqlSums& sums, const PlqlSums& velocity) const {
    return round_off * velocity[plql::u_square] * sums[plql::u_square] +
           plql_noise * sums[plql::b_square];
  }

  /// c = Pi / D, from the sums that come with PLQL and from |r'|^2.
  MZLES_KERNEL void set(ClosureFit& fit, const PlqlSums& sums, const PlqlSums& velocity,
                        double test_leak) const {
    set_dynamic(fit, -sums[plql::test_b], sums[plql::test_w] + scale_factor * test_leak,
                noise(sums, velocity));
    fit.tau = 2 * fit.coefficient;
    fit.has_pole = true;
  }
};

}  // namespace mzles
