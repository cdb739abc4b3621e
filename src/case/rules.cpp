// The rules that tie the keys of a case together. What holds for one key alone is in its
// declaration.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/case/closure_keys.hpp"
#include "src/case/closure_rules.hpp"
#include "src/case/flow.hpp"
#include "src/case/key_rules.hpp"
#include "src/case/scalar.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/case/term_rules.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

using Names = std::vector<std::string>;

constexpr std::int64_t most_modes_an_axis = 1 << 22;
constexpr double most_modes = 1e12;
constexpr std::int64_t fewest_chebyshev_modes = 6;
constexpr std::int64_t most_chebyshev_modes = 2049;
constexpr std::size_t most_coarse_sizes = 64;
constexpr double most_steps = 1e12;
constexpr double most_outputs = 1e8;

/// A program may have changed the case since its file was read.
void drop_outdated(Case& spec) {
  Case::Time& time = spec.time;
  if (time.tolerance == spec.loaded.tolerance &&
      (time.dt || time.cfl || !estimates_error(lower_case(time.scheme)))) {
    time.tolerance.reset();
  }
  const auto closure = std::ranges::find(declared_closures(), lower_case(spec.closure.type),
                                         &ClosureDeclaration::name);
  if (spec.closure.update == spec.loaded.update && closure != declared_closures().end() &&
      closure->has_memory) {
    spec.closure.update.reset();
  }
}

class CaseRules : public KeyChecks {
 public:
  CaseRules(Case& spec, const Names& unread) : KeyChecks(unread), spec_(spec) {
    drop_outdated(spec);
    choice("flow.type", spec.flow.type, flow_names());
    if (is_sound("flow.type")) {
      choice("initial.type", spec.initial.type, declaration_of(spec.flow).starts);
      Case::Time& time = spec.time;
      if (!time.dt && !time.cfl && !time.tolerance && estimates_error(lower_case(time.scheme))) {
        time.tolerance = declaration_of(spec.flow).tolerance;
      }
    }
    const bool has_energy = spec.initial.energy.has_value();
    if (!spec.initial.paths.empty() && spec.initial.path == spec.initial.paths[0]) {
      spec.initial.path.reset();  // a complete case has both
    }
    apply_declarations(spec, *this);
    if (is_sound("flow.type")) {
      complete_domain(spec.flow);
      check_drive(spec.flow);
      complete_start(spec.initial, has_energy);
    }
    check_start(spec.initial);
    check_scalar(spec, *this);
    if (spec.scalar.path) {
      anchor("scalar.path", *spec.scalar.path);
    }
    complete_closure(spec.closure, spec.flow, has_scalar_field(spec), *this);
    complete_parameters(spec.closure.parameters);
    complete_precision(spec.closure);
    complete_dealiasing(spec.flow);
    complete_terms(spec, *this);
    complete_time(spec.time);
    complete_output(spec.output);
    // What only `mzles kernel` needs is checked there, so that the case still serves other
    // commands.
    require(spec.kernel.modes.size() <= most_coarse_sizes, "kernel.modes",
            fmt::format("may list at most {} sizes", most_coarse_sizes));
  }

 private:
  bool is_channel() const { return has_walls(spec_.flow); }
  bool has_modes() const { return is_sound("flow.type") && is_sound("flow.modes"); }

  /// One value stands for every axis.
  template <class T>
  void spread_over_axes(std::string_view key, std::vector<T>& values) {
    const auto axes = static_cast<std::size_t>(declaration_of(spec_.flow).axes);
    if (values.size() == 1) {
      values.resize(axes, T{values.front()});
    }
    require(values.size() == axes, key,
            fmt::format("has {} values; flow type \"{}\" takes {}", values.size(), spec_.flow.type,
                        axes));
  }

  void complete_domain(Case::Flow& flow) {
    if (is_channel() && flow.length.size() == 1) {
      flow.length = {flow.length[0], 2, flow.length[0]};
    }
    spread_over_axes("flow.modes", flow.modes);
    spread_over_axes("flow.length", flow.length);
    double total = 1;
    std::int64_t longest = 0;
    for (const std::int64_t modes : flow.modes) {
      total *= static_cast<double>(modes);
      longest = std::max(longest, modes);
    }
    require(longest >= 3, "flow.modes", "leaves only the mean; give an axis 3 modes or more");
    require(total <= most_modes && longest <= most_modes_an_axis, "flow.modes",
            fmt::format("is too large for the memory; use at most {} an axis and {:g} in all",
                        most_modes_an_axis, most_modes));
    if (is_channel() && is_sound("flow.modes")) {
      require(fewest_chebyshev_modes <= flow.modes[1] && flow.modes[1] <= most_chebyshev_modes,
              "flow.modes",
              fmt::format("must be from {} to {} in a channel's y, not {}", fewest_chebyshev_modes,
                          most_chebyshev_modes, flow.modes[1]));
    }
    if (is_channel() && is_sound("flow.length")) {
      require(flow.length[1] == 2, "flow.length",
              "must be 2 in a channel's y; measure lengths in half-heights");
    }
  }

