// A run is stopped if its steps make energy, and never for what its forces put in.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "mzles/error.hpp"
#include "mzles/log.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Budget : public OnEachBackend {
 protected:
  Budget() {
    set_log_handler([this](LogLevel level, std::string_view message) {
      warnings += level == LogLevel::warning ? message : "";
    });
  }
  ~Budget() override { set_log_handler(nullptr); }

  std::vector<double> energies_of(const Case& spec) const {
    run(spec, {folder / "run", IfUsed::overwrite, hardware()});
    return columns_of(folder / "run/history.csv")["energy"];
  }

  TemporaryFolder folder;
  std::string warnings;
};
MZLES_ON_EACH_BACKEND(Budget);

CustomClosure times_the_velocity(double factor) {
  return [factor](Stage& stage) {
    std::vector<double> force = stage.velocity();
    std::ranges::for_each(force, [&](double& value) { value *= factor; });
    stage.set_force(force);
  };
}

TEST_P(Budget, StepsThatMakeEnergyEndARunAndWarnASimulation) {
  Case spec = random_case({24}, "none");
  spec.time = {.end = 0.8, .dt = 0.2, .scheme = "ab2"};
  Simulation simulation(spec, hardware());
  simulation.advance_to(0.8);
  EXPECT_THAT(simulation.statistics().energy, testing::AllOf(testing::Gt(0.65), testing::Lt(50)));
  EXPECT_THAT(warnings, HasSubstr("times what the start and the forces can account for"));
  EXPECT_THAT([&] { energies_of(spec); }, ThrowsMessage<RunError>(HasSubstr("lower time.dt")));
}

TEST_P(Budget, ADampingForceDoesNotExcuseItsOwnInstability) {
  for (Case spec : {random_case({12}, "none"), channel_case({4, 9, 4}, "none")}) {
    spec.closure = {.type = "custom", .function = times_the_velocity(-1500)};
    spec.time = {.end = 0.01, .dt = 0.001, .scheme = "ab2"};
    spec.flow.re_tau = spec.flow.bulk_velocity ? std::optional(20.0) : std::nullopt;
    spec.flow.bulk_velocity.reset();
    EXPECT_THAT([&] { energies_of(spec); }, ThrowsMessage<RunError>(HasSubstr("can account for")));
  }
}

TEST_P(Budget, AForceMayRaiseTheEnergyAsFarAsItLikes) {
  for (const std::string update : {"stage", "step"}) {
    Case spec = random_case({12}, "none");
    spec.flow.viscosity = 0;
    spec.initial.energy = 1e-8;
    spec.closure = {.type = "custom", .update = update, .function = times_the_velocity(4)};
    spec.time = {.end = 1, .dt = 0.005};
    spec.output.every = 0.1;
    EXPECT_NEAR(energies_of(spec).back() / 1e-8 / std::exp(8), 1, update == "step" ? 0.1 : 1e-6);
  }
  EXPECT_EQ(warnings, "");
}

TEST_P(Budget, ALongMemoryMayGiveEnergyBack) {
  Case spec = random_case({16}, "none");
  spec.closure = {.type = "finite-memory", .tau = 5};
  spec.time = {.end = 1.5, .cfl = 0.2};
  spec.output.every = 0.05;
  const std::vector<double> energies = energies_of(spec);
  double lowest = energies[0];
  double rise = 0;
  for (const double energy : energies) {
    lowest = std::min(lowest, energy);
    rise = std::max(rise, energy / lowest);
  }
  EXPECT_GT(rise, 1.05);
  EXPECT_EQ(warnings, "");
}

TEST_P(Budget, ARandomForceFeedsTheFlowThoughItDoesNoWorkAtAnyOneTime) {
  std::mt19937 random(4);
  Case spec = random_case({is_emulated() ? 256 : 16384}, "none");
  spec.flow.viscosity = 0;
  spec.initial.energy = 1e-12;
  spec.closure = {.type = "custom", .function = [&](Stage& stage) {
                    std::vector<double> force = stage.velocity();
                    std::ranges::generate(
                        force, [&] { return std::normal_distribution(0.0, 1e-3)(random); });
                    stage.set_force(force);
                  }};
  for (const std::string scheme : {"rk4", "ab2"}) {
    spec.time = {.end = 0.1, .dt = 0.001, .scheme = scheme};
    spec.output.every = 0.02;
    EXPECT_GT(energies_of(spec).back(), 1e-11);
  }
  EXPECT_EQ(warnings, "");
}

}  // namespace
}  // namespace mzles
