// The defaults of a case, and the values that it may not have.
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/case/closure_rules.hpp"
#include "src/case/flow.hpp"
#include "src/case/key_checks.hpp"
#include "src/case/schemes.hpp"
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

class CaseRules : public KeyChecks {
 public:
  CaseRules(Case& spec, const Names& unread) : KeyChecks(unread), spec_(spec) {
    choice("flow.type", spec.flow.type, flow_names());
    if (is_sound("flow.type")) {
      complete_domain(spec.flow);
      complete_drive(spec.flow);
      complete_start(spec.initial);
    }
    check_start(spec.initial);
    complete_closure(spec.closure, spec.flow, *this);
    complete_forcing(spec.forcing);
    complete_time(spec.time);
    complete_output(spec.output);
    choice("compute.precision", spec.compute.precision, {"double", "single"});
    check_kernel(spec.kernel);
  }

 private:
  bool is_channel() const { return has_walls(spec_.flow); }
  bool has_modes() const { return is_sound("flow.type") && is_sound("flow.modes"); }

  /// One value stands for every axis.
  template <class T>
  void spread_over_axes(std::string_view key, std::vector<T>& values) {
    const auto axes = static_cast<std::size_t>(components_of(spec_.flow));
    if (values.size() == 1) {
      values.resize(axes, T{values.front()});
    }
    require(values.size() == axes, key,
            fmt::format("has {} values; flow type \"{}\" takes {}", values.size(), spec_.flow.type,
                        axes));
  }