  void check_drive(const Case::Flow& flow) {
    if (declaration_of(flow).needs_viscosity) {
      positive("flow.viscosity", flow.viscosity);
    }
    const std::vector<double>& speeds = flow.wall_velocity;
    require(speeds.empty() || (speeds.size() == 2 && std::isfinite(speeds[1] - speeds[0])),
            "flow.wall_velocity", "takes two finite numbers, for the lower and the upper wall");
  }

  void complete_start(Case::Initial& initial, bool had_energy) {
    const Case::Flow& flow = spec_.flow;
    const std::string& type = initial.type;
    if (has_modes() && is_sound("initial.type")) {
      const bool is_wave = type == "sine" || type == "taylor-green";
      require(!is_wave || std::ranges::min(flow.modes) >= 3, "flow.modes",
              fmt::format("must be 3 or more on each axis to hold \"{}\"", type));
      require(type != "turbulent" || std::max(flow.modes[0], flow.modes[2]) >= 3, "flow.modes",
              "must be 3 or more in x or z to hold \"turbulent\"");
    }
    if (type == "turbulent" && initial.energy && !had_energy && is_sound("flow.")) {
      *initial.energy *= std::pow(expected_friction_velocity(flow), 2);
      require(
          *initial.energy > 0, "initial.energy",
          "is missing; \"turbulent\" needs it in a channel that nothing drives. To drive it, set "
          "flow.re_tau, flow.bulk_velocity or flow.wall_velocity");
    }
    if (!initial.paths.empty()) {
      initial.path = initial.paths[0];
    }
  }

  void check_field_layout(Case::Initial& initial) {
    require(initial.paths.empty() || initial.paths.size() == 3, "initial.paths",
            "must name three files, for u, v and w; initial.path takes one");
    for (const std::int64_t place : initial.components) {
      require(place >= 1 && std::ranges::count(initial.components, place) == 1,
              "initial.components", "counts from 1, and takes each once, as in [1, 2, 3]");
    }
    require(
        initial.halo.size() <= 1 || initial.halo.size() == (spec_.flow.modes.size() == 2 ? 2 : 3),
        "initial.halo", "takes one number, or one each for x, y and z");
    for (const std::int64_t cells : initial.halo) {
      require(cells <= most_modes_an_axis, "initial.halo", "must count the cells at each end");
    }
  }

  void anchor(std::string_view key, std::filesystem::path& path) {
    require(!path.empty(), key, "is empty; name a file");
    path = std::filesystem::current_path() / path;
    require(is_utf8(path.string()), key, "is not in UTF-8; rename the file or its folder");
  }

  void check_start(Case::Initial& initial) {
    require(
        initial.column != initial.k_column.value_or(1), "initial.column",
        initial.k_column ? "must not be initial.k_column" : "must be 2 or more; k is in column 1");
    check_field_layout(initial);
    if (initial.path) {
      anchor("initial.path", *initial.path);
    }
    for (std::filesystem::path& path : initial.paths) {
      anchor("initial.paths", path);
    }
  }

  /// Where it is the run's own, the key is left out.
  void complete_precision(Case::Closure& closure) {
    require(closure.precision != "double" || spec_.compute.precision != "single",
            "closure.precision", R"(cannot be "double" in a run in single precision; remove it)");
    if (closure.precision == "double" || closure.type == "none") {
      closure.precision.reset();
    }
  }

  /// Where it is padding, the key is left out.
  void complete_dealiasing(Case::Flow& flow) {
    constexpr auto key = "flow.dealiasing";
    if (!shifts_phase(flow)) {
      flow.dealiasing.reset();
    } else if (is_sound("flow.type") && is_sound("closure.type")) {
      require(declaration_of(flow).axes == 3 && !is_channel(), key,
              fmt::format(R"(can be "phase-shift" only in a box; remove it for "{}")", flow.type));
      require(
          !closure_named(spec_.closure.type).needs_exact_products, key,
          fmt::format(
              R"(cannot be "phase-shift" with "{}", which needs exact products; remove it, or set closure.type = "none" for a DNS)",
              spec_.closure.type));
    }
  }

  void check_cadence(std::string_view key, std::optional<double> spacing, double most) {
    const Case::Time& time = spec_.time;
    if (spacing && is_sound("time.end") && is_sound("time.start")) {
      require((time.end - time.start) / *spacing <= most && time.end / *spacing <= most_steps, key,
              fmt::format("fits over {:g} times into the run; make it larger", most));
    }
  }

