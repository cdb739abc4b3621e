// Flows in which advection is not what limits the step.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class StepSize : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(StepSize);

double energy_at(double time, const Case& spec, const Hardware& hardware) {
  Simulation simulation(spec, hardware);
  simulation.advance_to(time);
  return simulation.statistics().energy;
}

TEST_P(StepSize, ForcingPutsInItsPowerHoweverWeakTheStart) {
  Case spec = random_case({12}, "none");
  spec.flow.viscosity = 0;
  spec.initial.energy = 1e-18;
  spec.forcing = {0.1, 2.5};
  for (const std::string scheme : {"rk4", "ab2", "ab3"}) {
    for (const std::string precision : {"double", "single"}) {
      for (const Case::Time& time :
           {Case::Time{.start = 9, .dt = 0.02}, {.start = 9, .cfl = 0.5}}) {
        spec.time = time;
        spec.time.end = 9.2;
        spec.time.scheme = scheme;
        spec.compute.precision = precision;
        EXPECT_NEAR(energy_at(9.2, spec, hardware()) / 0.02, 1, 0.01) << to_toml(spec);
      }
    }
  }
  spec.time = {.start = 9, .end = 9.2, .tolerance = 1e-3};
  EXPECT_NEAR(energy_at(9.2, spec, hardware()) / 0.02, 1, 0.01);
  spec.initial.energy = 1e-60;
  EXPECT_THAT([&] { Simulation(spec, hardware()); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("a start that is so weak")));
}

TEST(OneStep, IsOfTimeDtEvenIfForcingCutsItIntoParts) {
  Case spec = random_case({12}, "none");
  spec.initial.energy = 1e-8;
  spec.forcing = {0.1, 2.5};
  spec.time = {.dt = 0.02};
  Simulation simulation(spec, one_thread);
  simulation.step();
  EXPECT_EQ(simulation.time(), 0.02);
}

TEST_P(StepSize, AnAdaptiveStepFollowsAFastViscousDecay) {
  Case spec = random_case({32}, "none");
  spec.flow.viscosity = 10;
  spec.initial.slope = 4;
  spec.time = {.dt = 1e-4};
  const double expected = energy_at(0.3, spec, one_thread);
  for (const std::string scheme : {"rk4", "ab2", "ab3"}) {
    spec.time = {.cfl = 0.5, .scheme = scheme};
    EXPECT_NEAR(energy_at(0.3, spec, hardware()) / expected, 1, 0.01) << scheme;
  }
  spec.time = {.tolerance = 1e-3};
  EXPECT_NEAR(energy_at(0.3, spec, hardware()) / expected, 1, 0.01);
}

/// u = a(t) sin y along x, which has no nonlinear term, under the force fit(t) sin y.
double shear_after(double time, Case spec, const std::function<double(double)>& fit,
                   const Hardware& hardware) {
  const std::vector<double> shape = sampled(3, {1, 4, 1}, [](int i, double, double j, double) {
    return i == 0 ? std::sin(j * std::numbers::pi / 2) : 0;
  });
  spec.closure.type = "custom";
  spec.closure.function = [&](Stage& stage) {
    std::vector<double> force = shape;
    std::ranges::for_each(force, [&](double& value) { value *= fit(stage.time()); });
    stage.set_force(force);
  };
  Simulation simulation(spec, hardware);
  simulation.set_velocity(std::vector<double>(shape.size()));
  simulation.advance_to(time);
  return simulation.velocity().at(1);
}

TEST_P(StepSize, AGivenForceBoundsTheStepOfAFluidAtRest) {
  constexpr double nu = 0.2;
  Case spec = random_case({1, 4, 1}, "none");
  spec.flow.viscosity = nu;
  for (const auto& [time, update] : {std::pair{Case::Time{}, "stage"},
                                     {{.scheme = "ab3"}, "stage"},
                                     {{}, "step"},
                                     {{.tolerance = 1e-3}, "stage"},
                                     {{.tolerance = 1e-3}, "step"}}) {
    spec.time = time;
    spec.closure.update = update;
    const auto after = [&](const auto& fit) { return shear_after(4, spec, fit, hardware()); };
    EXPECT_NEAR(after([](double t) { return 1e-3 * std::sin(2 * t); }),
                1e-3 * (nu * std::sin(8) - 2 * std::cos(8) + 2 * std::exp(-4 * nu)) / (4 + nu * nu),
                3e-6)
        << to_toml(spec);
    EXPECT_NEAR(after([](double t) { return t > 2 ? 1.0 : 0.0; }), -std::expm1(-2 * nu) / nu, 0.03)
        << to_toml(spec);
  }
}

/// The force multiplier(k) u in Burgers, by direct sums.
CustomClosure multiplying_by(const std::function<Complex<double>(double)>& multiplier) {
  return [multiplier](Stage& stage) {
    const std::vector<double> u = stage.velocity();
    const Index count = std::ssize(u);
    std::vector<double> force(u.size());
    for (Index shift = 0; shift < count; ++shift) {
      double weight = 0;
      for (Index k = 1; 2 * k < count; ++k) {
        const double angle =
            2 * std::numbers::pi * static_cast<double>(k * shift) / static_cast<double>(count);
        weight +=
            2 * rotated(multiplier(static_cast<double>(k)), std::cos(angle), std::sin(angle)).re;
      }
      for (Index i = 0; i < count; ++i) {
        force[(i + shift) % count] += weight * u[i] / static_cast<double>(count);
      }
    }
    stage.set_force(force);
  };
}

TEST_P(StepSize, AGivenDampingNeedsNoStatedStiffness) {
  Case spec = burgers_case("none", 0.01);
  spec.flow = {"burgers", {32}, {}, 0.51};
  const double expected = energy_at(2, spec, one_thread);
  spec.flow.viscosity = 0.01;
  spec.closure = {.type = "custom", .function = multiplying_by([](double k) {
                                      return Complex<double>{-0.5 * k * k, 0};
                                    })};
  for (const Case::Time& time : {Case::Time{}, {.scheme = "ab3"}, {.tolerance = 1e-3}}) {
    for (const std::string precision : {"double", "single"}) {
      spec.time = time;
      spec.compute.precision = precision;
      EXPECT_NEAR(energy_at(2, spec, hardware()) / expected, 1, 1e-3) << to_toml(spec);
    }
  }
}

TEST_P(StepSize, AForceThatDrainsNothingStillActsOnceAStep) {
  Case spec = burgers_case("none", 0.002);
  const std::vector<double> plain = velocity_at(0.4, spec, one_thread);
  constexpr double speed = std::numbers::pi / 8 / 0.4;  // a cell in that time
  spec.closure = {.type = "custom", .update = "step", .function = multiplying_by([](double k) {
                                                        return Complex<double>{0, -speed * k};
                                                      })};
  std::vector<double> moved = velocity_at(0.4, spec, hardware());
  std::ranges::rotate(moved, moved.begin() + 1);
  EXPECT_LT(distance(moved, plain), 2e-3);
}

TEST(WeakField, CanBeAssignedInTheMiddleOfAForcedRun) {
  Case spec = random_case({12}, "none");
  spec.flow.viscosity = 0;
  spec.forcing = {0.1, 2.5};
  Simulation simulation(spec, one_thread);
  simulation.advance_to(1);
  std::vector<double> u = simulation.velocity();
  std::ranges::for_each(u, [](double& value) { value *= 1e-12; });
  simulation.set_velocity(u);
  simulation.advance_to(1.2);
  EXPECT_NEAR(simulation.statistics().energy, 0.02, 1e-6);
}

}  // namespace
}  // namespace mzles
