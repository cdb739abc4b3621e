// A scalar in the box, the plane and the channel, against exact and published values.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "src/analysis/statistics.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/flow.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class Carried : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Carried);

/// From a separate, literal implementation in NumPy.
TEST_P(Carried, AStratifiedRotatingVortexGivesTheReferenceValues) {
  const TemporaryFolder folder;
  for (const auto& [closure, energy, variance, c, scalar_c] :
       {std::tuple{"none", 0.175634, 0.117533, 0.0, 0.0},
        {"dynamic-tau", 0.166549, 0.099802, 0.25127, 0.27314},
        {"mixed-tau", 0.160739, 0.085749, 0.33488, 0.37275}}) {
    Case spec = completed(taylor_green_case(closure, 0.02));
    const auto theta = on_points(spec.flow, 1, [](int, double x, double, double z) {
      return std::sin(x + 1) * std::cos(2 * z);
    });
    spec.terms["flow.rotation"] = {0, 0.1, 0.2};
    spec.scalar = {.diffusivity = 1.0 / 800,
                   .gradient = {0, 0, 0.5},
                   .buoyancy = {0, 0, 0.5},
                   .path = folder.write("theta.npy", npy_bytes("(16, 16, 16)", theta))};
    Batch batch = advanced_batch(spec, 4, 1);
    const Statistics row = batch_statistics(batch, spec);
    const double error = c > 0 ? 1e-4 : 1e-6;
    EXPECT_NEAR(row.energy, energy, error);
    EXPECT_NEAR(row.column("scalar_variance"), variance, error);
    EXPECT_NEAR(row.closure_coefficient, c, error);
    EXPECT_NEAR(row.column("scalar_tau") / 2, scalar_c, error);
  }
}

/// A plane wave solves the full equations. Its frequency is N times the sine of the angle between k
/// and the vertical. It starts from rest, so that advection gives the adaptive step no scale.
TEST_P(Carried, AnInternalWaveHasItsFrequency) {
  for (Case spec : {random_case({8, 10, 3}, "none"), random_case({8, 10}, "none")}) {
    const auto axes = spec.flow.modes.size();
    spec.flow.viscosity = 0;
    spec.initial.energy = 0;
    spec.scalar = {.diffusivity = 0, .gradient = {0, 8, 0}, .buoyancy = {0, 0.5, 0}};
    spec.scalar.gradient.resize(axes);
    spec.scalar.buoyancy.resize(axes);
    const auto wave = [&](double time) {
      return on_points(spec.flow, 1, [&](int, double x, double y, double) {
        return std::cos(2 * 0.6 * time) * std::sin(3 * x + 4 * y);
      });
    };
    Simulation simulation(spec, hardware());
    simulation.set_scalar(wave(0));
    const double end = is_emulated() ? 0.2 : 2;
    simulation.advance_to(end);
    EXPECT_LT(distance(simulation.scalar(), wave(end)), axes == 3 ? 1e-6 : 3e-3);
  }
}

/// The uniform flow has no error, so only the scalar's can keep the step stable.
TEST_P(Carried, TheToleranceHoldsForTheScalarToo) {
  Case spec = random_case({24, 5}, "none");
  spec.flow.viscosity = 0;
  spec.scalar.diffusivity = 0;
  spec.time = {.tolerance = 1e-5};
  Simulation simulation(spec, hardware());
  simulation.set_velocity(on_points(spec.flow, 2, [](int i, double, double y, double) {
    return i == 0 ? 0.1 * std::sin(y) : 0;
  }));
  simulation.set_scalar(
      on_points(spec.flow, 1, [](int, double x, double, double) { return std::sin(11 * x); }));
  simulation.advance_to(is_emulated() ? 2 : 20);
  EXPECT_NEAR(simulation.statistics().column("scalar_variance"), 0.5, 1e-4);
}

