// Mixed tau against reference values, its formulas on direct sums, and its invariances.
#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/analysis/statistics.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"

namespace mzles {
namespace {

class MixedTau : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(MixedTau);

constexpr auto mixed = "mixed-tau";

double column(const Statistics& row, const std::string& name) {
  return std::map(row.closure_columns.begin(), row.closure_columns.end()).at(name);
}

std::vector<Case> both_flows() {
  return {random_case({20}, mixed, {5}), random_case({9, 8, 7}, mixed, {5, 7, 6})};
}

struct PlainMixedTau {
  double c;
  double phi;
  double eddy_viscosity;
  Spectrum closure;
};

/// The formulas as the manual gives them.
PlainMixedTau plain_mixed_tau(const Spectrum& u, const Case& spec, double power) {
  const Geometry geometry = geometry_of(spec.flow);
  const double ratio = spec.closure.test_ratio.value_or(0);
  const Spectrum coarse = u.resized(Band::of(geometry.modes, ratio));
  const Spectrum w = direct_plql(u, geometry);
  const Spectrum test_r = direct_leak(coarse, geometry);
  const double r_square = 2 * direct_leak(u, geometry).energy();
  const double test_level = std::pow(ratio, 1.5) * 2 * test_r.energy();
  const double transfer = -inner_product(coarse, direct_bilinear(u, u, geometry, u.band()));
  const double a = inner_product(coarse, w);
  const double z = inner_product(u, minus_laplacian(u, geometry));
  const double test_z = inner_product(coarse, minus_laplacian(coarse, geometry));

  const double viscous = spec.flow.viscosity * z;
  const double beta = viscous / (viscous + transfer / (a + test_level) * r_square);
  const double kappa = std::pow(std::max(inner_product(u, test_r), 0.0), 2) /
                       (4 * test_r.energy() * plus(u, -1, coarse).energy());
  const double phi = (1 - kappa) * (1 - std::pow(beta, power));
  const double c =
      transfer / std::max(test_level + (1 - phi) * a - phi * r_square * test_z / z, test_level / 4);
  const double viscosity = phi * c * r_square / z;
  return {c, phi, viscosity,
          plus(times((1 - phi) * c, w), -viscosity, minus_laplacian(u, geometry))};
}

/// The values are from a separate, literal implementation in NumPy.
TEST_P(MixedTau, OneEvaluationGivesTheReferenceValues) {
  const auto expect = [](const Case& spec, double sign, const std::array<double, 4>& expected) {
    const Evaluation found = evaluate(spec, times(sign, starting_field(spec)), hardware());
    const Statistics& row = found.statistics;
    EXPECT_NEAR(row.tau / (2 * expected[0]), 1, 1e-11);
    EXPECT_NEAR(column(row, "eddy_share") / expected[1], 1, 1e-11);
    EXPECT_NEAR(column(row, "eddy_viscosity") / expected[2], 1, 1e-11);
    EXPECT_NEAR(row.sgs_rms * row.sgs_rms / expected[3], 1, 1e-11);
    return found.fit;
  };
  const TemporaryFolder folder;
  EXPECT_FALSE(expect(four_waves_case(mixed, folder), -1,
                      {0.06810998653093, 0.6572389146399, 9.012817153205e-3, 0.02314408322040})
                   .is_floored);
  EXPECT_TRUE(expect(scrambled_box_case(mixed, folder), 1,
                     {7.394115811248, 0.9859911248389, 0.6723504267263, 147.2602465808})
                  .is_floored);
}

TEST_P(MixedTau, WholeRunsGiveTheReferenceValues) {
  for (const auto& [power, energies] : {std::pair{2.0, std::array{0.155631, 0.042916, 0.006083}},
                                        {1.0, {0.156031, 0.043133, 0.006150}}}) {
    Case spec = burgers_case(mixed, 0.01);
    spec.closure.others["viscous_power"] = power;
    for (const auto& [time, energy] :
         {std::pair{2, energies[0]}, {5, energies[1]}, {15, energies[2]}}) {
      Batch batch = advanced_batch(spec, time, 10);
      EXPECT_NEAR(state_of(batch).energy(), energy, 1e-6);
    }
  }
  const Case spec = completed(taylor_green_case(mixed, 0.05));
  Batch batch = advanced_batch(spec, 4, 1);
  const Statistics row = batch_statistics(batch, spec);
  EXPECT_NEAR(row.energy, 0.11776937, 2e-8);
  EXPECT_NEAR(row.closure_coefficient, 0.532555, 2e-6);
  EXPECT_NEAR(column(row, "eddy_share"), 0.728048, 2e-6);
}

TEST_P(MixedTau, AnAxisMayHaveModesButNoneUnderTheTestFilter) {
  for (const std::vector<std::int64_t>& modes : {std::vector<std::int64_t>{4, 9, 8}, {9, 3, 8}}) {
    const Case spec = random_case(modes, mixed, {5, 7, 6});
    const Spectrum u = developed(spec);
    const PlainMixedTau expected = plain_mixed_tau(u, spec, 2);
    const Statistics row = evaluate(spec, u, hardware()).statistics;
    EXPECT_NEAR(row.closure_coefficient / expected.c, 1, 1e-11);
    EXPECT_NEAR(column(row, "eddy_share") / expected.phi, 1, 1e-11);
  }
}

TEST_P(MixedTau, ItEqualsAPlainImplementationAndKeepsTheDrain) {
  for (Case spec : both_flows()) {
    const Spectrum u = developed(spec);
    for (const auto& [ratio, power, viscosity] :
         {std::tuple{2.0, 2.0, 0.01}, {1.2, 0.7, 0.05}, {1.8, 2.0, 0.0}}) {
      SCOPED_TRACE(ratio);
      spec.closure.test_ratio = ratio;
      spec.closure.others["viscous_power"] = power;
      spec.flow.viscosity = viscosity;
      const PlainMixedTau plain = plain_mixed_tau(u, spec, power);
      ASSERT_GT(plain.c * plain.phi, 1e-4);
      const Evaluation found = evaluate(spec, u, hardware());
      const Spectrum closure = times(found.fit.coefficient, found.w);
      EXPECT_NEAR(found.fit.coefficient / plain.c, 1, 1e-11);
      EXPECT_NEAR(column(found.statistics, "eddy_share"), plain.phi, 1e-11);
      EXPECT_NEAR(column(found.statistics, "eddy_viscosity") / plain.eddy_viscosity, 1, 1e-11);
      EXPECT_LT(distance(closure, plain.closure), 1e-12);
      EXPECT_NEAR(inner_product(u, closure),
                  -found.fit.coefficient * 2 * direct_leak(u, geometry_of(spec.flow)).energy(),
                  1e-13);
    }
  }
}

TEST_P(MixedTau, ItIsGalileanInvariant) {
  for (const Case& spec : both_flows()) {
    Spectrum u = developed(spec);
    const Evaluation at_rest = evaluate(spec, u, hardware());
    ASSERT_GT(column(at_rest.statistics, "eddy_viscosity"), 1e-4);
    for (int i = 0; i < u.components(); ++i) {
      u.at(i, 0, 0, 0).re = 3 - 2 * i;
    }
    const Evaluation moving = evaluate(spec, u, hardware());
    EXPECT_NEAR(moving.fit.coefficient / at_rest.fit.coefficient, 1, 1e-11);
    EXPECT_LT(distance(moving.w, at_rest.w), 1e-11);
  }
}

TEST_P(MixedTau, ALaminarFlowAZeroFieldAndAReversedCascadeGetNothing) {
  for (const char* precision : {"double", "single"}) {
    Case spec = both_flows().back();
    const Spectrum reversed = times(-1, developed(spec));
    spec.compute.precision = precision;
    const Spectrum zero = times(0, reversed);
    Spectrum shear = zero;  // on both sides of the test filter
    shear.at(0, 0, 0, 1) = {0.5, 0.2};
    shear.at(0, 0, 0, 3) = {0.1, 0.3};
    for (const auto& [u, clipping] : {std::pair{zero, Clipping::unresolved},
                                      {shear, Clipping::unresolved},
                                      {reversed, Clipping::negative}}) {
      const Evaluation found = evaluate(spec, u, hardware());
      EXPECT_EQ(found.fit.clipping, clipping);
      EXPECT_EQ(found.statistics.sgs_rms, 0);
      EXPECT_EQ(column(found.statistics, "eddy_share"), 0);
      EXPECT_EQ(column(found.statistics, "eddy_viscosity"), 0);
    }
  }
}

TEST_P(MixedTau, ItsStiffnessIsAboveItsViscositysAndBelowDynamicTaus) {
  for (Case spec : both_flows()) {
    const Spectrum u = developed(spec);
    const Evaluation found = evaluate(spec, u, hardware());
    const double phi = column(found.statistics, "eddy_share");
    const double viscous = column(found.statistics, "eddy_viscosity") *
                           squared(geometry_of(spec.flow).corner()) / found.fit.coefficient;
    spec.closure = {"dynamic-tau"};
    const double plql = evaluate(spec, u, hardware()).fit.stiffness;
    EXPECT_NEAR(found.fit.stiffness / ((1 - phi) * plql + viscous), 1, 1e-12);
    EXPECT_LT(found.fit.stiffness, plql);
  }
}

TEST_P(MixedTau, ForcedMembersOfABatchEachHaveTheirOwnShare) {
  std::vector<Case> cases(3, both_flows().front());
  for (std::size_t member = 0; member < cases.size(); ++member) {
    cases[member].flow.viscosity = 0.02 * static_cast<double>(member);
    cases[member].forcing = {0.1 + 0.2 * static_cast<double>(member), 2};
  }
  Batch batch = started_batch(cases, hardware());
  batch.advance_to(0.5);
  batch.engine().start_download(FieldName::state);
  for (Index member = 0; member < batch.members(); ++member) {
    Batch alone = started_batch({cases[member]}, one_thread);
    alone.advance_to(0.5);
    EXPECT_LT(distance(batch.engine().finish_download(FieldName::state, member), state_of(alone)),
              1e-12);
  }
}

TEST(MixedTauRun, ItsFloorIsCountedAlsoAcrossAResume) {
  const TemporaryFolder folder;
  Case spec = scrambled_box_case(mixed, folder);
  for (const double end : {1e-6, 2e-6}) {
    spec.time = {.end = end, .dt = 1e-6};
    run(spec, {folder / "run", IfUsed::resume, one_thread});
  }
  EXPECT_THAT(columns_of(folder / "run/history.csv")["floored_stages"],
              testing::ElementsAre(0, 5, 10));
}

TEST(MixedTauRun, AChannelRefusesItWithTheReason) {
  EXPECT_THAT(
      [] { completed(channel_case({8, 16, 8}, mixed)); },
      testing::ThrowsMessage<InputError>(testing::ContainsRegex(
          "closure.type cannot be \"mixed-tau\" in a channel: .*worse.*choose from none, ")));
}

}  // namespace
}  // namespace mzles
