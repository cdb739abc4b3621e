// Drag, hyperviscosity and the kinds of forcing, against exact solutions and means.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "src/analysis/statistics.hpp"
#include "src/flows/geometry_of.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class Stirred : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Stirred);

/// A uniform flow, and a wave across it that does not advect itself.
std::vector<double> shear_wave(const Case::Flow& flow, double mean, double amplitude) {
  return on_points(flow, static_cast<int>(flow.modes.size()), [&](int i, double, double y, double) {
    return i == 0 ? mean + amplitude * std::sin(2 * y) : 0;
  });
}

TEST_P(Stirred, DragAndHyperviscosityAreExactAtAnyStep) {
  for (Case spec : {random_case({4, 7, 3}, "none"), random_case({4, 7}, "none")}) {
    for (const auto& [precision, error] : {std::pair{"double", 1e-14}, {"single", 1e-6}}) {
      spec.terms = {{"flow.drag", {0.3}},
                    {"flow.hyperviscosity", {0.002}},
                    {"flow.hyperviscosity_order", {3}}};
      spec.time = {.dt = 0.5};
      spec.compute.precision = precision;
      Simulation simulation(spec, hardware());
      simulation.set_velocity(shear_wave(spec.flow, 1, 1));
      const double rate = 0.01 * 4 + 0.3 + 0.002 * 64;
      EXPECT_NEAR(simulation.statistics().dissipation, 0.3 + rate / 2, error);
      simulation.advance_to(1);
      EXPECT_LT(
          distance(simulation.velocity(), shear_wave(spec.flow, std::exp(-0.3), std::exp(-rate))),
          error);
    }
  }
}

TEST_P(Stirred, LinearForcingMakesAllButTheMeanGrow) {
  Case spec = random_case({4, 7, 3}, "none");
  spec.forcing = {.type = "linear", .amplitude = 0.5};
  spec.time = {.dt = 0.05};
  Simulation simulation(spec, hardware());
  simulation.set_velocity(shear_wave(spec.flow, 1, 1));
  EXPECT_NEAR(simulation.statistics().column("forcing_power"), 0.25, 1e-14);
  simulation.advance_to(0.5);
  EXPECT_LT(distance(simulation.velocity(), shear_wave(spec.flow, 1, std::exp(0.23))), 1e-8);
}

TEST_P(Stirred, KolmogorovsForceTakesAFlowFromRestToItsLaminarSolution) {
  for (Case spec : {random_case({4, 7, 3}, "none"), random_case({4, 7}, "dynamic-tau")}) {
    for (const double speed : {1.0, 1e9}) {
      spec.flow.viscosity = 0.25 * speed;
      spec.initial.energy = 0;
      spec.forcing = {.wavenumber = 2, .type = "kolmogorov", .amplitude = 0.7 * speed * speed};
      spec.compute.precision = speed > 1 ? "single" : "double";
      Simulation simulation(spec, hardware());
      simulation.advance_to(1 / speed);
      const double amplitude = -0.7 * speed * std::expm1(-1);
      EXPECT_LT(distance(simulation.velocity(), shear_wave(spec.flow, 0, amplitude)), 1e-4 * speed);
      EXPECT_NEAR(
          simulation.statistics().column("forcing_power") / (0.35 * speed * speed * amplitude), 1,
          1e-4);
    }
  }
}

TEST_P(Stirred, AConstantPowerGoesIntoItsBandAlone) {
  Case spec = random_case({24}, "none");
  spec.flow.viscosity = 0;
  spec.initial.energy = 1e-12;  // so weak that advection does nothing
  spec.forcing = {.power = 1e-12, .wavenumber = 5, .lowest_wavenumber = 3};
  spec.time = {.dt = 0.01};
  Simulation simulation(spec, hardware());
  const std::vector<double> before = simulation.statistics().spectra.energy;
  simulation.advance_to(0.1);
  const std::vector<double> after = simulation.statistics().spectra.energy;
  const double in_band = before[3] + before[4] + before[5];
  for (std::size_t k = 1; k < before.size(); ++k) {
    EXPECT_NEAR(after[k] / before[k], 3 <= k && k <= 5 ? 1 + 1e-13 / in_band : 1, 1e-4) << k;
  }
}

/// Of members that differ in their seeds, and are too weak for advection to matter.
double mean_energy(Case spec, int members, double time, const Hardware& hardware) {
  spec.initial.energy = 0;
  std::vector cases(members, spec);
  for (int member = 0; member < members; ++member) {
    cases[member].forcing.seed = member;
  }
  Batch batch = started_batch(cases, hardware);
  batch.advance_to(time);
  batch.engine().start_download(FieldName::state);
  double sum = 0;
  for (int member = 0; member < members; ++member) {
    sum += batch.engine().finish_download(FieldName::state, member).energy();
  }
  return sum / members;
}

