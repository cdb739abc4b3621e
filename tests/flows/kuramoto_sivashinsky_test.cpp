// The Kuramoto-Sivashinsky equation against its linear waves and a separate implementation.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using std::numbers::pi;

class KuramotoSivashinskyFlow : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(KuramotoSivashinskyFlow);

Case flame(std::int64_t modes, double length, double viscosity = 1) {
  Case spec;
  spec.flow = {"kuramoto-sivashinsky", {modes}, {length}, viscosity};
  spec.initial.type = "sine";
  return spec;
}

template <class Shape>
Simulation started(const Case& spec, const Hardware& hardware, const Shape& shape) {
  Simulation simulation(spec, hardware);
  const Index modes = spec.flow.modes[0];
  simulation.set_velocity(sampled(1, {1, 1, modes}, [&](int, double, double, double i) {
    return shape(2 * pi * i / static_cast<double>(modes));
  }));
  return simulation;
}

/// The fastest wave is in the first pack of lanes, whose last lane does not change at all.
TEST_P(KuramotoSivashinskyFlow, WeakWavesGrowAndDecayAtTheirRates) {
  for (const double dt : {0.01, 4.0}) {
    Case spec = flame(24, 14 * pi / std::numbers::sqrt2, 0.5);
    spec.time.dt = dt;
    const auto waves = [&](double time) {
      return [time](double angle) {
        double u = 0;
        for (const int n : {1, 5, 7, 8}) {
          const double k2 = 2.0 * n * n / 49;
          u += 1e-14 * std::exp((k2 - 0.5 * k2 * k2) * time) * std::sin(n * angle + n);
        }
        return u;
      };
    };
    Simulation simulation = started(spec, hardware(), waves(0));
    simulation.advance_to(std::min(4.0, 10 * dt));
    EXPECT_LT(distance(simulation.velocity(),
                       started(spec, one_thread, waves(simulation.time())).velocity()),
              1e-25);
  }
}

/// The value is from a literal implementation in NumPy, converged in the step.
TEST(KuramotoSivashinsky, TheEnergyIsTheReferenceWithAShortStepAndCloseWithTheDefault) {
  for (const auto& [dt, precision, error] : {std::tuple{std::optional(0.005), "double", 1e-8},
                                             {std::nullopt, "double", 1e-4},
                                             {0.005, "single", 1e-4}}) {
    Case spec = flame(32, 22);
    spec.time.dt = dt;
    spec.compute.precision = precision;
    Simulation simulation =
        started(spec, one_thread, [](double a) { return std::cos(a) * (1 + std::sin(a)); });
    simulation.advance_to(30);
    EXPECT_NEAR(simulation.statistics().energy, 0.43800394, error) << precision;
  }
}

TEST_P(KuramotoSivashinskyFlow, TheBudgetOfARowCloses) {
  for (const std::string closure : {"none", "dynamic-tau", "mixed-tau"}) {
    Case spec = random_case({24}, closure, {30});
    spec.flow = flame(24, 30, 0.7).flow;
    spec.initial.peak_wavenumber = 0.8;
    spec.time = {.dt = 1e-4};
    Simulation simulation(spec, hardware());
    const auto row_at = [&](double time) {
      simulation.advance_to(time);
      return simulation.statistics();
    };
    const std::array rows{row_at(1e-3), row_at(1.1e-3), row_at(1.2e-3)};
    EXPECT_NEAR((rows[2].energy - rows[0].energy) / 2e-4,
                rows[1].column("forcing_power") - rows[1].dissipation - rows[1].sgs_dissipation,
                1e-5 * rows[1].dissipation);
  }
}

/// From a start that is far below the flow's own speed, in units that are far from 1.
TEST(KuramotoSivashinsky, ARunFromNoiseSaturatesInSinglePrecisionWithoutAFalseBlowUp) {
  const TemporaryFolder folder;
  run(load_case(MZLES_CASES "/kuramoto-sivashinsky.toml",
                {"flow.length=1e8", "flow.viscosity=1e12", "initial.peak_wavenumber=7e-7",
                 "initial.energy=1e-34", "time.end=3e14", "output.every=1e12",
                 "output.fields_every=", "compute.precision=single"}),
      {folder / "run", IfUsed::refuse, one_thread});
  EXPECT_THAT(1e12 * columns_of(folder / "run/history.csv")["energy"].back(),
              testing::AllOf(testing::Gt(0.5), testing::Lt(1.2)));
}

TEST(KuramotoSivashinsky, ItNeedsAViscosity) {
  EXPECT_THAT([] { completed(flame(32, 22, 0)); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("flow.viscosity must be")));
}

}  // namespace
}  // namespace mzles
