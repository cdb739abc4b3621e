// A channel's means over time, x and z. docs/output.md defines the entries.
#pragma once

#include <array>
#include <string>
#include <utility>
#include <vector>

namespace mzles {

struct Estimate {
  double value = 0;
  double standard_error = 0;  // NaN if there are too few steps to tell
};

/// At one distance from the wall, averaged over both halves, unless a term such as rotation makes
/// them differ. All but y is in wall units.
struct ProfilePoint {
  double y = 0;
  double y_plus = 0;
  double u_plus = 0;
  double uu_plus = 0;
  double vv_plus = 0;
  double ww_plus = 0;
  double uv_plus = 0;
  double closure_force_plus = 0;
  double viscous_stress_plus = 0;
  double closure_stress_plus = 0;
  double total_stress_plus = 0;
  double scalar_plus = 0;
  double scalar = 0;  // in the case's units
};

/// The share of uu, vv, ww and uv, in wall units, that each wavenumber holds: [point][k].
struct LineSpectra {
  std::vector<double> k;
  std::array<std::vector<double>, 4> stresses;
};

struct ChannelAverages {
  double duration = 0;
  Estimate re_tau;
  Estimate bulk_velocity;
  Estimate bulk_plus;
  Estimate pressure_gradient_plus;
  Estimate closure_force_plus;
  Estimate tau_plus;
  Estimate c_plus;
  Estimate c_over_dt;
  std::vector<ProfilePoint> profile;  // from the wall to the centre, or else to the other wall
  LineSpectra streamwise;
  LineSpectra spanwise;
  /// The closure's columns of the history that are averaged, such as a dynamic exponent.
  std::vector<std::pair<std::string, Estimate>> closure_columns = {};
  bool has_scalar = false;
  /// The standard error of each entry of the profile, at its y.
  std::vector<ProfilePoint> profile_errors = {};
};

}  // namespace mzles
