// Couette flow and a channel that nothing drives, against exact solutions.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "src/analysis/statistics.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class MovingWalls : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(MovingWalls);

Case between_walls(const std::vector<double>& speeds) {
  Case spec;
  spec.flow = {.type = "channel", .modes = {3, 21, 1}, .viscosity = 0.1, .wall_velocity = speeds};
  spec.initial.type = "laminar";
  spec.time.scheme = "rk3";
  return completed(spec);
}

/// The line between the walls stays, and a sine on top of it decays.
TEST_P(MovingWalls, AFlowRelaxesToCouettesLine) {
  for (const auto& [lower, upper] : {std::pair{-1.0, 2.0}, {0.0, 0.0}}) {
    for (const auto& [precision, error] : {std::pair{"double", 2e-4}, {"single", 2e-4}}) {
      Case spec = between_walls({lower, upper});
      spec.compute.precision = precision;
      const auto profile = [&, low = lower, high = upper](double time) {
        return on_points(spec.flow, 3, [&](int i, double, double y, double) {
          using std::numbers::pi;
          const double sine = std::exp(-0.1 * pi * pi * time) * std::sin(pi * y);
          return i == 0 ? (low * (1 - y) + high * (1 + y)) / 2 + sine : 0;
        });
      };
      spec.time.cfl = 0.3;
      Simulation simulation(spec, hardware());
      simulation.set_velocity(profile(0));
      simulation.advance_to(0.5);
      EXPECT_LT(distance(simulation.velocity(), profile(0.5)), error);
    }
  }
}

TEST_P(MovingWalls, CouetteAndPoiseuilleAddUp) {
  for (const bool holds_flow_rate : {false, true}) {
    Case spec = between_walls({1, 4});
    // U = 2.5 + 1.5 y + (1 - y^2) / 5
    (holds_flow_rate ? spec.flow.bulk_velocity : spec.flow.re_tau) =
        holds_flow_rate ? 2.5 + 0.4 / 3 : 2;
    spec.time = {.dt = 0.05, .scheme = "rk3"};
    Simulation simulation(spec, hardware());
    simulation.advance_to(0.2);
    const Statistics row = simulation.statistics();
    EXPECT_NEAR(row.dissipation, 0.1 * (2.25 + 0.16 / 3), 1e-12);
    EXPECT_NEAR(row.column("forcing_power"), row.dissipation, 1e-12);
    EXPECT_NEAR(row.re_tau, std::sqrt(15), 1e-11);
    const ChannelAverages averages = simulation.channel_averages().value_or(ChannelAverages{});
    EXPECT_GT(averages.profile.size(), 30);
    for (const ProfilePoint& point : averages.profile) {
      const double y = point.y - 1;
      EXPECT_NEAR(point.u_plus, (1.5 * point.y + (1 - y * y) / 5) / std::sqrt(0.15), 1e-11);
    }
  }
}

TEST_P(MovingWalls, WallsThatMoveTogetherOnlyChangeTheFrame) {
  Case still = channel_case({6, 13, 6}, "dynamic-tau");
  still.time = {.dt = 0.002};
  Case moving = still;
  moving.flow.wall_velocity = {0.5, 0.5};
  moving.flow.bulk_velocity = 1.5;
  std::vector<Statistics> rows;
  for (const Case& spec : {still, moving}) {
    Simulation simulation(spec, hardware());
    simulation.advance_to(0.01);
    rows.push_back(simulation.statistics());
  }
  for (const std::string name : {"fluctuation_energy", "dissipation", "re_tau"}) {
    EXPECT_NEAR(rows[1].column(name) / rows[0].column(name), 1, 1e-6) << name;
  }
}

}  // namespace
}  // namespace mzles