TEST_P(Carried, ALayeringAtRestStaysAtRestInFewSteps) {
  Case spec = random_case({6, 9}, "none", {5, 7});
  spec.initial.energy = 0;
  spec.scalar = {.diffusivity = 0.1, .buoyancy = {0, 0.3}};
  Simulation simulation(spec, hardware());
  simulation.set_scalar(on_points(spec.flow, 1, [](int, double, double y, double) {
    return std::sin(6 * std::numbers::pi * y / 7);
  }));
  simulation.advance_to(1);
  EXPECT_LT(simulation.statistics().energy, 1e-28);
  EXPECT_LT(simulation.statistics().step, 20);
}

TEST_P(Carried, APassiveScalarLeavesTheVelocityAlone) {
  for (const Case& flow : {random_case({7, 6, 8}, "none"), random_case({12, 9}, "none"),
                           channel_case({6, 11, 6}, "none")}) {
    for (const std::string& closure : closure_names(flow.flow, true)) {
      Case spec = flow;
      spec.closure = {.type = closure};
      set_required_keys(spec.closure, 0.05);
      spec.time = {.dt = 0.01, .scheme = flow.time.scheme};
      const std::vector<double> alone = velocity_at(0.02, spec, one_thread);
      spec.scalar = {.diffusivity = 0.03, .source = 1, .variance = 2};
      EXPECT_LT(distance(velocity_at(0.02, spec, hardware()), alone), 1e-12) << to_toml(spec);
    }
  }
}

TEST_P(Carried, TheBudgetsOfVarianceAndEnergyClose) {
  Case channel = channel_case({6, 49, 6}, "none");
  channel.flow.viscosity = 0.05;
  channel.flow.wall_velocity = {0.3, -0.4};
  channel.scalar.walls = {2, 0.5};
  for (Case spec : {random_case({8, 9, 10}, "none"), channel}) {
    spec.scalar = {0.05, {0.3, -0.5, 0.2}, {0.1, 0.7, -0.3}, 0.4, spec.scalar.walls, {}, 0.5};
    for (const std::string closure : {"dynamic-tau", "smagorinsky"}) {
      spec.closure = {.type = closure};
      spec.time = {.dt = 1e-3, .scheme = spec.time.scheme};
      Simulation smoothed(spec, one_thread);  // a start is too rough for differences in time
      smoothed.advance_to(0.1);
      Simulation simulation(spec, hardware());
      simulation.set_velocity(smoothed.velocity());
      simulation.set_scalar(smoothed.scalar());
      const auto [row, rate_of] = row_and_rates(simulation, 1e-3);
      const double error = has_walls(spec.flow) ? 1e-5 : 1e-9;
      if (!has_walls(spec.flow) || closure != "dynamic-tau") {  // it is clipped in so smooth a flow
        EXPECT_GT(row.column("scalar_sgs_dissipation"), 10 * error);
      }
      EXPECT_NEAR(rate_of("scalar_variance"),
                  row.column("scalar_production") - row.column("scalar_dissipation") -
                      row.column("scalar_sgs_dissipation"),
                  error);
      EXPECT_NEAR(rate_of("energy"),
                  row.column("forcing_power") + row.column("buoyancy_flux") - row.dissipation -
                      row.sgs_dissipation,
                  error);
    }
  }
}

/// At Pr = 1, for a wavenumber on the whole gap, which is 2.
Case convection(double rayleigh, double wavenumber, Index along, Index across) {
  Case spec;
  spec.flow = {"channel", {along, across, 1}, {4 * std::numbers::pi / wavenumber, 2, 1}, 1};
  spec.initial.type = "laminar";
  spec.scalar = {
      .diffusivity = 1, .buoyancy = {0, rayleigh / 8, 0}, .walls = {1, 0}, .variance = 1e-12};
  spec.time = {.dt = 0.002, .scheme = "rk3"};
  return completed(spec);
}

