// What defines each rule of the gradient. The Python tests hold their terms to NumPy.
#include <gtest/gtest.h>

#include <random>

#include "src/closures/amd.hpp"
#include "src/closures/vreman.hpp"
#include "src/closures/wale.hpp"

namespace mzles {
namespace {

template <class Rule, class Real = double>
Real viscosity_of(const Gradient<Real>& g, const Cell<Real>& cell = {{1, 1, 1}, 1}) {
  return GradientFlux<Rule, Box, Real>{cell}.peak(without_dv_dy(g));
}

/// The power of y at a wall with no slip, where u and w grow like y, and v like y^2.
template <class Rule>
double power_at_a_wall(double width_in_y) {
  const auto at = [&](double y) {
    return viscosity_of<Rule>(
        {-0.9 * y, 2, 0.4 * y, 0.7 * y * y, 0.6 * y, 0.2 * y * y, 0.5 * y, -0.3, 0.3 * y},
        {{1, width_in_y, 1}, 1});
  };
  return std::log10(at(1e-3) / at(1e-4));
}

TEST(GradientViscosity, FallsAtAWallAsItsPaperSays) {
  EXPECT_NEAR(power_at_a_wall<Vreman>(1), 1, 0.01);
  EXPECT_NEAR(power_at_a_wall<Wale>(1), 3, 0.01);
  EXPECT_NEAR(power_at_a_wall<Amd>(0), 3, 0.01);  // once the cells are flat
}

TEST(GradientViscosity, AmdAloneVanishesInRotationAndInTwoDimensions) {
  const Gradient<double> rotation{0, 1, 0, -1, 0, 0, 0, 0, 0};
  EXPECT_NEAR(viscosity_of<Vreman>(rotation), std::sqrt(0.5), 1e-15);
  EXPECT_NEAR(viscosity_of<Wale>(rotation), std::pow(2.0 / 3, 0.25), 1e-15);
  EXPECT_EQ(viscosity_of<Amd>(rotation), 0);
  EXPECT_NEAR(viscosity_of<Amd>({0.3, 1.1, 0, -0.4, -0.3, 0, 0, 0, 0}), 0, 1e-15);
}

template <class Rule>
void expect_degree_one() {
  std::mt19937 random(3);
  std::uniform_real_distribution<float> entry(-1, 1);
  for (int trial = 0; trial < 100; ++trial) {
    Gradient<float> g{};
    std::ranges::generate(g, [&] { return entry(random); });
    const float expected = viscosity_of<Rule>(g);
    for (const float factor : {0x1p-40F, 0x1p40F}) {
      Gradient<float> scaled{};
      std::ranges::transform(g, scaled.begin(), [&](float value) { return factor * value; });
      EXPECT_EQ(viscosity_of<Rule>(scaled), factor * expected);
    }
  }
}

TEST(GradientViscosity, IsProportionalToTheGradientOverTheRangeOfSinglePrecision) {
  expect_degree_one<Vreman>();
  expect_degree_one<Wale>();
  expect_degree_one<Amd>();
}

}  // namespace
}  // namespace mzles
