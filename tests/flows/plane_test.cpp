// Two-dimensional flow, against reference values, the box, and its two budgets.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "src/analysis/statistics.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class InAPlane : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(InAPlane);

/// From a separate implementation of the vorticity equation in NumPy, with
/// omega = 2 sin x sin y + cos(2x + y + 1) + sin(3y + 2) / 2.
TEST_P(InAPlane, ThreeWavesGiveTheReferenceValues) {
  const TemporaryFolder folder;
  for (const auto& [closure, energy, enstrophy, coefficient] :
       {std::tuple{"none", 0.297536, 0.744492, 0.0},
        {"dynamic-tau", 0.297515, 0.732647, 0.05604}}) {
    Case spec = random_case({32, 32}, closure);
    const auto start = on_points(spec.flow, 2, [](int i, double x, double y, double) {
      const double oblique = std::sin(2 * x + y + 1) / 5;
      return i == 0 ? std::sin(x) * std::cos(y) - oblique + std::cos(3 * y + 2) / 6
                    : 2 * oblique - std::cos(x) * std::sin(y);
    });
    spec.flow.viscosity = 0.001;
    spec.initial = {"file", folder.write("waves.npy", npy_bytes("(2, 32, 32)", start))};
    spec.time = {.dt = 0.02};
    spec = completed(spec);
    Batch batch = advanced_batch(spec, 6, 2);
    const Statistics row = batch_statistics(batch, spec);
    EXPECT_NEAR(row.energy, energy, 1e-6);
    EXPECT_NEAR(row.column("enstrophy"), enstrophy, 1e-6);
    EXPECT_NEAR(row.closure_coefficient, coefficient, 1e-5);
  }
}

/// Dynamic tau is left out, as the box has Germano's identity for the energy.
TEST_P(InAPlane, ItIsTheFlowOfABoxThatDoesNotVaryAlongZ) {
  for (const std::string closure : {"none", "t-model", "smagorinsky", "dynamic-smagorinsky"}) {
    Case plane = random_case({14, 11}, closure, {5, 7});
    Case box = random_case({14, 11, 1}, closure, {5, 7, 1e3});
    plane.time = box.time = {.dt = 0.02};
    Simulation flat(plane, hardware());
    Simulation deep(box, one_thread);
    std::vector<double> u = flat.velocity();
    u.resize(u.size() / 2 * 3);
    deep.set_velocity(u);
    flat.advance_to(0.1);
    deep.advance_to(0.1);
    u = deep.velocity();
    u.resize(u.size() / 3 * 2);
    EXPECT_LT(distance(flat.velocity(), u), 1e-13) << closure;
  }
}

TEST_P(InAPlane, TheBudgetOfEnstrophyCloses) {
  Case spec = random_case({14, 16}, "dynamic-tau", {6, 7});
  spec.terms = {{"flow.drag", {0.2}}, {"flow.hyperviscosity", {1e-7}}};
  spec.scalar = {.diffusivity = 0.02, .buoyancy = {0.3, 0.8}, .variance = 1};
  spec.time = {.dt = 0.01};
  for (const Case::Forcing& forcing : {Case::Forcing{0.3, 2.5},
                                       {.type = "linear", .amplitude = 0.3},
                                       {.type = "kolmogorov", .amplitude = 0.7}}) {
    spec.forcing = forcing;
    Simulation simulation(spec, hardware());
    simulation.advance_to(0.1);
    const auto [row, rate_of] = row_and_rates(simulation, 1e-3);
    EXPECT_GT(row.column("enstrophy_sgs_dissipation"), 0.01);
    EXPECT_NEAR(rate_of("enstrophy"),
                row.column("enstrophy_production") - row.column("enstrophy_dissipation") -
                    row.column("enstrophy_sgs_dissipation"),
                1e-7);
  }
}

TEST_P(InAPlane, TheTaylorGreenVortexOnlyDecays) {
  Case spec = random_case({6, 8}, "none", {2 * std::numbers::pi, std::numbers::pi});
  spec.initial = {"taylor-green"};
  Simulation simulation(spec, hardware());
  simulation.advance_to(0.5);
  const auto exact = on_points(spec.flow, 2, [](int i, double x, double y, double) {
    return std::exp(-0.025) *
           (i == 0 ? std::sin(x) * std::cos(2 * y) : -std::cos(x) * std::sin(2 * y) / 2);
  });
  EXPECT_LT(distance(simulation.velocity(), exact), 1e-13);
}

}  // namespace
}  // namespace mzles