  void complete_domain(Case::Flow& flow) {
    if (flow.length.empty()) {
      flow.length = {2 * std::numbers::pi};
    }
    if (is_channel() && flow.length.size() == 1) {
      flow.length = {flow.length[0], 2, flow.length[0]};
    }
    spread_over_axes("flow.modes", flow.modes);
    spread_over_axes("flow.length", flow.length);
    double total = 1;
    std::int64_t longest = 0;
    for (const std::int64_t modes : flow.modes) {
      require(modes >= 1, "flow.modes",
              fmt::format("must be 1 or more on each axis, not {}", modes));
      total *= static_cast<double>(modes);
      longest = std::max(longest, modes);
    }
    require(longest >= 3, "flow.modes", "leaves only the mean; give an axis 3 modes or more");
    require(total <= most_modes && longest <= most_modes_an_axis, "flow.modes",
            fmt::format("is too large for the memory; use at most {} an axis and {:g} in all",
                        most_modes_an_axis, most_modes));
    for (const double length : flow.length) {
      positive("flow.length", length);
    }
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

  void complete_drive(Case::Flow& flow) {
    not_negative("flow.viscosity", flow.viscosity);
    drop_unless(is_channel(), "flow.re_tau", flow.re_tau, flow.type);
    drop_unless(is_channel(), "flow.bulk_velocity", flow.bulk_velocity, flow.type);
    if (is_channel()) {
      positive("flow.viscosity", flow.viscosity);
      positive("flow.re_tau", flow.re_tau);
      positive("flow.bulk_velocity", flow.bulk_velocity);
      require(!flow.re_tau || !flow.bulk_velocity, "flow.bulk_velocity",
              "and flow.re_tau are both given; keep one");
      require(flow.re_tau || flow.bulk_velocity, "flow.re_tau",
              "is missing; a channel needs it for a constant pressure gradient, or "
              "flow.bulk_velocity for a constant flow rate");
    }
  }

  void complete_start(Case::Initial& initial) {
    const Case::Flow& flow = spec_.flow;
    const std::string wave = flow.type == flow_name::burgers ? "sine" : "taylor-green";
    choice("initial.type", initial.type,
           is_channel() ? Names{"turbulent", "laminar", "file"}
                        : Names{wave, "rogallo", "spectrum", "file"});
    if (!is_sound("initial.type")) {
      return;
    }
    const std::string& type = initial.type;
    const bool is_rogallo = type == "rogallo";
    const bool is_table = type == "spectrum";
    const bool is_turbulent = type == "turbulent";
    const bool is_file = type == "file";
    if (has_modes()) {
      require(type != wave || std::ranges::min(flow.modes) >= 3, "flow.modes",
              fmt::format("must be 3 or more on each axis to hold \"{}\"", wave));
      require(!is_turbulent || std::max(flow.modes[0], flow.modes[2]) >= 3, "flow.modes",
              "must be 3 or more in x or z to hold \"turbulent\"");
    }
    const double unit =
        is_turbulent && is_sound("flow.") ? std::pow(expected_friction_velocity(flow), 2) : 1;
    drop_unless(is_file, "initial.paths", initial.paths, type);
    if (!initial.paths.empty()) {
      require(initial.path.value_or(initial.paths[0]) == initial.paths[0], "initial.paths",
              "and initial.path are both given; keep one");
      initial.path = initial.paths[0];
    }
    settle("initial.path", initial.path, type, is_table || is_file);
    settle("initial.seed", initial.seed, type, is_rogallo || is_table || is_turbulent, 1);
    settle("initial.energy", initial.energy, type, is_rogallo || is_turbulent, 1.5 * unit);
    settle("initial.peak_wavenumber", initial.peak_wavenumber, type, is_rogallo, 5.0);
    settle("initial.slope", initial.slope, type, is_rogallo, 4.0);
    settle("initial.column", initial.column, type, is_table, 2);
    drop_unless(is_table, "initial.k_column", initial.k_column, type);
    settle("initial.k_factor", initial.k_factor, type, is_table, 1.0);
    settle("initial.energy_factor", initial.energy_factor, type, is_table, 1.0);
    drop_unless(is_file, "initial.datasets", initial.datasets, type);
    drop_unless(is_file, "initial.axes", initial.axes, type);
    drop_unless(is_file, "initial.shape", initial.shape, type);
    drop_unless(is_file, "initial.value_type", initial.value_type, type);
    drop_unless(is_file, "initial.offset", initial.offset, type);
    drop_unless(is_file, "initial.trailing_bytes", initial.trailing_bytes, type);
    drop_unless(is_file, "initial.components", initial.components, type);
    drop_unless(is_file, "initial.halo", initial.halo, type);
    drop_unless(is_file, "initial.staggering", initial.staggering, type);
    drop_unless(is_file, "initial.y_grid", initial.y_grid, type);
    drop_unless(is_channel(), "initial.y_grid", initial.y_grid, flow.type);
  }

  void check_field_layout(Case::Initial& initial) {
    require(initial.offset.value_or(0) >= 0, "initial.offset", "must be 0 or more bytes");
    require(initial.trailing_bytes.value_or(0) >= 0, "initial.trailing_bytes", "must be 0 or more");
    require(initial.paths.empty() || initial.paths.size() == 3, "initial.paths",
            "must name three files, for u, v and w; initial.path takes one");
    for (const std::int64_t place : initial.components) {
      require(place >= 1 && std::ranges::count(initial.components, place) == 1,
              "initial.components", "counts from 1, and takes each once, as in [1, 2, 3]");
    }
    require(initial.halo.size() <= 1 || initial.halo.size() == 3, "initial.halo",
            "takes one number, or one each for x, y and z");
    for (const std::int64_t cells : initial.halo) {
      require(cells >= 0 && cells <= most_modes_an_axis, "initial.halo",
              "must count 0 or more cells at each end");
    }
    if (initial.staggering) {
      choice("initial.staggering", *initial.staggering, {"none", "lower", "upper"});
    }
  }

  void anchor(std::string_view key, std::filesystem::path& path) {
    require(!path.empty(), key, "is empty; name a file");
    path = std::filesystem::current_path() / path;
    require(is_utf8(path.string()), key, "is not in UTF-8; rename the file or its folder");
  }

  void check_start(Case::Initial& initial) {
    positive("initial.k_factor", initial.k_factor);
    positive("initial.energy_factor", initial.energy_factor);
    require(initial.k_column.value_or(1) >= 1, "initial.k_column", "must be 1 or more");
    require(initial.column.value_or(2) >= 1 && initial.column != initial.k_column.value_or(1),
            "initial.column",
            initial.k_column ? "must be 1 or more, and not initial.k_column"
                             : "must be 2 or more; k is in column 1");
    not_negative("initial.energy", initial.energy);
    positive("initial.peak_wavenumber", initial.peak_wavenumber);
    positive("initial.slope", initial.slope);
    check_field_layout(initial);
    if (initial.path) {
      anchor("initial.path", *initial.path);
    }
    for (std::filesystem::path& path : initial.paths) {
      anchor("initial.paths", path);
    }
  }

  void refuse_in_channel(std::string_view key, bool is_given) {
    require(!is_given || !is_channel(), key, "is for the periodic flows; remove it for a channel");
  }

  void complete_forcing(Case::Forcing& forcing) {
    refuse_in_channel("forcing.power", forcing.power.has_value());
    not_negative("forcing.power", forcing.power);
    positive("forcing.wavenumber", forcing.wavenumber);
    require(!forcing.wavenumber || forcing.power, "forcing.power",
            "is missing; forcing.wavenumber needs it");
    if (forcing.power && !forcing.wavenumber && is_sound("flow.")) {
      const double shell_width = 2 * std::numbers::pi / std::ranges::min(spec_.flow.length);
      forcing.wavenumber = 2.5 * shell_width;
    }
  }

  void check_cadence(std::string_view key, std::optional<double> spacing, double most) {
    const Case::Time& time = spec_.time;
    positive(key, spacing);
    if (spacing && is_sound("time.end") && is_sound("time.start")) {
      require((time.end - time.start) / *spacing <= most && time.end / *spacing <= most_steps, key,
              fmt::format("fits over {:g} times into the run; make it larger", most));
    }
  }

  void complete_time(Case::Time& time) {
    not_negative("time.start", time.start);
    require(std::isfinite(time.end) && !(time.end < time.start), "time.end",
            fmt::format("must be a finite number, {} (the start) or above, not {}", time.start,
                        time.end));
    require(!time.dt || !time.cfl, "time.cfl",
            "and time.dt are both given; keep dt for a fixed step, or cfl");
    if (!time.dt && !time.cfl) {
      time.cfl = default_cfl;
    }
    check_cadence("time.dt", time.dt, most_steps);
    positive("time.cfl", time.cfl);
    refuse_in_channel("time.until_re_lambda", time.until_re_lambda.has_value());
    positive("time.until_re_lambda", time.until_re_lambda);
    require(!time.until_re_lambda || spec_.flow.viscosity != 0 || !is_sound("flow.viscosity"),
            "time.until_re_lambda", "needs a flow.viscosity above 0");
    Names names;
    for (const Scheme& scheme : schemes) {
      if (!is_sound("flow.type") || (is_channel() ? scheme.is_for_walls : scheme.is_for_periodic)) {
        names.emplace_back(scheme.name);
      }
    }
    choice("time.scheme", time.scheme, names);
  }

  void check_filtered_modes(const std::vector<std::int64_t>& sizes) {
    constexpr auto key = "output.filtered_modes";
    refuse_in_channel(key, !sizes.empty());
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

  void complete_output(Case::Output& output) {
    const Case::Time& time = spec_.time;
    if (time.until_re_lambda && !output.every && is_sound("time.") && time.end > time.start) {
      output.every = (time.end - time.start) / 200;  // Re_lambda is checked at each row
    }
    check_cadence("output.every", output.every, most_outputs);
    check_cadence("output.fields_every", output.fields_every, most_outputs);
    check_cadence("output.checkpoint_every", output.checkpoint_every, most_outputs);
    not_negative("output.statistics_from", output.statistics_from);
    settle("output.statistics_from", output.statistics_from, spec_.flow.type, is_channel(),
           time.start);
    check_filtered_modes(output.filtered_modes);
    for (std::string& name : output.extra_fields) {
      choice("output.extra_fields", name, {"vorticity", "q-criterion", "pressure"});
      require(spec_.flow.type != flow_name::burgers, "output.extra_fields",
              "needs three dimensions; remove it for Burgers");
    }
  }

  /// What only `mzles kernel` needs is checked there, so that the case still serves other commands.
  void check_kernel(const Case::Kernel& kernel) {
    for (const std::int64_t modes : kernel.modes) {
      require(modes >= 3, "kernel.modes", fmt::format("must be 3 or more, not {}", modes));
    }
    require(kernel.modes.size() <= most_coarse_sizes, "kernel.modes",
            fmt::format("may list at most {} sizes", most_coarse_sizes));
    positive("kernel.every", kernel.every);
    positive("kernel.max_lag", kernel.max_lag);
    positive("kernel.epsilon", kernel.epsilon);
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
