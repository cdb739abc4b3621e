// Each closure and option against a plain implementation of its own.
#include <cmath>
#include <numbers>

#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"
#include "tests/support/plain_smagorinsky.hpp"

namespace mzles {
namespace {

class Closure : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Closure);

std::vector<Case> both_flows(const std::string& closure) {
  return {random_case({20}, closure, {5}), random_case({8, 12, 4}, closure, {5, 7, 3})};
}

TEST_P(Closure, AFiniteDifferenceGivesTheExactPlql) {
  for (Case spec : both_flows("dynamic-tau")) {
    for (const double amplitude : {1e-6, 1.0, 1e4}) {
      const Spectrum u = times(amplitude, developed(spec));
      spec.closure.derivative = "exact";
      const Evaluation exact = evaluate(spec, u, hardware());
      spec.closure.derivative = "finite-difference";
      const Evaluation differenced = evaluate(spec, u, hardware());
      const double error = std::sqrt(plus(differenced.w, -1, exact.w).energy() / exact.w.energy());
      EXPECT_LT(error, 1e-6);
      EXPECT_GT(error, 1e-12) << "this was not a finite difference";
      EXPECT_NEAR(differenced.fit.denominator / exact.fit.denominator, 1, 1e-6);
      EXPECT_LT(distance(differenced.b, exact.b), 1e-13 * amplitude * amplitude);
    }
  }
}

TEST_P(Closure, TheTestFilterAndTheExponentCanBeChanged) {
  Case spec = random_case({9, 12, 10}, "dynamic-tau", {5, 7, 6});
  const Geometry geometry = geometry_of(spec.flow);
  const Spectrum u = starting_field(spec);
  const Spectrum b = direct_bilinear(u, u, geometry, u.band());
  const Spectrum w = direct_plql(u, geometry);
  for (const auto& [ratio, exponent, band] : {std::tuple{2.0, 1.5, Band{2, 2, 2}},
                                              {1.2, 1.0, Band{3, 4, 4}},
                                              {3.0, 2.0, Band{1, 1, 1}}}) {
    spec.closure.test_ratio = ratio;
    spec.closure.exponent = exponent;
    // The paper's own equation, with the PLQL term of the test level formed in full.
    const Spectrum filtered = u.resized(band);
    const double test_level = inner_product(filtered, direct_plql(filtered, geometry));
    const ClosureFit fit = evaluate(spec, u, hardware()).fit;
    EXPECT_NEAR(fit.numerator, -inner_product(filtered, b), 1e-14);
    EXPECT_NEAR(fit.denominator,
                inner_product(filtered, w) - std::pow(ratio, exponent) * test_level, 1e-13);
  }
}

TEST_P(Closure, TheTModelsCoefficientMultipliesTime) {
  Case spec = burgers_case("t-model", 0.01);
  spec.closure.coefficient = 0.25;
  Simulation simulation(spec, hardware());
  simulation.advance_to(2);
  EXPECT_EQ(simulation.statistics().closure_coefficient, 0.5);
  EXPECT_EQ(simulation.statistics().tau, 0);
}

/// The classical Runge-Kutta scheme on direct sums, with viscosity as one more term.
Spectrum plain_finite_memory(const Case& spec, double tau, double end, int steps) {
  using Pair = std::array<Spectrum, 2>;
  const Geometry geometry = geometry_of(spec.flow);
  const auto rate = [&](const Pair& state) {
    const auto& [u, m] = state;
    const Spectrum diffusion = minus_laplacian(u, geometry);
    const Spectrum w = direct_plql(u, geometry);
    return Pair{plus(plus(direct_bilinear(u, u, geometry, u.band()), 1, m), -spec.flow.viscosity,
                     diffusion),
                plus(times(2, w), -2 / tau, m)};
  };
  const auto along = [](const Pair& a, double step, const Pair& b) {
    return Pair{plus(a[0], step, b[0]), plus(a[1], step, b[1])};
  };
  const Spectrum start = starting_field(spec);
  Pair state{start, Spectrum(start.components(), start.band())};
  const double dt = end / steps;
  for (int step = 0; step < steps; ++step) {
    const Pair a = rate(state);
    const Pair b = rate(along(state, dt / 2, a));
    const Pair c = rate(along(state, dt / 2, b));
    const Pair d = rate(along(state, dt, c));
    state = along(along(along(along(state, dt / 6, a), dt / 3, b), dt / 3, c), dt / 6, d);
  }
  return state[0];
}

TEST_P(Closure, FiniteMemoryEqualsAnIndependentIntegration) {
  for (Case spec : {random_case({12}, "none"), random_case({5, 4, 6}, "none")}) {
    spec.flow.viscosity = 0.05;
    spec.closure = {.type = "finite-memory", .tau = 0.3};
    const Spectrum expected = plain_finite_memory(spec, 0.3, 0.4, 160);
    for (const auto& [scheme, dt] : {std::pair{"rk4", 0.004}, {"ab3", 0.0005}}) {
      spec.time = {.dt = dt, .scheme = scheme};
      Batch batch = started_batch({spec}, hardware());
      batch.advance_to(0.4);
      EXPECT_LT(distance(state_of(batch).with_components(expected.components()), expected), 1e-8);
    }
  }
}

TEST_P(Closure, AShortFiniteMemoryIsTheTauModelWithTwiceItsTau) {
  Case spec = burgers_case("finite-memory", 1);
  spec.closure.tau = 0.005;
  spec.time = {};  // adaptive, so the step must heed the fast fading
  const std::vector<double> with_memory = velocity_at(1.2, spec, hardware());
  const auto gap = [&](double tau) {
    spec.closure = {.type = "tau-model", .tau = tau};
    spec.time.dt = 0.01;
    return distance(velocity_at(1.2, spec, hardware()), with_memory);
  };
  EXPECT_LT(gap(0.01), 0.05 * gap(0.005));
}

TEST_P(Closure, BothSmagorinskyModelsEqualAPlainImplementation) {
  std::vector<Case> cases = both_flows("dynamic-smagorinsky");
  cases.push_back(
      random_case({4, 4, 24}, "dynamic-smagorinsky", {5, 7, 3}));  // the test band is a line
  for (Case spec : cases) {
    const Geometry geometry = geometry_of(spec.flow);
    Spectrum u = developed(spec);  // Both boxes have 384 modes.
    const double width = u.components() == 1 ? 5.0 / 20 : std::cbrt(5.0 * 7 * 3 / (8 * 12 * 4));
    // The reversed flow cascades the other way, so one of the two is not clipped.
    u = times(plain_smagorinsky(u, geometry, width).dynamic_coefficient > 0 ? 1 : -1, u);
    const PlainSmagorinsky plain = plain_smagorinsky(u, geometry, width);
    ASSERT_GT(plain.dynamic_coefficient, 1e-4);
    const Evaluation dynamic = evaluate(spec, u, hardware());
    EXPECT_NEAR(dynamic.fit.coefficient / plain.dynamic_coefficient, 1, 1e-11);
    EXPECT_LT(distance(dynamic.w, plain.term), 1e-12);
    EXPECT_LT(distance(dynamic.b, direct_bilinear(u, u, geometry, u.band())), 1e-13);
    EXPECT_EQ(evaluate(spec, times(-1, u), hardware()).fit.clipping, Clipping::negative);

    spec.closure.type = "smagorinsky";
    const Evaluation fixed = evaluate(spec, u, hardware());
    EXPECT_NEAR(fixed.statistics.sgs_dissipation, -0.17 * 0.17 * inner_product(u, plain.term),
                1e-13);
  }
}

/// The largest eigenvalue of -2 P B(u, 2 Q B(u, .)), by a power iteration on direct sums.
double plql_rate(const Spectrum& u, const Geometry& geometry) {
  Spectrum mode = random_field(geometry, u.components(), 5, [](double k) { return k * k; });
  double rate = 0;
  for (int iteration = 0; iteration < 40; ++iteration) {
    const Spectrum whole = direct_bilinear(u, mode, geometry, u.band() + u.band());
    const Spectrum leak = plus(whole, -1, whole.resized(u.band()).resized(whole.band()));
    const Spectrum next = times(-4, direct_bilinear(u, leak, geometry, u.band()));
    rate = std::sqrt(next.energy() / mode.energy());
    mode = times(1 / rate, next);
  }
  return rate;
}

TEST_P(Closure, TheStiffnessOfPlqlIsBoundedClosely) {
  for (const Case& spec : {random_case({32}, "dynamic-tau"), random_case({8, 8, 8}, "dynamic-tau"),
                           completed(burgers_case("dynamic-tau", 0.01))}) {
    const Spectrum u = developed(spec);
    const double excess =
        evaluate(spec, u, hardware()).fit.stiffness / plql_rate(u, geometry_of(spec.flow));
    EXPECT_GT(excess, 1);
    EXPECT_LT(excess, 4);
  }
}

TEST_P(Closure, AnAdaptiveStepBearsAStiffClosure) {
  for (const Case::Closure& closure : {Case::Closure{.type = "t-model", .coefficient = 3},
                                       {.type = "tau-model", .tau = 5},
                                       {.type = "finite-memory", .tau = 50},
                                       {.type = "smagorinsky", .coefficient = 3}}) {
    for (const char* scheme : {"rk4", "ab3"}) {
      Case spec = burgers_case("none", 0.002);
      spec.closure = closure;
      const std::vector<double> reference = velocity_at(2, spec, {Backend::cpu, 1});
      spec.time = {.scheme = scheme};
      EXPECT_LT(distance(velocity_at(2, spec, hardware()), reference), 0.01)
          << closure.type << scheme;
    }
  }
}

TEST_P(Closure, AFilteredRecordHoldsTheExactSubgridTerm) {
  for (Case spec : both_flows("none")) {
    spec.output.filtered_modes = {4, 6};
    const Geometry geometry = geometry_of(spec.flow);
    const Spectrum u = developed(spec);
    const Band band = u.components() == 1 ? Band{0, 0, 2} : Band{2, 2, 1};
    const Spectrum filtered = u.resized(band);
    const Spectrum exact = plus(direct_bilinear(u, u, geometry, band), -1,
                                direct_bilinear(filtered, filtered, geometry, band));
    double magnitudes = 0;
    std::vector<double> by_shell(static_cast<std::size_t>(geometry.coarsened(6).shell_count()));
    for_each_index(band, [&](Index nx, Index ny, Index nz) {
      double square = 0;
      for (int i = 0; i < u.components(); ++i) {
        square += inner(exact.at(i, nx, ny, nz), exact.at(i, nx, ny, nz));
        by_shell[geometry.shell(geometry.wavevector(nx, ny, nz))] +=
            (nz == 0 ? 1 : 2) * inner(u.at(i, nx, ny, nz), exact.at(i, nx, ny, nz)) /
            geometry.shell_width();
      }
      magnitudes += (nz == 0 ? 1 : 2) * std::sqrt(square);
    });
    const Statistics row = evaluate(spec, u, hardware()).statistics.filtered.at(1);
    EXPECT_NEAR(row.energy, filtered.energy(), 1e-15);
    EXPECT_NEAR(row.sgs_dissipation, -inner_product(filtered, exact), 1e-14);
    EXPECT_NEAR(row.sgs_rms, std::sqrt(2 * exact.energy()), 1e-14);
    EXPECT_NEAR(row.sgs_magnitude, magnitudes / (u.components() == 1 ? 5 : 75), 1e-14);
    EXPECT_LT(distance(row.spectra.sgs_transfer, by_shell), 1e-14);
  }
}

TEST_P(Closure, ForcingFeedsOnlyTheLowModes) {
  // One mode, or two along one axis, make a shear flow with no nonlinear term.
  Case spec = random_case({4, 7, 8}, "none");
  spec.flow.viscosity = 0;
  spec.forcing = {0.3, 2};
  spec.time = {.dt = 0.01};
  Batch batch = started_batch({spec}, hardware());
  Spectrum u(3, geometry_of(spec.flow).resolved());
  u.at(0, 0, 0, 0) = {0.1, 0};
  u.at(0, 0, 0, 2) = {0.3, 0.4};
  u.at(0, 0, 0, 3) = {0.2, 0};
  batch.start_from(0, u);
  batch.advance_to(1);
  u.at(0, 0, 0, 2) = std::sqrt((0.25 + 0.3) / 0.25) * u.at(0, 0, 0, 2);
  EXPECT_LT(distance(state_of(batch), u), 1e-10);
}

TEST_P(Closure, ALongForcedRunStaysRealAndSolenoidal) {
  Case spec = random_case({6, 6, 6}, "smagorinsky");
  spec.closure.coefficient = 0.5;
  spec.flow.viscosity = 0;
  spec.forcing = {1, 1};
  Batch batch = started_batch({spec}, hardware());
  batch.advance_to(100);
  const Spectrum u = state_of(batch);
  EXPECT_LT(divergence(u, geometry_of(spec.flow)), 1e-12);
  EXPECT_NEAR(u.at(2, 1, 0, 0).im, -u.at(2, -1, 0, 0).im, 1e-12);
  EXPECT_NEAR(u.at(2, 1, 0, 0).re, u.at(2, -1, 0, 0).re, 1e-12);
}

}  // namespace
}  // namespace mzles
