// The schemes, the step size and the batch.
#include <gmock/gmock.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "kernels/core/backup.hpp"
#include "kernels/core/step_control.hpp"
#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/flow.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class Stepping : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Stepping);

/// With `uneven`, outputs make each step 0.6, 1 or 1.4 times the mean.
double observed_order(const std::string& scheme, bool uneven, const Hardware& hardware) {
  Case spec = burgers_case("dynamic-tau", 1e-3);
  spec.flow.viscosity = 0.05;
  spec.flow.modes = {6};  // so that c is smooth from the start
  const std::vector<double> reference = velocity_at(0.9, spec, one_thread);
  spec.time = {.dt = 1, .scheme = scheme};
  const auto error = [&](int steps) {
    Simulation simulation(spec, hardware);
    for (int step = 1; step <= steps; ++step) {
      simulation.advance_to(0.9 * (step - (uneven && step % 3 > 0 ? 0.4 : 0)) / steps);
    }
    return distance(simulation.velocity(), reference);
  };
  return std::log2(error(48) / error(96));
}

TEST_P(Stepping, EachSchemeHasItsOrderOnEvenAndUnevenSteps) {
  for (const bool uneven : {false, true}) {
    EXPECT_NEAR(observed_order("rk4", uneven, hardware()), 4, 0.15);
    EXPECT_NEAR(observed_order("ab3", uneven, hardware()), 3, 0.15);
    EXPECT_NEAR(observed_order("ab2", uneven, hardware()), 2, 0.15);
  }
}

TEST_P(Stepping, AFixedStepCutsASpanIntoEqualSteps) {
  Simulation simulation(burgers_case("none", 0.1), hardware());
  for (const auto& [time, step, dt] :
       {std::tuple{0.3, 3, 0.1}, {0.55, 6, 0.25 / 3}, {0.56, 7, 0.01}, {4.56, 47, 0.1}}) {
    simulation.advance_to(time);
    const Statistics row = simulation.statistics();
    EXPECT_EQ(row.time, time);
    EXPECT_EQ(row.step, step);
    EXPECT_NEAR(row.dt, dt, 1e-14);
  }
}

TEST_P(Stepping, OutputsCloseTogetherDoNotUpsetAdamsBashforth) {
  Case spec = burgers_case("none", 0.01);
  spec.time.scheme = "ab3";
  spec.compute.precision = "single";
  Simulation simulation(spec, hardware());
  for (const double time : {0.5, 0.5 + 1e-9, 1.0}) {
    simulation.advance_to(time);
  }
  EXPECT_LT(distance(simulation.velocity(), velocity_at(1, spec, hardware())), 1e-5);
}

TEST_P(Stepping, AnAdaptiveStepHonoursTheCflNumber) {
  Case spec = taylor_green_case("none", 1);
  spec.time = {.cfl = 0.3};
  Batch batch = started_batch({spec}, hardware());
  batch.advance_to(1e-3);
  // The largest |u| + |v| is 1.
  EXPECT_NEAR(batch.state(0).clock.allowed_dt, 0.3 * 2 * std::numbers::pi / 16, 1e-14);
}

TEST_P(Stepping, AnAdaptiveStepStaysStableWhateverCflIsAsked) {
  for (const Scheme& scheme : declared_schemes()) {
    if (!scheme.is_for_periodic) {
      continue;
    }
    Case spec = burgers_case("dynamic-tau", 1);
    spec.flow.modes = {64};
    spec.time = {.cfl = 0.1};
    const std::vector<double> reference = velocity_at(3, spec, hardware());
    spec.time = {.cfl = 50, .scheme = std::string(scheme.name)};
    EXPECT_LT(distance(velocity_at(3, spec, hardware()), reference), 2e-3) << scheme.name;
  }
}

TEST_P(Stepping, ABlowUpNamesTheStepTheTimeAndTheCause) {
  Case spec = burgers_case("none", 0.5);
  spec.flow = {"burgers", {256}, {}, 0};
  EXPECT_THAT([&] { velocity_at(100, spec, hardware()); },
              testing::ThrowsMessage<RunError>(testing::ContainsRegex(
                  "not finite at step [0-9], time [0-9.]+.*lower time.dt from 0.5")));
}

/// Members differ in field, viscosity and step; the one in the middle blows up.
std::vector<Case> varied(const Case& common, int members) {
  std::vector<Case> cases;
  for (int member = 0; member < members; ++member) {
    Case& spec = cases.emplace_back(common);
    spec.initial.seed = member;
    spec.flow.viscosity = 0.01 * (member + 1);
    spec.time = member % 2 == 0 ? Case::Time{.dt = 0.02 / (member + 1)} : Case::Time{.cfl = 0.2};
    spec.time.scheme = spec.flow.type == "channel" ? "ab2" : "ab3";
  }
  cases[cases.size() / 2].initial.energy = 1e30;
  cases[cases.size() / 2].time = cases[0].time;
  return cases;
}

