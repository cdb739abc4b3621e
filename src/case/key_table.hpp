// The keys of a case file, each declared once. Reading, writing, checking, resuming and batching
// follow this table, and a test holds docs/cases.md to it. Closures and terms declare their own
// keys.
#pragma once

#include <numbers>
#include <string>
#include <type_traits>
#include <utility>

#include "mzles/case.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/key.hpp"
#include "src/case/term_keys.hpp"

namespace mzles {

inline constexpr double default_cfl = 0.5;

/// The value of a closure's key that takes a word as well as its own type.
struct ValueOrWord {
  KeyValue value;

  bool operator==(const ValueOrWord&) const = default;
};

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
      visit(value, as_key_of(closure, key));
      if constexpr (!std::is_const_v<Closure>) {
        if (value) {
          values[name] = *value;
        }
      }
    };
    if (key.channel_word.empty()) {
      std::visit(visit_as, key.fallback.value_or(0.0));
      continue;
    }
    std::optional<ValueOrWord> either;
    if (values.contains(name)) {
      either = {values[name]};
    }
    visit(either, as_key_of(closure, key));
    if (either) {
      values[name] = either->value;
    }
  }
  if constexpr (!std::is_const_v<Closure>) {
    set_values(closure, std::move(values));
  }
}

/// Those under [flow], or those in sections of the terms' own.
template <class Spec, class Visit>
void for_each_term_key(Spec& spec, bool are_of_flow, const Visit& visit) {
  for (const TermDeclaration& term : declared_terms()) {
    for (const TermKey& own : term.keys) {
      const Key& key = own.key;
      if (key.name.starts_with("flow.") != are_of_flow ||
          with_term_member(spec, key.name, [&](auto& member) { visit(member, key); })) {
        continue;
      }
      std::vector<double> values = term_values(spec, key);
      if (own.size == 1 && values.size() <= 1) {
        std::optional<double> value;
        if (!values.empty()) {
          value = values[0];
        }
        visit(value, key);
        values = value ? std::vector{*value} : std::vector<double>{};
      } else {
        visit(values, key);
      }
      if constexpr (!std::is_const_v<Spec>) {
        set_term_values(spec, key.name, std::move(values));
      }
    }
  }
}

template <class Spec, class Visit>
void for_each_flow_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  using enum KeyFlows;
  visit(spec.flow.type, Key{.name = "flow.type", .is_required = true});
  visit(spec.flow.modes, Key{.name = "flow.modes", .is_required = true, .limit = at_least(1)});
  visit(spec.flow.length,
        Key{.name = "flow.length", .fallback = 2 * std::numbers::pi, .limit = above(0)});
  visit(spec.flow.viscosity, Key{.name = "flow.viscosity",
                                 .is_required = true,
                                 .limit = at_least(0),
                                 .may_differ = in_batch});
  visit(spec.flow.re_tau, Key{.name = "flow.re_tau",
                              .limit = at_least(0),
                              .flows = channel,
                              .is_ignored_by_other_flows = true,
                              .may_differ = in_batch});
  visit(spec.flow.bulk_velocity, Key{.name = "flow.bulk_velocity",
                                     .limit = at_least(0),
                                     .flows = channel,
                                     .is_ignored_by_other_flows = true,
                                     .rival = "flow.re_tau",
                                     .may_differ = in_batch});
  visit(spec.flow.wall_velocity,
        Key{.name = "flow.wall_velocity", .flows = channel, .may_differ = in_batch});
  visit(spec.flow.dealiasing, Key{.name = "flow.dealiasing",
                                  .choices = {"padding", "phase-shift"},
                                  .may_differ = on_resume});
}

