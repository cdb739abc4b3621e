#include "src/records/profiles.hpp"

#include <algorithm>

namespace mzles {
namespace {

constexpr auto profiles_name = "profiles.csv";
constexpr auto averages_name = "averages.csv";
constexpr auto spectra_name = "profile_spectra.h5";

CsvRow profile_row(const ProfilePoint& point) {
  return {{"y", point.y},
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
}

}  // namespace

CsvRow averages_row(const ChannelAverages& averages) {
  CsvRow row{{"duration", averages.duration}};
  const auto add = [&](const std::string& name, const Estimate& estimate) {
    row.insert(row.end(), {{name, estimate.value}, {name + "_error", estimate.standard_error}});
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
  std::vector<CsvRow> rows(averages.profile.size());
  std::ranges::transform(averages.profile, rows.begin(), profile_row);
  for (std::size_t i = 0; i < rows.size() && averages.has_scalar; ++i) {
    const ProfilePoint& point = averages.profile[i];
    rows[i].insert(rows[i].end(), {{"scalar_plus", point.scalar_plus}, {"scalar", point.scalar}});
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

void write_profiles(const std::filesystem::path& folder, const ChannelAverages& averages,
                    const Provenance& provenance) {
  replace_text(folder / profiles_name, csv_table(profile_rows(averages)));
  replace_text(folder / averages_name, csv_table({averages_row(averages)}));
  Hdf5File file = Hdf5File::create(folder / spectra_name, "profile spectra", provenance);
  for (const auto& [name, array] : profile_spectra(averages)) {
    file.write(name, array.shape, array.values.data());
  }
  file.close();
}

}  // namespace mzles
