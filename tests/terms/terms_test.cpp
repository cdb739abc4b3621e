// One evaluation of the right-hand side, against direct sums, identities and independent values.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using std::numbers::pi;

class Terms : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Terms);

/// A random field with a mean.
Spectrum field_of(const Case& spec) {
  Spectrum u = starting_field(spec);
  u.at(0, 0, 0, 0).re = 0.3;
  return u;
}

double size_of(const Spectrum& field) {
  return std::sqrt(field.energy()) + 1;
}

void expect_direct_sums(Case spec, const std::vector<Hardware>& kinds) {
  SCOPED_TRACE(to_toml(spec));
  const Geometry geometry = geometry_of(spec.flow);
  const Spectrum u = field_of(spec);
  const Spectrum b = direct_bilinear(u, u, geometry, u.band());
  const Spectrum w = direct_plql(u, geometry);
  for (const auto& [precision, tolerance] : {std::pair{"double", 1e-13}, {"single", 1e-5}}) {
    spec.compute.precision = precision;
    for (const Hardware& hardware : kinds) {
      spec.closure.type = "none";
      EXPECT_LT(distance(evaluate(spec, u, hardware).b, b), tolerance * size_of(b));
      spec.closure.type = "dynamic-tau";
      const Evaluation both = evaluate(spec, u, hardware);
      EXPECT_LT(distance(both.b, b), tolerance * size_of(b));
      EXPECT_LT(distance(both.w, w), tolerance * size_of(w) * size_of(b));
    }
  }
}

TEST_P(Terms, BurgersEqualsDirectSumsForEveryLength) {
  for (std::int64_t modes = 3; modes < 700; modes += 1 + modes / 16) {
    expect_direct_sums(random_case({modes}, "none", {5}), with_each_transform());
  }
}

TEST_P(Terms, TheBoxEqualsDirectSumsOnUnequalGrids) {
  std::mt19937 random(1);
  std::uniform_int_distribution<std::int64_t> modes(1, 9);
  std::uniform_real_distribution<double> length(4, 12);
  for (int trial = 0; trial < 12; ++trial) {
    std::vector counts{modes(random), modes(random), modes(random)};
    counts[static_cast<std::size_t>(trial % 3)] += 2;
    expect_direct_sums(
        random_case(counts, "none", {length(random), length(random), length(random)}),
        with_each_transform());
  }
}

TEST_P(Terms, TheBoxEqualsDirectSumsForEveryLengthOfEachAxis) {
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (std::int64_t modes = 3; modes < 100; modes += 2 + modes / 8) {
      std::vector<std::int64_t> counts{1, 1, 1};
      counts[axis] = modes;
      counts[(axis + 1) % 3] = 3;
      expect_direct_sums(random_case(counts, "none"), with_each_transform());
    }
  }
  expect_direct_sums(random_case({1, 2, 9}, "none"), with_each_transform());
}

TEST_P(Terms, TheirIdentitiesHold) {
  for (const Case& spec :
       {random_case({33}, "dynamic-tau"), random_case({10, 7, 12}, "dynamic-tau", {5, 7, 6})}) {
    const Spectrum u = field_of(spec);
    const Evaluation terms = evaluate(spec, u, hardware());
    const double leak = 2 * direct_leak(u, geometry_of(spec.flow)).energy();
    ASSERT_GT(leak, 0.01);
    EXPECT_NEAR(inner_product(u, terms.b), 0, 1e-14);
    EXPECT_NEAR(inner_product(u, terms.w), -leak, 1e-13 * leak);
  }
}

TEST_P(Terms, SpectraSumToTheirTotals) {
  Case spec = random_case({10, 13, 8}, "dynamic-tau", {3, 7, 5});
  Simulation simulation(spec, hardware());
  simulation.advance_to(0.1);
  const Statistics row = simulation.statistics();
  const auto integral = [&](const std::vector<double>& spectrum) {
    return std::accumulate(spectrum.begin(), spectrum.end(), 0.0) * 2 * pi / 3;
  };
  const std::vector<double> u = simulation.velocity();
  const double energy = std::inner_product(u.begin(), u.end(), u.begin(), 0.0) / (2 * 10 * 13 * 8);
  ASSERT_GT(row.sgs_dissipation, 1e-3);
  EXPECT_DOUBLE_EQ(row.spectra.k.at(1), 2 * pi / 3);
  EXPECT_NEAR(row.energy, energy, 1e-14);
  EXPECT_NEAR(integral(row.spectra.energy), energy, 1e-14);
  EXPECT_NEAR(integral(row.spectra.transfer), 0, 1e-14);
  EXPECT_NEAR(integral(row.spectra.sgs_transfer), -row.sgs_dissipation, 1e-14);
}

TEST_P(Terms, AResolvedFieldGetsNoClosure) {
  for (const char* precision : {"double", "single"}) {
    Case spec = taylor_green_case("dynamic-tau", 1);
    spec.compute.precision = precision;
    const Evaluation terms = evaluate(spec, starting_field(completed(spec)), hardware());
    EXPECT_EQ(terms.fit.clipping, Clipping::unresolved);
    EXPECT_EQ(terms.statistics.tau, 0);
    EXPECT_NEAR(terms.statistics.spectra.energy.at(2), 0.125, 1e-15);  // |k| = sqrt 3
  }
}

/// From a separate, literal implementation in NumPy.
struct Expected {
  double energy, transfer, a, test_leak, leak, plql, c;
};

void expect_values(const Case& spec, const Expected& expected, const Hardware& hardware) {
  const Geometry geometry = geometry_of(spec.flow);
  const Spectrum u = starting_field(spec);
  const Evaluation terms = evaluate(spec, u, hardware);
  const ClosureFit& fit = terms.fit;
  const double a = inner_product(u.resized(Band::of(geometry.modes, 2)), terms.w);
  const auto near = [](double value) {
    return testing::DoubleNear(value, 1e-11 * std::abs(value));
  };
  EXPECT_THAT(terms.statistics.energy, near(expected.energy));
  EXPECT_THAT(fit.numerator, near(expected.transfer));
  EXPECT_THAT(a, near(expected.a));
  EXPECT_THAT((fit.denominator - a) / std::sqrt(8), near(expected.test_leak));
  EXPECT_THAT(-inner_product(u, terms.w), near(expected.leak));
  EXPECT_THAT(inner_product(terms.w, terms.w), near(expected.plql));
  EXPECT_THAT(fit.numerator / fit.denominator, near(expected.c));
  EXPECT_THAT(terms.statistics.tau, near(2 * std::max(0.0, expected.c)));
  EXPECT_EQ(fit.clipping, expected.c < 0 ? Clipping::negative : Clipping::none);
}

TEST_P(Terms, BurgersGivesTheReferenceValues) {
  const TemporaryFolder folder;
  const Case spec = four_waves_case("dynamic-tau", folder);
  expect_values(
      spec,
      {0.345, -0.09320214776225, -0.0865, 0.5703125, 0.66945, 12.405689625, -0.06105261391891},
      hardware());
}

TEST_P(Terms, TheBoxGivesTheReferenceValues) {
  const TemporaryFolder folder;
  const Case spec = scrambled_box_case("dynamic-tau", folder);
  expect_values(spec,
                {0.3913237383509, 3.921988994290e-3, 2.481737859835e-3, 7.501275566667e-4,
                 1.306220152828, 5.530961580462, 0.8519730670622},
                hardware());
}

}  // namespace
}  // namespace mzles