template <class Spec, class Visit>
void for_each_start_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  visit(spec.initial.type,
        Key{.name = "initial.type", .is_required = true, .may_differ = in_batch});
  visit(spec.initial.path, Key{.name = "initial.path",
                               .is_required = true,
                               .starts = {"spectrum", "file"},
                               .may_differ = anywhere});
  visit(spec.initial.paths, Key{.name = "initial.paths",
                                .starts = {"file"},
                                .rival = "initial.path",
                                .may_differ = anywhere});
  visit(spec.initial.seed, Key{.name = "initial.seed",
                               .fallback = 1,
                               .starts = {"rogallo", "spectrum", "turbulent"},
                               .may_differ = in_batch});
  visit(spec.initial.energy, Key{.name = "initial.energy",
                                 .fallback = 1.5,
                                 .limit = at_least(0),
                                 .starts = {"rogallo", "turbulent"},
                                 .may_differ = in_batch});
  visit(spec.initial.peak_wavenumber, Key{.name = "initial.peak_wavenumber",
                                          .fallback = 5,
                                          .limit = above(0),
                                          .starts = {"rogallo"},
                                          .may_differ = in_batch});
  visit(spec.initial.slope, Key{.name = "initial.slope",
                                .fallback = 4,
                                .limit = above(0),
                                .starts = {"rogallo"},
                                .may_differ = in_batch});
  visit(spec.initial.column, Key{.name = "initial.column",
                                 .fallback = 2,
                                 .limit = at_least(1),
                                 .starts = {"spectrum"},
                                 .may_differ = in_batch});
  visit(spec.initial.k_column, Key{.name = "initial.k_column",
                                   .limit = at_least(1),
                                   .starts = {"spectrum"},
                                   .may_differ = in_batch});
  visit(spec.initial.k_factor, Key{.name = "initial.k_factor",
                                   .fallback = 1,
                                   .limit = above(0),
                                   .starts = {"spectrum"},
                                   .may_differ = in_batch});
  visit(spec.initial.energy_factor, Key{.name = "initial.energy_factor",
                                        .fallback = 1,
                                        .limit = above(0),
                                        .starts = {"spectrum"},
                                        .may_differ = in_batch});
}

/// How another code's file is read.
template <class Spec, class Visit>
void for_each_layout_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  using enum KeyFlows;
  visit(spec.initial.datasets,
        Key{.name = "initial.datasets", .starts = {"file"}, .may_differ = in_batch});
  visit(spec.initial.axes, Key{.name = "initial.axes", .starts = {"file"}, .may_differ = in_batch});
  visit(spec.initial.shape,
        Key{.name = "initial.shape", .starts = {"file"}, .may_differ = in_batch});
  visit(spec.initial.value_type,
        Key{.name = "initial.value_type", .starts = {"file"}, .may_differ = in_batch});
  visit(spec.initial.offset, Key{.name = "initial.offset",
                                 .limit = at_least(0),
                                 .starts = {"file"},
                                 .may_differ = in_batch});
  visit(spec.initial.trailing_bytes, Key{.name = "initial.trailing_bytes",
                                         .limit = at_least(0),
                                         .starts = {"file"},
                                         .may_differ = in_batch});
  visit(spec.initial.components,
        Key{.name = "initial.components", .starts = {"file"}, .may_differ = in_batch});
  visit(spec.initial.halo, Key{.name = "initial.halo",
                               .limit = at_least(0),
                               .starts = {"file"},
                               .may_differ = in_batch});
  visit(spec.initial.staggering, Key{.name = "initial.staggering",
                                     .choices = {"none", "lower", "upper"},
                                     .starts = {"file"},
                                     .may_differ = in_batch});
  visit(spec.initial.y_grid, Key{.name = "initial.y_grid",
                                 .flows = channel,
                                 .is_ignored_by_other_flows = true,
                                 .starts = {"file"},
                                 .may_differ = in_batch});
}

template <class Spec, class Visit>
void for_each_model_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  visit(spec.closure.type, Key{.name = "closure.type"});
  for_each_closure_key(spec.closure, visit);
  visit(spec.closure.update, Key{.name = "closure.update", .may_differ = anywhere});
  visit(spec.closure.precision,
        Key{.name = "closure.precision", .choices = {"single", "double"}, .may_differ = on_resume});
}

template <class Spec, class Visit>
void for_each_scalar_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  visit(spec.scalar.diffusivity,
        Key{.name = "scalar.diffusivity", .limit = at_least(0), .may_differ = in_batch});
  visit(spec.scalar.gradient, Key{.name = "scalar.gradient", .may_differ = in_batch});
  visit(spec.scalar.buoyancy, Key{.name = "scalar.buoyancy", .may_differ = in_batch});
  visit(spec.scalar.source, Key{.name = "scalar.source", .may_differ = in_batch});
  visit(spec.scalar.walls,
        Key{.name = "scalar.walls", .flows = KeyFlows::channel, .may_differ = in_batch});
  visit(spec.scalar.path, Key{.name = "scalar.path", .may_differ = anywhere});
  visit(spec.scalar.variance, Key{.name = "scalar.variance",
                                  .limit = at_least(0),
                                  .rival = "scalar.path",
                                  .may_differ = in_batch});
}

