// The defaults of a case, and the values that it may not have.
#include <spdlog/fmt/fmt.h>
#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "src/closures/closures.hpp"
#include "src/flows/flows.hpp"
#include "src/io/case_keys.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {
namespace {

constexpr std::int64_t most_modes_an_axis = 1 << 24;
constexpr double most_modes = 1e12;
constexpr double most_steps = 1e12;
constexpr double most_outputs = 1e8;
constexpr double default_cfl = 0.5;
constexpr std::int64_t fewest_chebyshev_modes = 6;
constexpr std::int64_t most_chebyshev_modes = 8193;

/// Levenshtein's distance.
std::size_t edits_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

void require_choice(std::string_view key, const std::string& value,
                    const std::vector<std::string>& choices) {
  if (std::ranges::count(choices, value) == 0) {
    throw KeyError(
        key, fmt::format("cannot be \"{}\"; choose from {}", value, fmt::join(choices, ", ")));
  }
}

void require_positive(std::string_view key, std::optional<double> value) {
  if (value && (!std::isfinite(*value) || *value <= 0)) {
    throw KeyError(key, fmt::format("must be a finite number above 0, not {}", *value));
  }
}

void require_not_negative(std::string_view key, std::optional<double> value) {
  if (value && (!std::isfinite(*value) || *value < 0)) {
    throw KeyError(key, fmt::format("must be a finite number, 0 or above, not {}", *value));
  }
}

/// A key that only some types use: it gets its default there, and is dropped elsewhere.
template <class T>
void settle(std::string_view key, std::optional<T>& value, const std::string& type, bool is_used,
            const std::type_identity_t<std::optional<T>>& fallback) {
  if (!is_used && value) {
    spdlog::warn("{} has no effect with type \"{}\"", key, type);
    value.reset();
  } else if (is_used && !value) {
    if (!fallback) {
      throw KeyError(key, fmt::format("is missing; type \"{}\" needs it", type));
    }
    value = fallback;
  }
}

/// One value stands for every axis.
template <class T>
void spread_over_axes(std::string_view key, std::vector<T>& values, const Case::Flow& flow) {
  const auto axes = static_cast<std::size_t>(components_of(flow));
  if (values.size() == 1) {
    values.resize(axes, T{values.front()});
  }
  if (values.size() != axes) {
    throw KeyError(key, fmt::format("has {} values; flow type \"{}\" takes {}", values.size(),
                                    flow.type, axes));
  }
}

void require_channel(const Case::Flow& flow) {
  if (flow.modes[1] < fewest_chebyshev_modes || flow.modes[1] > most_chebyshev_modes) {
    throw KeyError("flow.modes",
                   fmt::format("must be from {} to {} in a channel's y, not {}",
                               fewest_chebyshev_modes, most_chebyshev_modes, flow.modes[1]));
  }
  if (flow.length[1] != 2) {
    throw KeyError(
        "flow.length",
        fmt::format("must be 2 in a channel's y, not {}; measure lengths in half-heights",
                    flow.length[1]));
  }
  require_positive("flow.viscosity", flow.viscosity);
  require_positive("flow.re_tau", flow.re_tau);
  require_positive("flow.bulk_velocity", flow.bulk_velocity);
  if (flow.re_tau && flow.bulk_velocity) {
    throw KeyError("flow.bulk_velocity", "and flow.re_tau are both given; keep one");
  }
  if (!flow.re_tau && !flow.bulk_velocity) {
    throw KeyError("flow.re_tau",
                   "is missing; a channel needs it for a constant pressure gradient, or "
                   "flow.bulk_velocity for a constant flow rate");
  }
}

void complete(Case::Flow& flow) {
  require_choice("flow.type", flow.type, Flows::names());
  if (flow.length.empty()) {
    flow.length = {2 * std::numbers::pi};
  }
  if (has_walls(flow) && flow.length.size() == 1) {
    flow.length = {flow.length[0], 2, flow.length[0]};
  }
  spread_over_axes("flow.modes", flow.modes, flow);
  spread_over_axes("flow.length", flow.length, flow);
  double total = 1;
  for (const std::int64_t modes : flow.modes) {
    if (modes < 1) {
      throw KeyError("flow.modes", fmt::format("must be 1 or more on each axis, not {}", modes));
    }
    total *= static_cast<double>(modes);
  }
  const std::int64_t longest = std::ranges::max(flow.modes);
  if (longest < 3) {
    throw KeyError("flow.modes", "leaves only the mean; give an axis 3 modes or more");
  }
  if (total > most_modes || longest > most_modes_an_axis) {
    throw KeyError(
        "flow.modes",
        fmt::format("is too large for the memory; use at most {} an axis and {:g} in all",
                    most_modes_an_axis, most_modes));
  }
  for (const double length : flow.length) {
    require_positive("flow.length", length);
  }
  require_not_negative("flow.viscosity", flow.viscosity);
  if (has_walls(flow)) {
    require_channel(flow);
  } else {
    settle("flow.re_tau", flow.re_tau, flow.type, false, std::nullopt);
    settle("flow.bulk_velocity", flow.bulk_velocity, flow.type, false, std::nullopt);
  }
}

void complete(Case::Initial& initial, const Case::Flow& flow) {
  const std::string wave = flow.type == Burgers::name ? "sine" : "taylor-green";
  using Names = std::vector<std::string>;
  require_choice("initial.type", initial.type,
                 has_walls(flow) ? Names{"turbulent", "laminar", "file"}
                                 : Names{wave, "rogallo", "spectrum", "file"});
  if (initial.type == wave && std::ranges::min(flow.modes) < 3) {
    throw KeyError("flow.modes",
                   fmt::format("must be 3 or more on each axis to hold \"{}\"", wave));
  }
  const bool is_rogallo = initial.type == "rogallo";
  const bool is_table = initial.type == "spectrum";
  const bool is_turbulent = initial.type == "turbulent";
  if (is_turbulent && std::max(flow.modes[0], flow.modes[2]) < 3) {
    throw KeyError("flow.modes", "must be 3 or more in x or z to hold \"turbulent\"");
  }
  settle("initial.path", initial.path, initial.type, is_table || initial.type == "file",
         std::nullopt);
  settle("initial.seed", initial.seed, initial.type, is_rogallo || is_table || is_turbulent, 1);
  settle("initial.energy", initial.energy, initial.type, is_rogallo || is_turbulent,
         is_turbulent ? 1.5 * std::pow(expected_friction_velocity(flow), 2) : 1.5);
  settle("initial.peak_wavenumber", initial.peak_wavenumber, initial.type, is_rogallo, 5.0);
  settle("initial.slope", initial.slope, initial.type, is_rogallo, 4.0);
  settle("initial.column", initial.column, initial.type, is_table, 2);
  settle("initial.k_factor", initial.k_factor, initial.type, is_table, 1.0);
  settle("initial.energy_factor", initial.energy_factor, initial.type, is_table, 1.0);
  require_positive("initial.k_factor", initial.k_factor);
  require_positive("initial.energy_factor", initial.energy_factor);
  if (initial.column.value_or(2) < 2) {
    throw KeyError("initial.column", "must be 2 or more; k is in column 1");
  }
  require_not_negative("initial.energy", initial.energy);
  require_positive("initial.peak_wavenumber", initial.peak_wavenumber);
  require_positive("initial.slope", initial.slope);
  if (initial.path) {
    if (initial.path->empty()) {
      throw KeyError("initial.path", "is empty; name a file");
    }
    initial.path = std::filesystem::absolute(*initial.path);
  }
}

void complete(Case::Closure& closure, const Case::Flow& flow) {
  const std::string& type = closure.type;
  require_choice("closure.type", type, Closures::names());
  const ClosureTraits traits = traits_of(closure);
  settle("closure.coefficient", closure.coefficient, type, traits.coefficient.has_value(),
         has_walls(flow) && traits.channel_coefficient ? traits.channel_coefficient
                                                       : traits.coefficient);
  settle("closure.tau", closure.tau, type, traits.takes_tau, std::nullopt);
  settle("closure.test_ratio", closure.test_ratio, type, traits.takes_test_filter,
         DynamicTau::default_test_ratio);
  settle("closure.exponent", closure.exponent, type, traits.takes_test_filter,
         DynamicTau::default_exponent);
  settle("closure.derivative", closure.derivative, type, traits.takes_derivative, "exact");
  settle("closure.pressure", closure.pressure, has_walls(flow) ? type : flow.type,
         has_walls(flow) && traits.takes_derivative, false);
  require_not_negative("closure.coefficient", closure.coefficient);
  require_positive("closure.tau", closure.tau);
  require_not_negative("closure.exponent", closure.exponent);
  require_positive("closure.test_ratio", closure.test_ratio);
  if (closure.test_ratio.value_or(2) <= 1) {
    throw KeyError("closure.test_ratio",
                   "must be above 1: it is the cutoff over the test filter's");
  }
  require_choice("closure.derivative", closure.derivative.value_or("exact"),
                 {"exact", "finite-difference"});
}

void complete(Case::Forcing& forcing, const Case::Flow& flow) {
  require_not_negative("forcing.power", forcing.power);
  require_positive("forcing.wavenumber", forcing.wavenumber);
  if (forcing.wavenumber && !forcing.power) {
    throw KeyError("forcing.power", "is missing; forcing.wavenumber needs it");
  }
  if (forcing.power && !forcing.wavenumber) {
    forcing.wavenumber = 2.5 * geometry_of(flow).shell_width();
  }
}

void require_cadence(std::string_view key, std::optional<double> spacing, const Case::Time& time,
                     double most) {
  require_positive(key, spacing);
  if (spacing && time.end / *spacing > most) {
    throw KeyError(key, fmt::format("fits over {:g} times into time.end; make it larger", most));
  }
}

void complete(Case::Time& time, const Case::Flow& flow) {
  require_not_negative("time.start", time.start);
  if (!std::isfinite(time.end) || time.end < time.start) {
    throw KeyError("time.end",
                   fmt::format("must be a finite number, {} (the start) or above, not {}",
                               time.start, time.end));
  }
  if (time.dt && time.cfl) {
    throw KeyError("time.cfl", "and time.dt are both given; keep dt for a fixed step, or cfl");
  }
  if (!time.dt && !time.cfl) {
    time.cfl = default_cfl;
  }
  require_cadence("time.dt", time.dt, time, most_steps);
  require_positive("time.until_re_lambda", time.until_re_lambda);
  require_positive("time.cfl", time.cfl);
  std::vector<std::string> names;

  for (const Scheme& scheme : schemes) {
    if (has_walls(flow) ? scheme.is_for_walls : scheme.is_for_periodic) {
      names.emplace_back(scheme.name);
    }
  }
  require_choice("time.scheme", time.scheme, names);
}

void complete(Case::Output& output, const Case::Flow& flow, const Case::Time& time) {
  if (time.until_re_lambda && !output.every && time.end > time.start) {
    output.every = (time.end - time.start) / 200;  // Re_lambda is checked at each row
  }
  require_cadence("output.every", output.every, time, most_outputs);
  require_cadence("output.fields_every", output.fields_every, time, most_outputs);
  require_cadence("output.checkpoint_every", output.checkpoint_every, time, most_outputs);
  settle("output.statistics_from", output.statistics_from, flow.type, has_walls(flow), time.start);
  require_not_negative("output.statistics_from", output.statistics_from);
  const std::int64_t finest = std::ranges::max(flow.modes);
  for (const std::int64_t modes : output.filtered_modes) {
    if (modes < 3 || modes > finest || std::ranges::count(output.filtered_modes, modes) > 1) {
      throw KeyError("output.filtered_modes",
                     fmt::format("cannot have {}; list each size once, from 3 to the flow's {}",
                                 modes, finest));
    }
  }
  for (const std::string& name : output.extra_fields) {
    require_choice("output.extra_fields", name, {"vorticity", "q-criterion"});
    if (flow.type == Burgers::name) {
      throw KeyError("output.extra_fields", "needs three dimensions; remove it for Burgers");
    }
  }
}

void refuse_in_channel(const Case& spec) {
  for (const auto& [key, value] : settings_of(spec)) {
    if (!value.empty() && (key.starts_with("forcing.") || key == "time.until_re_lambda" ||
                           key == "output.filtered_modes")) {
      throw KeyError(key, "is for the periodic flows; remove it for a channel");
    }
  }
}

}  // namespace

std::string advice_on(std::string_view word, const std::vector<std::string>& choices) {
  const auto distance = [&](const std::string& choice) { return edits_between(word, choice); };
  const std::string nearest = std::ranges::min(choices, {}, distance);
  return distance(nearest) <= 2 ? fmt::format("did you mean {}?", nearest)
                                : fmt::format("choose from {}", fmt::join(choices, ", "));
}

Case completed(Case spec) {
  complete(spec.flow);
  if (has_walls(spec.flow)) {
    refuse_in_channel(spec);
  }
  complete(spec.initial, spec.flow);
  complete(spec.closure, spec.flow);
  complete(spec.forcing, spec.flow);
  complete(spec.time, spec.flow);
  complete(spec.output, spec.flow, spec.time);
  if (spec.time.until_re_lambda && spec.flow.viscosity == 0) {
    throw KeyError("time.until_re_lambda", "needs a flow.viscosity above 0");
  }
  require_choice("compute.precision", spec.compute.precision, {"double", "single"});
  return spec;
}

}  // namespace mzles