/// Chandrasekhar (1961)
TEST_P(Carried, ConvectionSetsInAtItsRayleighNumber) {
  const auto growth = [&](double rayleigh) {
    const Case spec = convection(rayleigh, 3.1163, 3, 20);
    Batch early = advanced_batch(spec, 4, 2);
    Batch late = advanced_batch(spec, 5, 2);
    return std::log(batch_statistics(late, spec).energy / batch_statistics(early, spec).energy);
  };
  const double below = growth(1707);
  const double above = growth(1709);
  EXPECT_NEAR(1707 + 2 * below / (below - above), 1707.762, 0.005);
}

/// Wen, Goluskin and Doering (2022)
TEST_P(Carried, SteadyRollsHaveTheirNusseltNumber) {
  Case spec = convection(1e4, std::numbers::pi, 32, 29);
  const TemporaryFolder folder;
  spec.scalar.variance.reset();
  spec.scalar.path = folder.write(
      "rolls.npy",
      npy_bytes("(32, 29, 1)", on_points(spec.flow, 1, [](int, double x, double y, double) {
                  return (1 - y) / 2 + 0.1 * (1 - y * y) * std::cos(std::numbers::pi * x / 2);
                })));
  Batch batch = advanced_batch(spec, 6, 1);
  const Statistics row = batch_statistics(batch, spec);
  EXPECT_NEAR(row.column("nusselt"), 2.648664, 2e-6);
  EXPECT_NEAR(row.column("buoyancy_flux"), row.dissipation, 1e-6 * row.dissipation);
}

/// With a heat flux equal to the shear stress, and Pr = 1, theta+ is U+.
TEST_P(Carried, AHeatedLaminarChannelHasTheVelocitysProfile) {
  for (const std::string precision : {"double", "single"}) {
    Case spec;
    spec.flow = {"channel", {3, 12, 1}, {}, 0.1 * 1024, 5};
    spec.initial.type = "laminar";
    spec.scalar = {.diffusivity = spec.flow.viscosity, .source = -7 * 1024, .walls = {3, 3}};
    spec.time = {.dt = 1e-5, .scheme = "ab2"};
    spec.compute.precision = precision;
    Simulation simulation(spec, hardware());
    simulation.advance_to(1e-4);
    const ChannelAverages averages = simulation.channel_averages().value_or(ChannelAverages{});
    EXPECT_EQ(averages.profile.size(), 9);
    for (const ProfilePoint& point : averages.profile) {
      EXPECT_NEAR(point.scalar_plus, point.u_plus, 1e-5);
      EXPECT_NEAR(point.scalar, 3 - 35 * point.y * (2 - point.y), 1e-4);
    }
  }
}

TEST(ScalarKeys, WhatIsNotOfferedIsRefusedWithItsReason) {
  for (const auto& [file, word, fault] :
       {std::tuple{"burgers-les", "scalar.diffusivity=1", "needs an incompressible flow"},
        {"taylor-green", "scalar.buoyancy=0,1,0", "scalar.diffusivity is missing"},
        {"stratified", "scalar.gradient=1,2", "takes 3 finite numbers"},
        {"stratified", "scalar.walls=1,2", "is for a channel"},
        {"stratified", "closure.type=vreman", "with a scalar: it has no eddy diffusivity"},
        {"stratified", "closure.derivative=finite-difference", R"(must be "exact" with a scalar)"},
        {"heated-channel", "closure.pressure=true", "is not offered with a scalar"},
        {"heated-channel", "scalar.diffusivity=0", "scalar.diffusivity must be"},
        {"plane", "closure.type=mixed-tau", "in a plane: its eddy viscosity drains energy"}}) {
    const std::string path = MZLES_CASES "/" + std::string(file) + ".toml";
    const std::string setting = word;
    EXPECT_THAT([&] { load_case(path, {setting}); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(fault)));
  }
  EXPECT_FALSE(
      load_case(MZLES_CASES "/stratified.toml", {"scalar.diffusivity="}).scalar.diffusivity);
}

}  // namespace
}  // namespace mzles
