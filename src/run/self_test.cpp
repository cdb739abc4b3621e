#include "src/run/self_test.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/case/term_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/memory_plan.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/blow_up.hpp"

namespace mzles {
namespace {

constexpr double blowing_up_energy = 1e30;

std::string label_of(const Case& spec) {
  std::string terms;
  for (const TermSettings& term : terms_of(spec)) {
    terms += fmt::format(", {}", term.declared->name);
  }
  terms += spec.scalar.diffusivity ? ", scalar" : "";
  terms += spec.output.statistics.empty() ? "" : ", statistics";
  terms += spec.forcing.type ? " (" + *spec.forcing.type + ")" : "";
  return fmt::format(
      "{}{}{}{}{}{}{}{}", spec.closure.type, spec.closure.precision ? " in single" : "",
      shifts_phase(spec.flow) ? ", phase-shift" : "", spec.time.tolerance ? ", tolerance" : "",
      spec.closure.update == "step" ? ", once a step" : "",
      spec.closure.derivative == "finite-difference" ? ", finite-difference" : "", terms,
      spec.closure.pressure == true ? ", pressure" : "");
}

/// The member in the middle must not spoil its neighbours.
Trial in_a_batch(Case spec) {
  spec.time.cfl.reset();
  spec.time.dt = 0.005;
  Trial trial{spec.closure.type + ", batch of 5", std::vector(5, spec), 0.02};
  for (std::size_t member = 0; member < trial.cases.size(); ++member) {
    trial.cases[member].initial.seed = member;
  }
  trial.cases[2].initial.energy = blowing_up_energy;
  return trial;
}

/// One step, of a field with energy in every mode.
Trial at_size(Case spec, const std::vector<Index>& modes) {
  constexpr double dt = 1e-4;
  spec.flow.modes = modes;
  spec.time.cfl.reset();
  spec.time.dt = dt;
  if (!has_walls(spec.flow)) {
    spec.initial.peak_wavenumber = static_cast<double>(modes[0]) / 5;
  }
  return {fmt::format("{}, {}", spec.closure.type, fmt::join(modes, " x ")), {spec}, dt};
}

Batch started(const std::vector<Case>& cases, const Placement& placement) {
  Batch batch(cases, plan_batch(cases[0], std::ssize(cases), placement).engine);
  for (Index member = 0; member < batch.members(); ++member) {
    batch.start_from(member, starting_field(cases[member]));
  }
  return batch;
}

void add_member(TrialOutcome& outcome, Batch& batch, Index member, const Trial& trial) {
  const Case& spec = trial.cases[member];
  if (batch.state(member).fault != Fault::none) {
    throw_fault(batch.state(member), batch.state(member).fault);
  }
  Engine& engine = batch.engine();
  const Statistics row = statistics_of(engine.finish_measuring(member), batch.state(member), spec);
  const auto add = [&](std::size_t quantity, const std::vector<double>& values) {
    outcome.values[quantity].insert(outcome.values[quantity].end(), values.begin(), values.end());
  };
  add(0, engine.finish_download(FieldName::state, member).reals());
  add(1, row.spectra.energy);
  for (const auto& [name, group] : row.groups) {
    // In single precision, round-off moves a few points into other bins.
    for (const auto& [dataset, array] : group.arrays) {
      if (name != "pdfs" || agreement_for(spec) < 1e-9) {
        add(1, array.values);
      }
    }
  }
  add(2, row.spectra.transfer);
  add(3, row.spectra.sgs_transfer);
  if (trial.is_the_users) {
    if (spec.closure.type != "none") {
      engine.start_download(FieldName::w);
      add(4, engine.finish_download(FieldName::w, member).reals());
    }
    const double transfer = std::pow(row.energy, 1.5);
    outcome.least_scales = {0, 0, transfer, transfer,
                            0.01 * transfer * squared(geometry_of(spec.flow).corner())};
  } else if (const auto averages = averages_of(engine.finish_sums_download(member), spec)) {
    add(4, averages->streamwise.stresses[1]);
  } else {
    add(4, row.filtered.at(0).spectra.sgs_transfer);
  }
}

}  // namespace

std::vector<Trial> standard_trials(const std::string& precision, bool is_quick) {
  std::vector<Case> samples = sample_cases();
  std::vector<Trial> trials;
  for (Case& spec : samples) {
    spec.compute.precision = precision;
    trials.push_back({label_of(spec), {spec}, spec.time.end});
  }
  const auto sample = [&](const std::string& flow, const std::string& closure) {
    return *std::ranges::find_if(samples, [&](const Case& spec) {
      return spec.flow.type == flow && spec.closure.type == closure;
    });
  };
  for (const std::string flow : {"burgers", "box", "channel"}) {
    trials.push_back(in_a_batch(sample(flow, "dynamic-tau")));
  }
  if (!is_quick) {
    trials.push_back(at_size(sample("burgers", "dynamic-tau"), {1024}));
    trials.push_back(at_size(sample("box", "none"), {64, 64, 64}));
    trials.push_back(at_size(sample("box", "dynamic-tau"), {64, 64, 64}));
    trials.push_back(at_size(sample("channel", "dynamic-tau"), {32, 64, 32}));
  }
  return trials;
}

Trial trial_of(const Case& spec, const Placement& cpu) {
  double dt = spec.time.dt.value_or(0);
  if (!spec.time.dt) {
    Batch batch = started({spec}, cpu);
    batch.aim_at(0, spec.time.start + 1);
    while (batch.is_due() && batch.state(0).clock.step == 0) {
      batch.launch();
      batch.poll();
    }
    dt = batch.state(0).clock.dt;
  }
  return {fmt::format("{}, {}", label_of(spec), fmt::join(spec.flow.modes, " x ")),
          {spec},
          spec.time.start + 3 * dt,
          true};
}

TrialOutcome outcome_of(const Trial& trial, const Placement& placement) {
  Batch batch = started(trial.cases, placement);
  batch.advance_to(trial.end);
  batch.start_measuring();
  batch.engine().start_download(FieldName::state);
  batch.engine().start_sums_download();
  TrialOutcome outcome;
  for (Index member = 0; member < batch.members(); ++member) {
    if (trial.is_the_users || trial.cases[member].initial.energy != blowing_up_energy) {
      add_member(outcome, batch, member, trial);
    }
  }
  return outcome;
}

std::array<double, 5> differences(const TrialOutcome& tested, const TrialOutcome& reference) {
  std::array<double, 5> found{};
  for (std::size_t quantity = 0; quantity < found.size(); ++quantity) {
    const std::vector<double>& expected = reference.values[quantity];
    double worst = 0;
    double scale = reference.least_scales[quantity];
    for (std::size_t i = 0; i < expected.size(); ++i) {
      worst = peak_with(worst, std::abs(tested.values[quantity].at(i) - expected[i]));
      scale = std::max(scale, std::abs(expected[i]));
    }
    found[quantity] = worst > 0 ? worst / scale : 0;
  }
  return found;
}

}  // namespace mzles
