#include "src/records/budgets.hpp"

#include <algorithm>
#include <cmath>

#include "src/analysis/channel_averages.hpp"
#include "src/outputs/plane_means.hpp"
#include "src/records/profiles.hpp"

namespace mzles {
namespace {

constexpr std::array budget_terms{"production", "dissipation",       "turbulent_transport",
                                  "pressure",   "viscous_diffusion", "closure",
                                  "forces"};
constexpr std::array budget_names{"k", "uu", "vv", "ww", "uv"};

std::string budget_key(const std::string& stress, const std::string& term) {
  return "budgets/" + stress + '_' + term;
}

/// Of an array over (batch, plane). `sign` is that of the mirror image.
Array on_rows(const Array& planes, bool folds, double sign, double unit) {
  const Index count = planes.shape[1];
  Array rows{{planes.shape[0], folds ? count / 2 : count}, {}};
  for (Index batch = 0; batch < rows.shape[0]; ++batch) {
    const double* own = planes.values.data() + batch * count;
    for (Index row = 0; row < rows.shape[1]; ++row) {
      rows.values.push_back((folds ? (own[row] + sign * own[count - 1 - row]) / 2 : own[row]) /
                            unit);
    }
  }
  return rows;
}

void add_array(Array& sum, const Array& more, double factor) {
  sum.shape = more.shape;
  sum.values.resize(more.values.size());
  std::ranges::transform(sum.values, more.values, sum.values.begin(),
                         [factor](double a, double b) { return a + factor * b; });
}

/// A run with no closure has that term too, as zeros.
void complete_budgets(Arrays& means) {
  for (const std::string stress : outputs::PlaneMeans::stresses) {
    add_array(means[budget_key(stress, "closure")], means.at(budget_key(stress, "pressure")), 0);
    for (const std::string term : budget_terms) {
      if (const auto found = means.find(budget_key(stress, term)); found != means.end()) {
        add_array(means[budget_key(stress, "residual")], found->second, 1);
        if (stress != "uv") {
          add_array(means[budget_key("k", term)], found->second, 0.5);
          add_array(means[budget_key("k", "residual")], found->second, 0.5);
        }
      }
    }
  }
}

/// Of moment / square^power. Its error is that of the batches' changes to it, to first order.
Estimate ratio_of(const std::vector<double>& moments, const std::vector<double>& squares,
                  double power, const std::vector<double>& weights) {
  const double moment = estimate_of(moments, weights).value;
  const double square = estimate_of(squares, weights).value;
  if (square == 0) {
    return {};
  }
  std::vector<double> changes(moments.size());
  std::ranges::transform(moments, squares, changes.begin(), [&](double own, double own_square) {
    return (own - power * moment * own_square / square) / std::pow(square, power);
  });
  return {moment / std::pow(square, power), standard_error(changes, weights)};
}

}  // namespace

TimeBatches in_wall_units(const TimeBatches& planes, const Case& spec, double friction) {
  const double time = spec.flow.viscosity / (friction * friction);
  TimeBatches batches{planes.end, planes.durations};
  for (const auto& [name, dimension] : outputs::PlaneMeans::profiles_in(
           {.statistics = spec.output.statistics, .has_subgrid_term = true, .has_forces = true})) {
    const auto found = planes.means.find(std::string(outputs::PlaneMeans::name) + '/' + name);
    if (found != planes.means.end()) {
      const bool is_odd = name.starts_with("uv_") || name == "v_3";
      batches.means[(dimension.time == -1 ? "budgets/" : "moments/") + name] =
          on_rows(found->second, is_folded(spec), is_odd ? -1 : 1,
                  std::pow(friction, dimension.speed) * std::pow(time, dimension.time));
    }
  }
  if (batches.means.contains(budget_key("uu", "pressure"))) {
    complete_budgets(batches.means);
  }
  return batches;
}

std::vector<CsvRow> budget_rows(const TimeBatches& batches, const ChannelAverages& averages) {
  std::vector<std::string> keys;
  for (const char* stress : budget_names) {
    for (const char* term : std::span(budget_terms).first(budget_terms.size() - 1)) {
      keys.push_back(budget_key(stress, term));
    }
    keys.push_back(budget_key(stress, "residual"));
  }
  for (const char* stress : budget_names) {
    keys.push_back(budget_key(stress, "forces"));
  }
  std::erase_if(keys, [&](const std::string& key) { return !batches.means.contains(key); });
  std::vector<CsvRow> rows;
  for (Index point = 0; point < std::ssize(averages.profile) && !keys.empty(); ++point) {
    CsvRow& row = rows.emplace_back(CsvRow{{"y_plus", averages.profile[point].y_plus}});
    CsvRow errors;
    for (const std::string& key : keys) {
      const Estimate estimate = estimate_of(batches.of(key, point), batches.durations);
      row.emplace_back(key.substr(key.find('/') + 1), estimate.value);
      errors.emplace_back(row.back().name + "_error", estimate.standard_error);
    }
    row.insert(row.end(), errors.begin(), errors.end());
  }
  return rows;
}

void add_moment_columns(std::vector<CsvRow>& profiles, const TimeBatches& batches) {
  for (Index point = 0; point < std::ssize(profiles) && batches.means.contains("moments/u_2");
       ++point) {
    const auto moment = [&](const std::string& of, int order) {
      return batches.of("moments/" + of + '_' + std::to_string(order), point);
    };
    for (const auto& [order, word] : {std::pair{3, "_skewness"}, {4, "_flatness"}}) {
      for (const std::string of : {"u", "v", "w"}) {
        add_estimate(profiles[point], of + word,
                     ratio_of(moment(of, order), moment(of, 2), order / 2.0, batches.durations));
      }
    }
    for (const std::string of : {"pressure", "vorticity_x", "vorticity_y", "vorticity_z"}) {
      add_estimate(profiles[point], of + "_rms_plus",
                   ratio_of(moment(of, 2), moment(of, 2), 0.5, batches.durations));
    }
  }
}

}  // namespace mzles