void expect_like_alone(const std::vector<Case>& cases, const Hardware& hardware) {
  Batch together = started_batch(cases, hardware);
  together.advance_to(0.1);
  together.start_measuring();
  together.engine().start_download(FieldName::state);
  for (Index member = 0; member < std::ssize(cases); ++member) {
    if (member == std::ssize(cases) / 2) {
      EXPECT_EQ(together.state(member).fault, Fault::not_finite);
      continue;
    }
    Batch alone = started_batch({cases[static_cast<std::size_t>(member)]}, hardware);
    alone.advance_to(0.1);
    alone.start_measuring();
    // cuFFT promises no equal bits from plans of different batches.
    const double tolerance = hardware.transforms == Transforms::cufft ? 1e-14 : 0;
    EXPECT_EQ(together.state(member).clock.step, alone.state(0).clock.step);
    EXPECT_LE(
        distance(together.engine().finish_download(FieldName::state, member), state_of(alone)),
        tolerance);
    EXPECT_NEAR(together.engine().finish_measuring(member).shells.at(1)[shell::square],
                alone.engine().finish_measuring(0).shells.at(1)[shell::square], tolerance);
  }
}

TEST_P(Stepping, MembersOfABatchDoNotAffectEachOther) {
  for (const Hardware& kind : with_each_transform()) {
    expect_like_alone(varied(random_case({20}, "dynamic-tau"), 11), kind);
    expect_like_alone(varied(random_case({6, 9, 8}, "dynamic-tau"), 3), kind);
    expect_like_alone(varied(channel_case({5, 8, 4}, "dynamic-tau"), 3), kind);
  }
}

TEST_P(Stepping, ACaseIsNotAffectedByOneThatBlewUpInItsPlace) {
  const std::vector<Case> cases = sample_cases();
  for (const Hardware& kind : with_each_transform()) {
    for (std::size_t i = 0; i < cases.size(); i += is_emulated() ? 5 : 1) {
      Case spec = cases[i];
      spec.time.dt = 1e-3;
      spec.time.tolerance.reset();
      spec.output.statistics_from = 0;
      const Spectrum start = starting_field(spec);
      const auto outcome = [&](Batch& batch) {
        batch.start_from(0, start);
        batch.advance_to(2e-3);
        batch.engine().start_sums_download();
        return std::pair(state_of(batch), batch.engine().finish_sums_download(0));
      };
      Batch fresh({spec}, choose_backend(kind));
      Batch used({spec}, choose_backend(kind));
      used.start_from(0, times(1e100, start));
      used.advance_to(2e-3);
      // A closure in single precision overflows first, and the field is then left as it is.
      ASSERT_TRUE(spec.closure.precision ? used.state(0).fault == Fault::not_finite
                                         : !state_of(used).is_finite());
      used.vacate(0);
      used.assign(0, spec);
      used.clear_new_members();
      const auto [expected, expected_sums] = outcome(fresh);
      const auto [found, sums] = outcome(used);
      EXPECT_EQ(distance(found, expected), 0) << to_toml(spec);
      EXPECT_EQ(sums.fields.size(), has_walls(spec.flow) ? 1 : 0);
      for (const auto& [name, field] : sums.fields) {
        EXPECT_EQ(distance(field, expected_sums.fields.at(name)), 0);
      }
      EXPECT_EQ(sums.numbers, expected_sums.numbers);
    }
  }
}

Stability stability_of(const Scheme& scheme) {
  return {scheme.advection_reach, scheme.diffusion_reach};
}

/// Whether or not a case may ask for it there. An implicit linear part is of second order.
TEST(Schemes, EveryTableHasItsOrderInEveryDomain) {
  for (const auto& [name, periodic_order] : {std::pair{"rk3", 3}, {"rk4", 4}}) {
    for (Case spec : {random_case({6, 6, 6}, "none"), channel_case({4, 9, 4}, "none")}) {
      spec = completed(spec);
      spec.time = {.scheme = name};
      const auto state_with = [&](double dt) {
        spec.time.dt = dt;
        Batch batch({spec}, choose_backend(one_thread));
        batch.start_from(0, starting_field(spec));
        batch.advance_to(0.1);
        return state_of(batch);
      };
      const Spectrum exact = state_with(1e-4);
      const double order =
          std::log2(distance(state_with(4e-3), exact) / distance(state_with(2e-3), exact));
      EXPECT_GT(order, (spec.flow.type == "box" ? periodic_order : 2) - 0.15)
          << name << spec.flow.type;
    }
  }
}

/// The growth a step of du/dt = z u, by running the scheme.
double growth(const Scheme& scheme, std::complex<double> z) {
  std::complex<double> u = 1;
  if (scheme.depth == 0) {
    std::complex<double> q = 0;
    for (const SchemeStage& stage : scheme.stages()) {
      const auto change = z * u;
      u += stage.weight * (change + stage.reuse * q);
      q = change + stage.keep * q;
    }
    return std::abs(u);
  }
  const auto weights =
      scheme.depth == 1 ? std::array{1.5, -0.5, 0.0} : std::array{23.0 / 12, -16.0 / 12, 5.0 / 12};
  std::array<std::complex<double>, 2> earlier{};
  constexpr int steps = 300;
  for (int step = 0; step < steps; ++step) {
    const auto change = z * (weights[0] * u + weights[1] * earlier[0] + weights[2] * earlier[1]);
    earlier = {u, earlier[0]};
    u += change;
  }
  return std::pow(std::abs(u), 1.0 / steps);
}

