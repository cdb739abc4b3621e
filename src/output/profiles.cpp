#include "src/output/profiles.hpp"

#include "src/io/csv.hpp"

namespace mzles {
namespace {

constexpr auto profiles_name = "profiles.csv";
constexpr auto averages_name = "averages.csv";
constexpr auto spectra_name = "profile_spectra.h5";

CsvRow row_of(const ProfilePoint& point) {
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

CsvRow row_of(const ChannelAverages& averages) {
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
  return row;
}

void write_spectra(Hdf5File& file, const std::string& axis, const LineSpectra& spectra,
                   Index points) {
  constexpr std::array names{"uu_", "vv_", "ww_", "uv_"};
  file.write("k" + axis, {std::ssize(spectra.k)}, spectra.k.data());
  for (std::size_t i = 0; i < names.size(); ++i) {
    file.write(names[i] + axis, {points, std::ssize(spectra.k)}, spectra.stresses[i].data());
  }
}

}  // namespace

void write_profiles(const std::filesystem::path& folder, const ChannelAverages& averages,
                    const Provenance& provenance) {
  std::vector<CsvRow> rows;
  std::vector<double> heights;
  for (const ProfilePoint& point : averages.profile) {
    rows.push_back(row_of(point));
    heights.push_back(point.y_plus);
  }
  replace_text(folder / profiles_name, csv_table(rows));
  replace_text(folder / averages_name, csv_table({row_of(averages)}));

  Hdf5File file = Hdf5File::create(folder / spectra_name, "profile spectra", provenance);
  file.write("y_plus", {std::ssize(heights)}, heights.data());
  write_spectra(file, "x", averages.streamwise, std::ssize(heights));
  write_spectra(file, "z", averages.spanwise, std::ssize(heights));
  file.close();
}

}  // namespace mzles