template <class Spec, class Visit>
void for_each_run_key(Spec& spec, const Visit& visit) {
  using enum MayDiffer;
  using enum KeyFlows;
  visit(spec.time.start, Key{.name = "time.start", .limit = at_least(0), .may_differ = in_batch});
  visit(spec.time.end, Key{.name = "time.end", .is_required = true, .may_differ = anywhere});
  visit(spec.time.dt, Key{.name = "time.dt", .limit = above(0), .may_differ = anywhere});
  visit(spec.time.cfl, Key{.name = "time.cfl",
                           .fallback = default_cfl,
                           .limit = above(0),
                           .rival = "time.dt",
                           .may_differ = anywhere});
  visit(
      spec.time.tolerance,
      Key{.name = "time.tolerance", .limit = above(0), .rival = "time.dt", .may_differ = anywhere});
  visit(spec.time.scheme, Key{.name = "time.scheme", .may_differ = on_resume});
  visit(spec.time.until_re_lambda, Key{.name = "time.until_re_lambda",
                                       .limit = above(0),
                                       .flows = periodic,
                                       .may_differ = anywhere});
  visit(spec.output.every, Key{.name = "output.every", .limit = above(0), .may_differ = anywhere});
  visit(spec.output.fields_every,
        Key{.name = "output.fields_every", .limit = above(0), .may_differ = anywhere});
  visit(spec.output.checkpoint_every,
        Key{.name = "output.checkpoint_every", .limit = above(0), .may_differ = anywhere});
  visit(spec.output.filtered_modes, Key{.name = "output.filtered_modes", .flows = periodic});
  visit(spec.output.filtered_fields,
        Key{.name = "output.filtered_fields", .flows = periodic, .may_differ = anywhere});
  visit(spec.output.full_fields,
        Key{.name = "output.full_fields", .flows = periodic, .may_differ = anywhere});
  visit(spec.output.field_precision, Key{.name = "output.field_precision",
                                         .choices = {"double", "single"},
                                         .may_differ = anywhere});
  visit(spec.output.extra_fields,
        Key{.name = "output.extra_fields",
            .choices = {"vorticity", "q-criterion", "pressure", "closure-force"},
            .flows = three_dimensional,
            .may_differ = anywhere});
  visit(spec.output.statistics_from,
        Key{.name = "output.statistics_from", .limit = at_least(0), .may_differ = anywhere});
  visit(spec.output.statistics,
        Key{.name = "output.statistics",
            .choices = {"moments", "structure-functions", "pdfs", "directional-spectra", "budgets"},
            .may_differ = on_resume});
  visit(spec.compute.precision,
        Key{.name = "compute.precision", .choices = {"double", "single"}, .may_differ = on_resume});
  visit(spec.kernel.modes,
        Key{.name = "kernel.modes", .limit = at_least(3), .may_differ = anywhere});
  visit(spec.kernel.every, Key{.name = "kernel.every", .limit = above(0), .may_differ = anywhere});
  visit(spec.kernel.max_lag,
        Key{.name = "kernel.max_lag", .limit = above(0), .may_differ = anywhere});
  visit(spec.kernel.epsilon,
        Key{.name = "kernel.epsilon", .limit = above(0), .may_differ = anywhere});
  visit(spec.kernel.field,
        Key{.name = "kernel.field", .choices = {"velocity", "scalar"}, .may_differ = anywhere});
}

/// Calls visit(value, key) for each key, in the order of a written file.
template <class Spec, class Visit>
void for_each_key(Spec& spec, const Visit& visit) {
  for_each_flow_key(spec, visit);
  for_each_term_key(spec, true, visit);
  for_each_start_key(spec, visit);
  for_each_layout_key(spec, visit);
  for_each_model_key(spec, visit);
  for_each_term_key(spec, false, visit);
  visit(spec.forcing.custom, Key{.name = "forcing.custom", .may_differ = MayDiffer::on_resume});
  for_each_scalar_key(spec, visit);
  for_each_run_key(spec, visit);
}

}  // namespace mzles
