#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mzles {

using NamedValue = std::pair<std::string, double>;

/// Sums over shells of |k|, divided by the shells' width. Transfers are positive if they add
/// energy.
struct Spectra {
  std::vector<double> k;
  std::vector<double> energy;
  std::vector<double> transfer;
  std::vector<double> sgs_transfer;
  /// The rest of those in spectra.h5, by name.
  std::map<std::string, std::vector<double>> others = {};
};

/// Values in C's order. With no shape, it is one number.
struct ShapedArray {
  std::vector<std::int64_t> shape;
  std::vector<double> values;
};

/// The arrays of one statistic at one time, and the coordinates along their axes.
struct ArrayGroup {
  std::map<std::string, ShapedArray> axes;
  std::map<std::string, ShapedArray> arrays;
};

/// One row of history.csv and of spectra.h5. docs/output.md defines the entries.
struct Statistics {
  std::int64_t step = 0;
  double time = 0;
  double dt = 0;
  double energy = 0;
  double dissipation = 0;
  double sgs_dissipation = 0;
  double tau = 0;
  double re_lambda = 0;
  double kolmogorov_time = 0;
  double kmax_eta = 0;
  double sgs_magnitude = 0;
  double sgs_rms = 0;
  double closure_coefficient = 0;
  std::int64_t unresolved_stages = 0;
  std::int64_t negative_stages = 0;
  std::int64_t stiff_stages = 0;
  Spectra spectra;
  /// For each of output.filtered_modes: the filtered field, with the exact subgrid term.
  std::vector<Statistics> filtered;
  /// Of a channel, which leaves the scales of isotropic turbulence and the two sgs sizes at zero.
  double re_tau = 0;
  double bulk_velocity = 0;
  double fluctuation_energy = 0;
  /// The columns that the closure adds to the history, with their names.
  std::vector<NamedValue> closure_columns = {};
  /// Every column of the history, in its order. The later ones have no member above.
  std::vector<NamedValue> columns = {};
  /// What output.statistics adds, such as "pdfs". docs/statistics.md defines the entries.
  std::map<std::string, ArrayGroup> groups = {};

  /// Throws an InputError if the history has no such column.
  double column(std::string_view name) const;
};

}  // namespace mzles
