#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>
#include <iostream>

#include "kernels/core/convolve.hpp"
#include "mzles/error.hpp"
#include "mzles/simulation.hpp"
#include "src/cli/commands.hpp"
#include "src/run/sample_cases.hpp"

namespace mzles::cli {
namespace {

/// The largest difference, over the largest reference value. Infinite if there is a NaN.
double difference(const std::vector<double>& values, const std::vector<double>& reference) {
  double worst = 0;
  double scale = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    worst = peak_with(worst, std::abs(values[i] - reference[i]));
    scale = std::max(scale, std::abs(reference[i]));
  }
  return worst > 0 ? worst / scale : 0;
}

struct Outcome {
  std::vector<double> velocity;
  Statistics statistics;
  std::vector<double> extra;  // the filtered subgrid transfer, or a channel's mean spectra
};

Outcome outcome_of(const Case& spec, const Hardware& hardware) {
  Simulation simulation(spec, hardware);
  simulation.advance_to(spec.time.end);
  const Statistics row = simulation.statistics();
  const auto averages = simulation.channel_averages();
  return {simulation.velocity(), row,
          averages ? averages->streamwise.stresses[1] : row.filtered.at(0).spectra.sgs_transfer};
}

bool agrees(const Case& spec, const Hardware& gpu, const Hardware& cpu) {
  const Outcome tested = outcome_of(spec, gpu);
  const Outcome reference = outcome_of(spec, cpu);
  const Spectra& spectra = tested.statistics.spectra;
  const Spectra& expected = reference.statistics.spectra;
  const std::array differences{difference(tested.velocity, reference.velocity),
                               difference(spectra.energy, expected.energy),
                               difference(spectra.transfer, expected.transfer),
                               difference(spectra.sgs_transfer, expected.sgs_transfer),
                               difference(tested.extra, reference.extra)};
  const std::string label = fmt::format(
      "{}{}{}{}", spec.closure.type,
      spec.closure.derivative == "finite-difference" ? ", finite-difference" : "",
      spec.forcing.power ? ", forced" : "", spec.closure.pressure == true ? ", pressure" : "");
  const double tolerance = agreement_for(spec);
  const bool is_close = std::ranges::max(differences) <= tolerance;
  std::cout << fmt::format("{:8} {:40} {:6} {:9} {:9.1e} {:9.0e}  {}\n", spec.flow.type, label,
                           spec.time.scheme, spec.compute.precision, fmt::join(differences, " "),
                           tolerance, is_close ? "ok" : "MISMATCH")
            << std::flush;
  return is_close;
}

int selftest(const Common& common) {
  const Placement gpu = choose_backend({Backend::automatic, 0, common.hardware.device});
  if (gpu.hardware.backend != Backend::cuda) {
    throw InputError("nothing was tested: the self-test needs a GPU, and " + gpu.reason);
  }
  const Placement cpu = choose_backend({Backend::cpu, common.hardware.threads});
  std::cout << fmt::format("Relative differences of {} from {}\n", gpu.description, cpu.description)
            << fmt::format("{:8} {:40} {:6} {:9} {:>9} {:>9} {:>9} {:>9} {:>9} {:>9}\n", "flow",
                           "closure", "scheme", "precision", "velocity", "spectrum", "transfer",
                           "subgrid", "extra", "limit");
  int mismatches = 0;
  for (const std::string precision : {"double", "single"}) {
    for (Case spec : sample_cases()) {
      spec.compute.precision = precision;
      if (common.precision.value_or(precision) == precision) {
        mismatches += agrees(spec, gpu.hardware, cpu.hardware) ? 0 : 1;
      }
    }
  }
  if (mismatches > 0) {
    throw RunError(fmt::format("the back ends differ in {} cases; do not trust this GPU's results",
                               mismatches));
  }
  std::cout << "The back ends agree.\n";
  return exit_status::done;
}

}  // namespace

Action define_selftest(CLI::App& /*command*/) {
  return selftest;
}

}  // namespace mzles::cli
