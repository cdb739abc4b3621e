// The Coriolis force against an inertial wave and the laminar Ekman flow.
#include <gmock/gmock.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "src/analysis/statistics.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using std::numbers::pi;

class Rotating : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Rotating);

/// A helical wave along k = (1, 2, 2) solves the full equations at any amplitude. It turns at the
/// frequency 2 Omega . k / |k|.
std::vector<double> inertial_wave(double amplitude, double phase) {
  const std::array<double, 3> first{2.0 / 3, 1.0 / 3, -2.0 / 3};
  const std::array<double, 3> second{-2.0 / 3, 2.0 / 3, -1.0 / 3};  // k / |k| x first
  return sampled(3, {4, 6, 6}, [&](int i, double x, double y, double z) {
    const double angle = 2 * pi * (x / 4 + 2 * y / 6 + 2 * z / 6) + phase;
    return amplitude * (first[i] * std::cos(angle) - second[i] * std::sin(angle));
  });
}

TEST_P(Rotating, AnInertialWaveHasItsFrequency) {
  struct Trial {
    Case::Time time;
    const char* precision;
    double speed;
    double error;
  };
  for (const Trial& trial : {Trial{{.dt = 0.01}, "double", 1, 1e-8},
                             {{.dt = 0.002, .scheme = "ab3"}, "double", 1, 1e-6},
                             {{}, "double", 1e-9, 1e-5},  // rotation alone bounds the step
                             {{.dt = 1e-8}, "single", 1e6, 1e-5}}) {
    const double rate = std::max(trial.speed, 1.0);
    Case spec = random_case({4, 6, 6}, "none");
    spec.flow.viscosity = 0.02 * rate;
    spec.terms["flow.rotation"] = {0.5 * rate, -rate, 3 * rate};
    spec.time = trial.time;
    spec.compute.precision = trial.precision;
    Simulation simulation(spec, hardware());
    simulation.set_velocity(inertial_wave(trial.speed, 0));
    EXPECT_NEAR(simulation.statistics().column("inverse_rossby") * trial.speed / rate,
                2 * std::sqrt(10.25) / 3, 1e-6);
    const double time = is_emulated() ? 0.04 : 0.4;
    simulation.advance_to(time / rate);
    EXPECT_LT(distance(simulation.velocity(),
                       inertial_wave(trial.speed * std::exp(-0.18 * time), 3 * time)),
              trial.error * trial.speed)
        << to_toml(spec);
  }
}

TEST_P(Rotating, AMeanFlowTurnsAtTwiceTheRate) {
  Case spec = random_case({4, 4, 4}, "dynamic-tau");
  spec.closure.update = "step";
  spec.terms["flow.rotation"] = {0, 0, 2};
  spec.time = {.dt = 0.01};
  const auto uniform = [](double angle) {
    return sampled(3, {4, 4, 4}, [=](int i, double, double, double) {
      return std::array{std::cos(angle), -std::sin(angle), 0.5}[i];
    });
  };
  Simulation simulation(spec, hardware());
  simulation.set_velocity(uniform(0));
  simulation.advance_to(0.1);
  EXPECT_LT(distance(simulation.velocity(), uniform(0.4)), 1e-8);
}

/// U + iW = (i G / 2 Omega) (1 - cosh(lambda y) / cosh(lambda)), with lambda^2 = -2 i Omega / nu.
TEST_P(Rotating, AChannelSettlesToTheEkmanFlow) {
  constexpr Index count = 25;
  const std::complex<double> lambda = std::sqrt(std::complex(0.0, -2 * 3 / 0.5));
  const std::complex<double> bulk = std::complex(0.0, 1.0 / 6) * (1.0 - std::tanh(lambda) / lambda);
  for (const bool holds_flow_rate : {false, true}) {
    Case spec;
    spec.flow = {"channel", {3, count, 1}, {}, 0.5};
    (holds_flow_rate ? spec.flow.bulk_velocity : spec.flow.re_tau) =
        holds_flow_rate ? bulk.real() : 2;
    spec.terms["flow.rotation"] = {0, 3, 0};
    spec.initial.type = "laminar";
    spec.time = {.dt = 0.01, .scheme = holds_flow_rate && !is_emulated() ? "ab2" : "rk3"};
    spec = completed(spec);
    Batch batch = advanced_batch(spec, 20, 3);
    const Spectrum state = state_of(batch);
    for (const double y : {-0.9, 0.0, 0.4}) {
      std::complex<double> found;
      for (Index n = 0; n < count; ++n) {
        found += std::complex(state.at(0, 0, n, 0).re, state.at(2, 0, n, 0).re) *
                 std::cos(static_cast<double>(n) * std::acos(y));
      }
      EXPECT_LT(std::abs(found - std::complex(0.0, 1.0 / 6) *
                                     (1.0 - std::cosh(lambda * y) / std::cosh(lambda))),
                1e-9);
    }
    const Statistics row = batch_statistics(batch, spec);
    EXPECT_NEAR(row.column("forcing_power"), bulk.real(), 1e-8);
    EXPECT_NEAR(row.dissipation, bulk.real(), 1e-8);
  }
}

TEST(Rotation, ItTakesThreeNumbersAndThreeDimensions) {
  for (const auto& [file, value, fault] :
       {std::tuple{"/taylor-green.toml", "2", "flow.rotation takes 3 finite numbers, not [2]"},
        {"/taylor-green.toml", "[0, nan, 1]", "takes 3 finite numbers"},
        {"/burgers-les.toml", "0,0,1", "flow.rotation needs three dimensions"}}) {
    const std::string path = std::string(MZLES_CASES) + file;
    const std::string setting = std::string("flow.rotation=") + value;
    EXPECT_THAT([&] { load_case(path, {setting}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(fault)));
  }
}

}  // namespace
}  // namespace mzles
