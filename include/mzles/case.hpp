// A case, with the sections and keys of its file. docs/cases.md describes them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "mzles/custom_closure.hpp"

namespace mzles {

struct Case {
  struct Flow {
    std::string type = {};
    std::vector<std::int64_t> modes = {};
    std::vector<double> length = {};  // empty for 2 pi on each periodic axis
    double viscosity = 0;
    std::optional<double> re_tau = {};
    std::optional<double> bulk_velocity = {};
    std::optional<std::string> dealiasing = {};  // "phase-shift", or none for padding
    std::vector<double> wall_velocity = {};      // along x, of the lower and the upper wall
  } flow;

  struct Initial {
    std::string type = {};
    std::optional<std::filesystem::path> path = {};
    std::optional<std::int64_t> seed = {};
    std::optional<double> energy = {};
    std::optional<double> peak_wavenumber = {};
    std::optional<double> slope = {};
    std::optional<std::int64_t> column = {};
    std::optional<double> k_factor = {};
    std::optional<double> energy_factor = {};
    std::vector<std::string> datasets = {};
    std::optional<std::string> axes = {};
    std::vector<std::int64_t> shape = {};
    std::optional<std::string> value_type = {};
    std::optional<std::int64_t> offset = {};
    std::optional<std::int64_t> k_column = {};
    std::vector<std::filesystem::path> paths =
        {};  // a file for each component; `path` is the first
    std::vector<std::int64_t> components = {};
    std::vector<std::int64_t> halo = {};
    std::optional<std::string> staggering = {};
    std::optional<std::string> y_grid = {};
    std::optional<std::int64_t> trailing_bytes = {};
  } initial;

  struct Closure {
    std::string type = "none";
    std::optional<double> coefficient = {};
    std::optional<double> tau = {};
    std::optional<double> test_ratio = {};
    std::optional<double> exponent = {};
    std::optional<std::string> derivative = {};
    std::optional<bool> pressure = {};
    /// A closure's keys that have no field above, by their names within [closure].
    std::map<std::string, std::variant<double, bool, std::string>> others = {};
    /// The keys that completed() filled in, of those whose default differs between releases. A
    /// resumed run keeps its own values for these.
    std::set<std::string> defaulted = {};
    std::optional<std::string> update = {};  // "stage" or "step"
    /// What the type "custom" calls. No file holds it.
    CustomClosure function = nullptr;
    std::optional<std::string> precision = {};  // "single", or none for the run's own
    /// Numbers for your own closure or forcing, which its stage has. Names are in lower case.
    std::map<std::string, double> parameters = {};
  } closure;

  struct Forcing {
    std::optional<double> power = {};
    std::optional<double> wavenumber = {};
    std::optional<std::string> type = {};  // none for "power"
    std::optional<double> amplitude = {};
    std::optional<double> lowest_wavenumber = {};
    std::optional<std::int64_t> seed = {};
    /// A force of your own, which adds to those above. No file holds it, but `custom` says that
    /// there is one, and completed() sets that.
    CustomClosure function = nullptr;
    std::optional<bool> custom = {};
  } forcing;

  struct Time {
    double start = 0;
    double end = 0;
    std::optional<double> dt = {};
    std::optional<double> cfl = {};
    std::string scheme = "rk4";  // a channel's file has "rk3", unless it has a tolerance
    std::optional<double> until_re_lambda = {};
    std::optional<double> tolerance = {};  // in the place of dt or cfl
  } time;

  struct Output {
    std::optional<double> every = {};
    std::optional<double> fields_every = {};
    std::optional<double> checkpoint_every = {};
    std::vector<std::int64_t> filtered_modes = {};
    std::vector<std::string> extra_fields = {};
    std::optional<double> statistics_from = {};
    std::vector<std::string> statistics = {};
    std::optional<bool> filtered_fields = {};
    std::optional<bool> full_fields = {};  // false leaves out all snapshots but the last
    std::optional<std::string> field_precision = {};
  } output;

  struct Compute {
    std::string precision = "double";
  } compute;

  struct Kernel {
    std::vector<std::int64_t> modes = {};
    std::optional<double> every = {};
    std::optional<double> max_lag = {};
    std::optional<double> epsilon = {};
    std::optional<std::string> field = {};  // "scalar", or none for the velocity
  } kernel = {};

  /// The keys of terms that have no member above, by their full names.
  std::map<std::string, std::vector<double>> terms = {};

  /// What the case's file chose. While it stands, it gives way to a key that a program then sets
  /// and that rules it out, such as time.dt.
  struct Loaded {
    std::optional<double> tolerance = {};
    std::optional<std::string> update = {};
  } loaded = {};

  /// A case has a scalar if it gives the diffusivity. A vector has a number for each axis.
  struct Scalar {
    std::optional<double> diffusivity = {};
    std::vector<double> gradient = {};
    std::vector<double> buoyancy = {};
    std::optional<double> source = {};
    std::vector<double> walls = {};  // its values on the lower and the upper wall
    std::optional<std::filesystem::path> path = {};
    std::optional<double> variance = {};
  } scalar = {};
};

/// Reads a case file or a run's folder, applies overrides such as "flow.viscosity=0.01", and
/// completes the case. Throws an InputError that names the file, the line or key, and the fix, for
/// each fault.
Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {});

/// The case with its defaults filled in. Throws an InputError for an impossible value.
Case completed(Case spec);

/// A case file that load_case() reads back to the same values.
std::string to_toml(const Case& spec);

}  // namespace mzles
