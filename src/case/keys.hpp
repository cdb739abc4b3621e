// The keys of a case file, each listed once for reading, writing and comparing.
#pragma once

#include <array>
#include <functional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"

namespace mzles {

/// Each value is an optional of the type that its key is declared with.
template <class Closure, class Visit>
void for_each_closure_key(Closure& closure, const Visit& visit) {
  KeyValues values = values_of(closure);
  for (const ClosureKey& key : all_closure_keys()) {
    const std::string name(key.name);
    const auto visit_as = [&]<class T>(const T& /*type*/) {
      std::optional<T> value;
      if (values.contains(name) && std::holds_alternative<T>(values[name])) {
        value = std::get<T>(values[name]);
      }
      visit("closure." + name, value);
      if constexpr (!std::is_const_v<Closure>) {
        if (value) {
          values[name] = *value;
        }
      }
    };
    std::visit(visit_as, key.fallback.value_or(0.0));
  }
  if constexpr (!std::is_const_v<Closure>) {
    set_values(closure, std::move(values));
  }
}

/// Calls visit(key, value) for each key, in the order of a written file.
template <class Spec, class Visit>
void for_each_key(Spec& spec, const Visit& visit) {
  visit("flow.type", spec.flow.type);
  visit("flow.modes", spec.flow.modes);
  visit("flow.length", spec.flow.length);
  visit("flow.viscosity", spec.flow.viscosity);
  visit("flow.re_tau", spec.flow.re_tau);
  visit("flow.bulk_velocity", spec.flow.bulk_velocity);
  visit("initial.type", spec.initial.type);
  visit("initial.path", spec.initial.path);
  visit("initial.paths", spec.initial.paths);
  visit("initial.seed", spec.initial.seed);
  visit("initial.energy", spec.initial.energy);
  visit("initial.peak_wavenumber", spec.initial.peak_wavenumber);
  visit("initial.slope", spec.initial.slope);
  visit("initial.column", spec.initial.column);
  visit("initial.k_column", spec.initial.k_column);
  visit("initial.k_factor", spec.initial.k_factor);
  visit("initial.energy_factor", spec.initial.energy_factor);
  visit("initial.datasets", spec.initial.datasets);
  visit("initial.axes", spec.initial.axes);
  visit("initial.shape", spec.initial.shape);
  visit("initial.value_type", spec.initial.value_type);
  visit("initial.offset", spec.initial.offset);
  visit("initial.trailing_bytes", spec.initial.trailing_bytes);
  visit("initial.components", spec.initial.components);
  visit("initial.halo", spec.initial.halo);
  visit("initial.staggering", spec.initial.staggering);
  visit("initial.y_grid", spec.initial.y_grid);
  visit("closure.type", spec.closure.type);
  for_each_closure_key(spec.closure, visit);
  visit("closure.update", spec.closure.update);
  visit("forcing.power", spec.forcing.power);
  visit("forcing.wavenumber", spec.forcing.wavenumber);
  visit("time.start", spec.time.start);
  visit("time.end", spec.time.end);
  visit("time.dt", spec.time.dt);
  visit("time.cfl", spec.time.cfl);
  visit("time.scheme", spec.time.scheme);
  visit("time.until_re_lambda", spec.time.until_re_lambda);
  visit("output.every", spec.output.every);
  visit("output.fields_every", spec.output.fields_every);
  visit("output.checkpoint_every", spec.output.checkpoint_every);
  visit("output.filtered_modes", spec.output.filtered_modes);
  visit("output.extra_fields", spec.output.extra_fields);
  visit("output.statistics_from", spec.output.statistics_from);
  visit("compute.precision", spec.compute.precision);
  visit("kernel.modes", spec.kernel.modes);
  visit("kernel.every", spec.kernel.every);
  visit("kernel.max_lag", spec.kernel.max_lag);
  visit("kernel.epsilon", spec.kernel.epsilon);
}

inline constexpr std::array<std::string_view, 5> required_keys{
    "flow.type", "flow.modes", "flow.viscosity", "initial.type", "time.end"};

/// The version of the case format. A file may state it, and the ones that mzles writes do.
inline constexpr int case_format_version = 1;

/// A fault in one key's value. The reader adds the file and the line.
class KeyError : public InputError {
 public:
  KeyError(std::string_view key, const std::string& problem)
      : InputError(std::string(key) + " " + problem), key_(key) {}

  const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// Each key with its value in TOML; the value is empty where the case has none.
std::vector<std::pair<std::string, std::string>> settings_of(const Case& spec);

struct KeyChange {
  std::string key;
  std::string before;  // in TOML, or "none"
  std::string after;
};

std::vector<KeyChange> changes_between(const Case& stored, const Case& wanted);

/// "the run has KEY = A and this case has B", for the first key that differs and may not.
std::optional<std::string> first_change(const Case& stored, const Case& wanted,
                                        bool (*may_change)(std::string_view key));

std::string read_case_text(const std::filesystem::path& file);

/// load_case() for text. `file` names it in errors and anchors its paths.
Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides = {});

/// parse_case() for many cases that differ in further overrides. It reads the rest only once.
using CaseMaker = std::function<Case(const std::vector<std::string>& more)>;
CaseMaker case_maker(const std::string& text, const std::filesystem::path& file,
                     const std::vector<std::string>& overrides);

/// Fills in the defaults, and gives all that is wrong. Checks that rest on a key in `unread` are
/// left out.
std::vector<KeyError> complete(Case& spec, const std::vector<std::string>& unread = {});

/// The first line of a case file that mzles wrote.
inline constexpr std::string_view written_case_heading =
    "# An mzles case, with its defaults filled in.";

}  // namespace mzles