  void complete_time(Case::Time& time) {
    require(std::isfinite(time.end) && !(time.end < time.start), "time.end",
            fmt::format("must be a finite number, {} (the start) or above, not {}", time.start,
                        time.end));
    check_cadence("time.dt", time.dt, most_steps);
    require(
        !time.until_re_lambda || !is_sound("flow.type") || declaration_of(spec_.flow).has_re_lambda,
        "time.until_re_lambda",
        fmt::format("is for flows with a Re_lambda; remove it for \"{}\"", spec_.flow.type));
    require(!time.until_re_lambda || spec_.flow.viscosity != 0 || !is_sound("flow.viscosity"),
            "time.until_re_lambda", "needs a flow.viscosity above 0");
    Names names;
    for (const Scheme& scheme : declared_schemes()) {
      if (!is_sound("flow.type") || (is_channel() ? scheme.is_for_walls : scheme.is_for_periodic)) {
        names.emplace_back(scheme.name);
      }
    }
    choice("time.scheme", time.scheme, names);
    require(!time.tolerance || !is_sound("time.scheme") || estimates_error(time.scheme),
            "time.tolerance",
            fmt::format("needs an estimate of the error, which {} lacks; remove time.scheme, or "
                        "give time.cfl or time.dt instead",
                        time.scheme));
  }

  void check_filtered_modes(const std::vector<std::int64_t>& sizes) {
    constexpr auto key = "output.filtered_modes";
    require(sizes.size() <= most_coarse_sizes, key,
            fmt::format("may list at most {} sizes", most_coarse_sizes));
    if (has_modes() && is_sound(key)) {
      const std::int64_t finest = std::ranges::max(spec_.flow.modes);
      for (const std::int64_t modes : sizes) {
        require(3 <= modes && modes <= finest && std::ranges::count(sizes, modes) == 1, key,
                fmt::format("cannot have {}; list each size once, from 3 to the flow's {}", modes,
                            finest));
      }
    }
  }

  void complete_parameters(std::map<std::string, double>& parameters) {
    for (const auto& [name, number] : parameters) {
      const std::string key = std::string(parameter_prefix) + name;
      require(!name.empty() && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
                                   std::string::npos,
              key, "must have a name of lower-case letters, digits and _");
      require(std::isfinite(number), key, "must be a finite number");
    }
    if (is_sound("closure.type")) {
      drop_unless(
          has_custom_closure(spec_) || spec_.forcing.function || spec_.forcing.custom == true,
          "closure.parameters", parameters, spec_.closure.type);
    }
  }

  void complete_statistics(Names& statistics) {
    constexpr auto key = "output.statistics";
    std::ranges::sort(statistics);
    statistics.erase(std::ranges::unique(statistics).begin(), statistics.end());
    for (const std::string& name : is_sound("flow.type") ? statistics : Names{}) {
      require(name != "budgets" || is_channel(), key,
              R"(cannot have "budgets", which are by height in a channel; remove it, as the )"
              "history has a periodic flow's budget");
      require(name == "budgets" || name == "moments" || !is_channel(), key,
              fmt::format(R"(cannot have "{}" in a channel, where {}; remove it)", name,
                          name == "directional-spectra"
                              ? "profile_spectra.h5 always has the spectra along x and z"
                              : "a mean over the volume would mix all heights"));
    }
  }

  /// Where something is averaged over the rows, which then are a whole number of fixed steps apart.
  void default_rows(Case::Output& output) const {
    const Case::Time& time = spec_.time;
    const bool averages = is_channel() ? !output.statistics.empty() : !!output.statistics_from;
    if (averages && !output.every && is_sound("time.") && time.end > time.start) {
      const double every = (time.end - time.start) / 200;
      output.every = time.dt ? std::ceil(every / *time.dt - 1e-9) * *time.dt : every;
    }
  }

  void complete_output(Case::Output& output) {
    const Case::Time& time = spec_.time;
    if (time.until_re_lambda && !output.every && is_sound("time.") && time.end > time.start) {
      output.every = (time.end - time.start) / 200;  // Re_lambda is checked at each row
    }
    complete_statistics(output.statistics);
    default_rows(output);
    check_cadence("output.every", output.every, most_outputs);
    check_cadence("output.fields_every", output.fields_every, most_outputs);
    check_cadence("output.checkpoint_every", output.checkpoint_every, most_outputs);
    if (is_channel() && !output.statistics_from) {
      output.statistics_from = time.start;
    }
    check_filtered_modes(output.filtered_modes);
    require(output.filtered_fields != true || !output.filtered_modes.empty(),
            "output.filtered_fields", "needs the sizes to cut to; add output.filtered_modes");
    require(output.full_fields != false || output.filtered_fields == true, "output.full_fields",
            "leaves no snapshot to take; set output.filtered_fields = true, or remove it and "
            "output.fields_every");
  }

  Case& spec_;
};

}  // namespace

std::vector<KeyError> complete(Case& spec, const Names& unread) {
  return CaseRules(spec, unread).faults();
}

Case completed(Case spec) {
  CaseRules(spec, {}).throw_faults();
  return spec;
}

}  // namespace mzles
