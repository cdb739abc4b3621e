// What a program can do with a simulation and a field of its own: a closure, a velocity, the terms.
#include <gmock/gmock.h>

#include <random>

#include "mzles/field_terms.hpp"
#include "src/fields/grid_transform.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class OwnCode : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(OwnCode);

std::vector<Case> small_cases() {
  return {random_case({15}, "none"), random_case({6, 5, 8}, "none", {5, 6, 7}),
          channel_case({4, 9, 6}, "none")};
}

void tau_model(Stage& stage) {
  std::vector<double> force = stage.plql();
  for (double& value : force) {
    value *= 0.15;
  }
  stage.set_force(force);
}

Case with_function(Case spec, const CustomClosure& function) {
  spec.closure = {.type = "custom", .function = function};
  return spec;
}

TEST_P(OwnCode, ACustomTauModelIsTheBuiltInOne) {
  for (Case spec : small_cases()) {
    for (const auto& [precision, tolerance] : {std::pair{"double", 1e-13}, {"single", 1e-4}}) {
      spec.compute.precision = precision;
      spec.closure = {.type = "tau-model", .tau = 0.3};
      EXPECT_LT(distance(velocity_at(0.3, with_function(spec, tau_model), hardware()),
                         velocity_at(0.3, spec, one_thread)),
                tolerance);
    }
  }
}

TEST_P(OwnCode, WithoutPlqlTheResolvedTermIsStillFormed) {
  const auto drag = [](Stage& stage) {
    std::vector<double> force = stage.velocity();
    std::ranges::transform(force, force.begin(), std::negate{});
    stage.set_force(force);
  };
  for (const Case& spec : small_cases()) {
    const Statistics own = Simulation(with_function(spec, drag), hardware()).statistics();
    EXPECT_NEAR(own.sgs_dissipation, 2 * own.energy, 1e-12);
    EXPECT_LT(
        distance(own.spectra.transfer, Simulation(spec, one_thread).statistics().spectra.transfer),
        1e-13);
  }
}

TEST_P(OwnCode, AStepWhoseClosureThrowsIsTakenBack) {
  for (const Case& spec : small_cases()) {
    int calls = 0;
    const auto fails_once = [&](Stage& stage) {
      if (++calls != 3) {
        tau_model(stage);
      }
    };
    Simulation simulation(with_function(spec, fails_once), hardware());
    EXPECT_THAT([&] { simulation.advance_to(0.1); },
                ThrowsMessage<InputError>(HasSubstr("gave no force")));
    EXPECT_EQ(simulation.time(), 0);
    simulation.advance_to(0.1);
    EXPECT_EQ(simulation.velocity(), velocity_at(0.1, with_function(spec, tau_model), hardware()));
  }
}

TEST_P(OwnCode, AnAssignedVelocityActsAsAStart) {
  for (Case spec : small_cases()) {
    spec.time.scheme = "ab2";
    spec.time.dt = 1.0 / 64;
    spec.time.cfl.reset();
    Case other = spec;
    other.initial.seed = 99;
    Simulation simulation(other, hardware());
    simulation.advance_to(2.0 / 64);
    simulation.set_velocity(Simulation(spec, one_thread).velocity());
    simulation.advance_to(5.0 / 64);
    EXPECT_LT(distance(simulation.velocity(), velocity_at(3.0 / 64, spec, one_thread)), 1e-12);
    EXPECT_THAT([&] { simulation.set_velocity(std::vector(7, 1.0)); },
                ThrowsMessage<InputError>(HasSubstr("the velocity has 7 values")));
  }
}

TEST_P(OwnCode, TheTermsOfAFieldAreItsDirectSums) {
  const Case spec = random_case({8, 7, 10}, "none", {5, 6, 7});
  const Geometry geometry = geometry_of(spec.flow);
  Geometry coarse = geometry;
  coarse.modes = {5, 4, 6};
  const auto values = [](const Spectrum& field, const Geometry& grid) {
    return GridTransform(grid, 1).to_grid(field, 3);
  };
  const Spectrum u = starting_field(spec);
  const Spectrum cut = u.resized(coarse.resolved());
  const Spectrum subgrid = plus(direct_bilinear(u, u, geometry, cut.band()), -1,
                                direct_bilinear(cut, cut, geometry, cut.band()));
  const std::vector<double> given = values(u, geometry);
  FieldTerms terms(spec.flow.modes, spec.flow.length, hardware());
  for (int call = 0; call < 2; ++call) {
    EXPECT_LT(distance(terms.plql(given), values(direct_plql(u, geometry), geometry)), 1e-11);
    EXPECT_LT(distance(terms.nonlinear_term(given),
                       values(direct_bilinear(u, u, geometry, u.band()), geometry)),
              1e-12);
    EXPECT_LT(distance(terms.subgrid_term(given, {5, 4, 6}), values(subgrid, coarse)), 1e-12);
  }
}

TEST(GridTransform, AnyThreadsAndEitherOrderGiveTheSameBits) {
  std::mt19937 random(5);
  for (const Geometry& geometry : {Geometry{{37, 30, 25}}, Geometry{{41, 1, 32}, {}, 19}}) {
    const auto [count_x, count_y, count_z] = geometry.points();
    std::vector<double> noise(static_cast<std::size_t>(count_x * count_y * count_z));
    std::ranges::generate(noise, [&] { return std::normal_distribution<>()(random); });
    Spectrum field(1, geometry);
    GridTransform(geometry, 3).from_grid(noise.data(), field, 0);
    const std::vector<double> values = GridTransform(geometry, 1).to_grid(field, 1);
    EXPECT_EQ(GridTransform(geometry, 3).to_grid(field, 1), values);
    const std::vector<double> reversed =
        GridTransform(geometry.points(), field.band(), field.layers(), true, 2).to_grid(field, 1);
    for (Index i = 0; i < std::ssize(values); ++i) {
      const Index x = i / count_z / count_y;
      ASSERT_EQ(reversed[x + count_x * (i / count_z % count_y + count_y * (i % count_z))],
                values[i]);
    }
    Spectrum again(1, geometry);
    GridTransform(geometry, 1).from_grid(values.data(), again, 0);
    EXPECT_LT(distance(again, field), 1e-15);
  }
}

}  // namespace
}  // namespace mzles