TEST(RandomForcing, ItsMeanPowerIsTheGivenOneWhateverTheStep) {
  constexpr double power = 1e-10;
  for (Case spec :
       {random_case({40}, "none"), random_case({12, 12}, "none"), random_case({8, 8, 8}, "none")}) {
    spec.flow.viscosity = 0;
    spec.forcing = {
        .power = power, .wavenumber = spec.flow.modes.size() == 1 ? 15 : 3.5, .type = "random"};
    for (const Case::Time& time : {Case::Time{.dt = 1}, {.dt = 0.05, .scheme = "ab2"}}) {
      spec.time = time;
      spec.terms = {};
      EXPECT_NEAR(mean_energy(spec, 200, 2, one_thread) / power, 2, 0.12);
      // Ornstein and Uhlenbeck's process
      spec.terms["flow.drag"] = {2};
      EXPECT_NEAR(mean_energy(spec, 200, 2, one_thread) / power, -std::expm1(-8) / 4, 0.015);
    }
  }
}

TEST_P(Stirred, ARandomForceIsRealAndSolenoidalAndDoesNotDependOnTheBatch) {
  Case spec = random_case({6, 7, 6}, "none");
  spec.forcing = {
      .power = 1, .wavenumber = 2.1, .type = "random", .lowest_wavenumber = 1.5, .seed = 7};
  spec.initial.energy = 0;
  spec.time = {.dt = 0.01};
  Case other = spec;
  other.forcing.seed = 8;
  Batch alone = started_batch({spec}, hardware());
  Batch both = started_batch({other, spec}, hardware());
  alone.advance_to(0.01);
  both.advance_to(0.01);
  const Spectrum u = state_of(alone);
  both.engine().start_download(FieldName::state);
  EXPECT_GT(distance(both.engine().finish_download(FieldName::state, 0), u), 1e-3);
  EXPECT_EQ(distance(both.engine().finish_download(FieldName::state, 1), u), 0);
  EXPECT_LT(divergence(u, geometry_of(spec.flow)), 1e-16);
  u.for_each([&](int i, Index nx, Index ny, Index nz) {
    const Index square = nx * nx + ny * ny + nz * nz;
    const Complex<double> value = u.at(i, nx, ny, nz);
    EXPECT_TRUE(square == 3 || square == 4 || inner(value, value) == 0);
    const Complex<double> gap =
        nz > 0 ? Complex<double>{} : value - conjugate(u.at(i, -nx, -ny, 0));
    EXPECT_LT(inner(gap, gap), 1e-32);
  });
}

TEST(ForcingKeys, WhatMakesNoSenseIsRefusedWithItsReason) {
  using Words = std::vector<std::string>;
  for (const auto& [file, words, fault] :
       {std::tuple{"forced", Words{"forcing.type=linear"}, "forcing.amplitude is missing"},
        {"kolmogorov", {"forcing.wavenumber=2.5"}, "must be a resolved wave along y"},
        {"kolmogorov", {"forcing.wavenumber=16"}, "1 to 15 times 1"},
        {"burgers-les", {"forcing.type=kolmogorov", "forcing.amplitude=1"}, "has no y"},
        {"taylor-green", {"forcing.amplitude=1"}, "forcing.type is missing"},
        {"taylor-green", {"forcing.type=random"}, "forcing.power is missing"},
        {"forced", {"forcing.lowest_wavenumber=3"}, "is above forcing.wavenumber"},
        {"forced", {"flow.hyperviscosity_order=2"}, "flow.hyperviscosity is missing"},
        {"forced", {"flow.hyperviscosity=1", "flow.hyperviscosity_order=2.5"}, "whole number"},
        {"forced", {"flow.hyperviscosity=1", "flow.hyperviscosity_order=16"}, "at a rate beyond"},
        {"couette", {"flow.drag=1"}, "is for the periodic flows"}}) {
    const std::string path = MZLES_CASES "/" + std::string(file) + ".toml";
    const Words& overrides = words;
    EXPECT_THAT([&] { load_case(path, overrides); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(fault)));
  }
  EXPECT_EQ(to_toml(load_case(MZLES_CASES "/plane.toml", {"forcing.power="})).find("forcing"),
            std::string::npos);
}

}  // namespace
}  // namespace mzles
