// Whole runs against exact solutions, published values and conservation laws.
#include <cmath>
#include <numbers>

#include "src/analysis/statistics.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using std::numbers::pi;

class Solutions : public OnEachBackend {
 protected:
  /// The emulated GPU gets smaller boxes here, and the whole ones in the test of mzles selftest.
  static std::vector<Case> samples() {
    std::vector<Case> cases = sample_cases();
    for (Case& spec : cases) {
      if (is_emulated() && spec.flow.type == "box") {
        spec.flow.modes = {9, 5, 9};  // the dynamic closures act on it
      }
    }
    return cases;
  }
};
MZLES_ON_EACH_BACKEND(Solutions);

/// From a separate, literal implementation in NumPy, converged in the step.
struct Reference {
  const char* closure;
  std::array<double, 3> burgers;  // energy at t = 2, 5 and 15
  std::array<double, 3> burgers_tau;
  double taylor_green;  // energy at t = 4
  double taylor_green_tau;
};

constexpr std::array references{
    Reference{"none", {0.22275548, 0.15452696, 0.07294406}, {}, 0.1217030759, 0},
    Reference{"t-model", {0.17942206, 0.05836314, 0.00855679}, {}, 0.1166652476, 0},
    Reference{
        "tau-model", {0.16902100, 0.05768842, 0.01814245}, {0.2, 0.2, 0.2}, 0.1205270251, 0.2},
    Reference{"dynamic-tau",
              {0.16023715, 0.04537338, 0.00696163},
              {0.601955, 1.373982, 3.107745},
              0.1191609676,
              0.8243195},
};

TEST_P(Solutions, BurgersGivesTheReferenceEnergies) {
  constexpr std::array times{2.0, 5.0, 15.0};
  for (const Reference& reference : references) {
    SCOPED_TRACE(reference.closure);
    const Case spec = completed(burgers_case(reference.closure, 0.01));
    for (std::size_t i = 0; i < times.size(); ++i) {
      Batch batch = advanced_batch(spec, times[i], 50);
      const Statistics row = batch_statistics(batch, spec);
      EXPECT_NEAR(row.energy, reference.burgers[i], 2e-8);
      EXPECT_NEAR(row.tau, reference.burgers_tau[i], 1e-6);
    }
  }
}

TEST_P(Solutions, TaylorGreenGivesTheReferenceEnergies) {
  for (const Reference& reference : references) {
    SCOPED_TRACE(reference.closure);
    const Case spec = completed(taylor_green_case(reference.closure, 0.05));
    Batch batch = advanced_batch(spec, 4, 2);
    const Statistics row = batch_statistics(batch, spec);
    EXPECT_NEAR(row.energy, reference.taylor_green, 2e-9);
    EXPECT_NEAR(row.tau, reference.taylor_green_tau, 1e-6);
  }
}

// The 512^3 run of the International Workshop on High-Order CFD Methods.
TEST_P(Solutions, TaylorGreenStartsLikeThePublicDns) {
  Simulation simulation(taylor_green_case("none", 0.01), hardware());
  simulation.advance_to(0.1);
  const Statistics row = simulation.statistics();
  EXPECT_NEAR(row.energy, 0.124953117517, 1e-11);
  EXPECT_NEAR(row.dissipation * 1600 / 2, 0.375249931114, 1e-11);
  EXPECT_DOUBLE_EQ(row.re_lambda, row.energy * std::sqrt(20 * 1600 / (3 * row.dissipation)));
  EXPECT_DOUBLE_EQ(row.kolmogorov_time, std::sqrt(1 / (1600 * row.dissipation)));
  EXPECT_DOUBLE_EQ(row.kmax_eta, 8 * std::pow(std::pow(1600, -3) / row.dissipation, 0.25));
}

// Basdevant et al. (1986). Their x = 0 is the middle of this domain.
TEST_P(Solutions, BurgersGivesBasdevantsSlope) {
  Case spec = burgers_case("none", 1e-4);
  spec.flow = {"burgers", {1536}, {2}, 0.01 / pi};
  Batch batch = advanced_batch(spec, 1.6037 / pi, 100);
  const Spectrum u = state_of(batch);
  double slope = 0;
  for (Index n = 1; n <= u.band().z; ++n) {
    slope -= 2 * pi * static_cast<double>(n % 2 == 0 ? n : -n) * u.at(0, 0, 0, n).im;
  }
  EXPECT_NEAR(slope, -152.00516, 1e-5);
}