TEST(StepControl, AnAdaptiveStepIsStableAndNotNeedlesslyShort) {
  for (const Scheme& scheme : declared_schemes()) {
    for (const double damping : {0.0, 0.3, 0.7, 1.0, 2.0, 5.0, 30.0}) {
      CaseState state{.cfl = 100, .target = 1e6};
      const double rate = 1;
      const ClosureFit fit{.coefficient = damping, .stiffness = 1};
      StageControl{&state, &rate, &fit, stability_of(scheme), 0, false, true, 1}(0);
      const auto z = state.clock.dt * std::complex(-damping, rate);
      EXPECT_LT(growth(scheme, z), scheme.name == "ab2" ? 1.002 : 1) << scheme.name << z;
      EXPECT_GT(growth(scheme, 3.0 * z), 1.01) << scheme.name << z;
    }
  }
}

TEST(StepControl, OnlyAnAcceptedStepLeavesItsMarkOnTheClock) {
  CaseState state{.fixed_dt = 0.5, .target = 1, .steps_left = 2};
  CaseState copy;
  const double rate = 1;
  const ClosureFit clipped{.clipping = Clipping::negative};
  const auto stage = [&](bool is_first, double end) {
    StageControl{&state, &rate, &clipped, {1, 1}, 0, false, is_first, end}(0);
  };
  const auto committed = [&] {
    RestoreState{&state, &copy}(0);
    return std::tuple(state.clock.time, state.clock.step, state.clock.negative_stages,
                      state.steps_left);
  };
  CopyState{&state, &copy}(0);
  stage(true, 0.5);
  EXPECT_EQ(state.clock.time, 0.25);
  EXPECT_EQ(committed(), std::tuple(0, 0, 0, 2));
  stage(true, 0.5);
  stage(false, 1);
  EXPECT_EQ(committed(), std::tuple(0.5, 1, 2, 1));
}

/// One case's scalar work in a Runge-Kutta step, with lambda = 10 and rho = 50.
class Pole : public testing::Test {
 protected:
  void stage(double coefficient, bool is_first) {
    const double rate = 10;
    const ClosureFit fit{.coefficient = coefficient,
                         .stiffness = 50,
                         .likely_stiffness = likely_stiffness,
                         .has_pole = true};
    StageControl{&state, &rate, &fit, stability, 0, false, is_first, 1}(0);
  }

  const Stability stability = stability_of(scheme_named("rk4"));
  CaseState state{.cfl = 0.5, .target = 1000};
  double likely_stiffness = 0;
};

TEST_F(Pole, StiffnessShortensAnAdaptiveStep) {
  stage(0, true);
  EXPECT_DOUBLE_EQ(state.clock.allowed_dt, 0.5 * std::numbers::pi / 10);
  stage(10, true);
  EXPECT_LT(state.clock.dt * 500, stability.diffusion);
  EXPECT_GT(state.clock.dt * 500, 0.8 * stability.diffusion);
  EXPECT_EQ(state.velocity().coefficient, 10);
  EXPECT_EQ(state.clock.stiff_stages, 0);
}

TEST_F(Pole, AnAdaptiveStepCapsCountsAndShortensTheNext) {
  stage(0.01, true);
  const double first_dt = state.clock.dt;
  stage(1e12, false);
  EXPECT_DOUBLE_EQ(state.velocity().coefficient * 50 * first_dt, stability.diffusion);
  EXPECT_EQ(state.clock.stiff_stages, 1);
  stage(0.01, true);
  EXPECT_LT(state.clock.dt, first_dt / 10);
  EXPECT_GT(state.clock.dt, first_dt / 200);
  stage(0.01, true);
  EXPECT_NEAR(state.clock.dt, first_dt, 1e-3);
}

TEST_F(Pole, AFixedStepIsJudgedByTheLikelyStiffnessAndAnAdaptiveOneByTheBound) {
  likely_stiffness = 20;
  stage(10, true);
  EXPECT_LT(state.clock.dt * 500, stability.diffusion);
  state.fixed_dt = 0.02;
  state.steps_left = 50'000;
  stage(10, true);
  EXPECT_EQ(state.clock.stiff_stages, 0);
  stage(12, true);
  EXPECT_EQ(state.clock.stiff_stages, 1);
}

TEST_F(Pole, AFixedStepCountsAndLeavesTheCoefficientAlone) {
  state.fixed_dt = 0.1;
  state.steps_left = 10'000;
  stage(1e3, true);
  EXPECT_EQ(state.velocity().coefficient, 1e3);
  EXPECT_EQ(state.clock.stiff_stages, 1);
  EXPECT_DOUBLE_EQ(state.clock.dt, 0.1);
}

}  // namespace
}  // namespace mzles
