#include "src/records/profiles.hpp"

namespace mzles {
namespace {

CsvRow profile_row(const ProfilePoint& point, bool has_scalar) {
  CsvRow row{{"y", point.y},
             {"y_plus", point.y_plus},
             {"u_plus", point.u_plus},
             {"uu_plus", point.uu_plus},
             {"vv_plus", point.vv_plus},
             {"ww_plus", point.ww_plus},
             {"uv_plus", point.uv_plus},
             {"closure_force_plus", point.closure_force_plus},
             {"viscous_stress_plus", point.viscous_stress_plus},
             {"closure_stress_plus", point.closure_stress_plus},
             {"total_stress_plus", point.total_stress_plus}};
  if (has_scalar) {
    row.insert(row.end(), {{"scalar_plus", point.scalar_plus}, {"scalar", point.scalar}});
  }
  return row;
}

}  // namespace

void add_estimate(CsvRow& row, const std::string& name, const Estimate& estimate) {
  row.insert(row.end(), {{name, estimate.value}, {name + "_error", estimate.standard_error}});
}

CsvRow averages_row(const ChannelAverages& averages) {
  CsvRow row{{"duration", averages.duration}};
  const auto add = [&](const std::string& name, const Estimate& estimate) {
    add_estimate(row, name, estimate);
  };
  add("re_tau", averages.re_tau);
  add("bulk_velocity", averages.bulk_velocity);
  add("bulk_plus", averages.bulk_plus);
  add("pressure_gradient_plus", averages.pressure_gradient_plus);
  add("closure_force_plus", averages.closure_force_plus);
  add("tau_plus", averages.tau_plus);
  add("c_plus", averages.c_plus);
  add("c_over_dt", averages.c_over_dt);
  for (const auto& [name, estimate] : averages.closure_columns) {
    add(name, estimate);
  }
  return row;
}

std::vector<CsvRow> profile_rows(const ChannelAverages& averages) {
  std::vector<CsvRow> rows;
  rows.reserve(averages.profile.size());
  for (const ProfilePoint& point : averages.profile) {
    rows.push_back(profile_row(point, averages.has_scalar));
  }
  for (std::size_t i = 0; i < averages.profile_errors.size(); ++i) {
    for (const CsvCell& error : profile_row(averages.profile_errors[i], averages.has_scalar)) {
      if (!error.name.starts_with('y')) {
        rows[i].emplace_back(error.name + "_error", error.number());
      }
    }
  }
  return rows;
}

Arrays profile_spectra(const ChannelAverages& averages) {
  const Index points = std::ssize(averages.profile);
  Arrays arrays{{"y_plus", {{points}, {}}}};
  for (const ProfilePoint& point : averages.profile) {
    arrays["y_plus"].values.push_back(point.y_plus);
  }
  const auto add = [&](const std::string& axis, const LineSpectra& spectra) {
    constexpr std::array names{"uu_", "vv_", "ww_", "uv_"};
    arrays["k" + axis] = {{std::ssize(spectra.k)}, spectra.k};
    for (std::size_t i = 0; i < names.size(); ++i) {
      arrays[names[i] + axis] = {{points, std::ssize(spectra.k)}, spectra.stresses[i]};
    }
  };
  add("x", averages.streamwise);
  add("z", averages.spanwise);
  return arrays;
}

}  // namespace mzles