TEST_P(Solutions, ViscosityIsExactAtAnyStep) {
  for (const char* scheme : {"rk4", "ab2", "ab3"}) {
    for (const double viscosity : {1e-6, 0.01, 1.0, 1e4}) {
      Case spec = random_case({5, 4, 8}, "none");
      spec.flow.viscosity = viscosity;
      spec.time = {.dt = 0.5, .scheme = scheme};
      Batch batch = started_batch({spec}, hardware());
      Spectrum shear(3, geometry_of(spec.flow).resolved());
      shear.at(1, 2, 0, 1) = {1e-3, 0};
      batch.engine().upload(FieldName::state, 0, shear);
      batch.advance_to(2);
      EXPECT_NEAR(state_of(batch).at(1, 2, 0, 1).re, 1e-3 * std::exp(-10 * viscosity), 1e-17);
    }
  }
}

TEST_P(Solutions, TheEnergyBudgetCloses) {
  for (const Case& spec : samples()) {
    // These are of lower order, or keep some aliases.
    if (spec.time.scheme != "rk4" || spec.closure.update == "step" || shifts_phase(spec.flow) ||
        spec.forcing.type == "random") {
      continue;
    }
    SCOPED_TRACE(to_toml(spec));
    Simulation simulation(spec, hardware());
    constexpr double spacing = 1e-3;
    std::vector<Statistics> rows;
    for (int i = 0; i < 5; ++i) {
      simulation.advance_to(0.1 + i * spacing);
      rows.push_back(simulation.statistics());
    }
    const double rate =
        (rows[0].energy - 8 * rows[1].energy + 8 * rows[3].energy - rows[4].energy) /
        (12 * spacing);
    const double buoyant = spec.scalar.diffusivity ? rows[2].column("buoyancy_flux") : 0;
    EXPECT_NEAR(buoyant - rate,
                rows[2].dissipation + rows[2].sgs_dissipation - rows[2].column("forcing_power"),
                1e-6);
    if (const std::optional<double> power = spec.forcing.power) {
      EXPECT_NEAR(rows[2].column("forcing_power"), *power, 1e-14);
    }
    if (spec.flow.type != "plane") {  // whose closures take enstrophy, and little energy
      EXPECT_EQ(rows[2].sgs_dissipation > 1e-3, spec.closure.type != "none");
    }
  }
}

TEST_P(Solutions, DivergenceAndMomentumStayAtRoundOff) {
  for (const Case& spec : samples()) {
    if (spec.flow.type == "box") {
      Batch batch = started_batch({spec}, hardware());
      batch.advance_to(0.1);
      const Spectrum u = state_of(batch);
      const bool is_differenced = spec.closure.derivative == "finite-difference";
      EXPECT_LT(divergence(u, geometry_of(spec.flow)), is_differenced ? 1e-8 : 1e-15)
          << to_toml(spec);
      if (!spec.scalar.diffusivity) {  // whose mean pushes the flow
        EXPECT_EQ(u.resized({}).energy(), 0) << to_toml(spec);
      }
    }
  }
}

TEST_P(Solutions, AZeroFieldStaysZero) {
  for (Case spec : samples()) {
    if (has_walls(spec.flow)) {
      continue;
    }
    spec.flow.modes.assign(spec.flow.modes.size(), 6);
    spec.initial.energy = 0;
    spec.forcing = {};
    spec.scalar.source.reset();
    spec.scalar.variance.reset();
    Simulation simulation(spec, hardware());
    for (const double time : {0.1, 0.2, 0.3, 0.4}) {
      simulation.advance_to(time);
    }
    const Statistics row = simulation.statistics();
    EXPECT_EQ(row.energy, 0) << to_toml(spec);
    EXPECT_EQ(row.sgs_dissipation + row.re_lambda + row.kmax_eta, 0) << to_toml(spec);
  }
}

TEST_P(Solutions, EachPrecisionAgreesWithTheCpuInDouble) {
  for (Case spec : samples()) {
    const std::vector<double> reference = velocity_at(0.1, spec, {Backend::cpu, 2});
    if (!is_emulated()) {  // the test of mzles selftest makes this very comparison there
      EXPECT_LT(distance(velocity_at(0.1, spec, hardware()), reference), agreement_for(spec))
          << to_toml(spec);
    }
    spec.compute.precision = "single";
    const double error = distance(velocity_at(0.1, spec, hardware()), reference);
    EXPECT_LT(error, agreement_for(spec)) << to_toml(spec);
    EXPECT_GT(error, 1e-9) << "this was not single precision";
  }
}

}  // namespace
}  // namespace mzles
