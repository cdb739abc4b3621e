#include <spdlog/spdlog.h>

#include <algorithm>
#include <iostream>

#include "mzles/error.hpp"
#include "src/cli/commands.hpp"
#include "src/run/sample_cases.hpp"
#include "src/run/self_test.hpp"

namespace mzles::cli {
namespace {

/// Prints its row. A failure is a row too, so that the other trials still show.
bool agrees(const Trial& trial, const Placement& gpu, const TrialOutcome& reference) {
  const Case& spec = trial.cases[0];
  std::cout << fmt::format("{:8} {:40} {:6} {:9} ", spec.flow.type, trial.label, spec.time.scheme,
                           spec.compute.precision)
            << std::flush;
  try {
    const std::array found = differences(outcome_of(trial, gpu), reference);
    const bool is_close = std::ranges::max(found) <= agreement_for(spec);
    std::cout << fmt::format("{:9.1e} {:9.0e}  {}\n", fmt::join(found, " "), agreement_for(spec),
                             is_close ? "ok" : "MISMATCH");
    return is_close;
  } catch (const std::runtime_error& problem) {
    std::cout << "FAILED: " << problem.what() << '\n';
    return false;
  }
}

std::vector<Trial> trials_for(const Common& common, bool is_quick, const Placement& cpu) {
  if (!common.files.empty()) {
    return {trial_of(common.load(), cpu)};
  }
  std::vector<Trial> trials;
  for (const std::string precision : {"double", "single"}) {
    if (common.precision.value_or(precision) == precision) {
      std::ranges::move(standard_trials(precision, is_quick), std::back_inserter(trials));
    }
  }
  return trials;
}

int selftest(const Common& common, bool is_quick) {
  const Placement found = choose_backend({Backend::automatic, 0, common.hardware.device});
  if (found.hardware.backend != Backend::cuda) {
    throw InputError("nothing was tested: the self-test needs a GPU, and " + found.reason);
  }
  const Placement cpu = choose_backend({Backend::cpu, common.hardware.threads});
  const std::vector<Trial> trials = trials_for(common, is_quick, cpu);
  std::vector<TrialOutcome> references;
  std::vector<std::string> verdicts;
  for (const Transforms kind : {Transforms::fused, Transforms::cufft}) {
    if (common.hardware.transforms.value_or(kind) != kind) {
      continue;
    }
    const Placement gpu = choose_backend({Backend::cuda, 0, found.hardware.device, kind});
    std::cout << fmt::format("Relative differences of {} from {}\n", gpu.description,
                             cpu.description)
              << fmt::format("{:8} {:40} {:6} {:9} {:>9} {:>9} {:>9} {:>9} {:>9} {:>9}\n", "flow",
                             "closure", "scheme", "precision", "velocity", "spectrum", "transfer",
                             "subgrid", "extra", "limit");
    int mismatches = 0;
    for (std::size_t i = 0; i < trials.size(); ++i) {
      if (i == references.size()) {
        references.push_back(outcome_of(trials[i], cpu));
      }
      mismatches += agrees(trials[i], gpu, references[i]) ? 0 : 1;
    }
    if (mismatches > 0) {
      verdicts.push_back(
          fmt::format("the back ends differ in {} cases with --transforms {}; do not trust this "
                      "GPU's results with it",
                      mismatches, kind == Transforms::fused ? "fused" : "cufft"));
    }
  }
  if (!verdicts.empty()) {
    std::cout << std::flush;
    throw RunError(fmt::format("{}", fmt::join(verdicts, "\n")));
  }
  std::cout << "The back ends agree.\n";
  return exit_status::done;
}

}  // namespace

Action define_selftest(CLI::App& command) {
  auto is_quick = std::make_shared<bool>(false);
  command.add_flag("--quick", *is_quick, "Leave out the grids of a real size");
  return [is_quick](const Common& common) { return selftest(common, *is_quick); };
}

}  // namespace mzles::cli
