// Steps that their error sets.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "kernels/core/turn.hpp"
#include "mzles/error.hpp"
#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Tolerance : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Tolerance);

Case with_tolerance(Case spec, double tolerance) {
  spec.time.dt = spec.time.cfl = std::nullopt;
  spec.time.tolerance = tolerance;
  return completed(spec);
}

struct End {
  Spectrum u;
  Clock clock;
};

End end_of(const Case& spec, const Spectrum& start, double time, const Hardware& hardware) {
  Batch batch({completed(spec)}, choose_backend(hardware));
  batch.start_from(0, start);
  batch.advance_to(time);
  EXPECT_EQ(batch.state(0).clock.time, time);
  return {state_of(batch), batch.state(0).clock};
}

TEST(ErrorWeights, VanishOnAllTreesBelowTheirOrder) {
  for (const Scheme& scheme : declared_schemes()) {
    if (scheme.error_order == 0) {
      continue;
    }
    // du/dt = t gives each stage's sum of a_ij c_j.
    std::array<double, 4> sums{};
    double u = 0;
    double q = 0;
    for (const SchemeStage& stage : scheme.stages()) {
      const std::array trees{1.0, stage.start, stage.start * stage.start, u};
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] += stage.error * trees[i];
      }
      u += stage.weight * (stage.start + stage.reuse * q);
      q = stage.start + stage.keep * q;
    }
    for (std::size_t i = 0; i < sums.size(); ++i) {
      EXPECT_EQ(std::abs(sums[i]) < 1e-13, i < 2 || scheme.error_order == 4) << scheme.name << i;
    }
  }
}

TEST(Turn, IsTheExponentialToRoundOff) {
  for (int i = 0; i <= 216; ++i) {
    const double angle = -40 + 0.37 * i;
    const Complex<double> turn = turn_minus_one<double>(angle);
    EXPECT_LT(std::hypot(1 + turn.re - std::cos(angle), turn.im - std::sin(angle)), 1e-14);
    const Complex<float> single = turn_minus_one<float>(static_cast<float>(angle));
    EXPECT_LT(std::hypot(single.re - turn.re, single.im - turn.im), 1e-5);
  }
  EXPECT_FLOAT_EQ(turn_minus_one<float>(1e-6F).re, -5e-13F);
}

TEST(ErrorAgainstTolerance, FallsWithItInEveryFlowAndWithEitherUpdate) {
  Case channel = channel_case({8, 17, 8}, "dynamic-tau");
  Case five_stages = channel;
  five_stages.time.scheme = "rk4";
  for (Case spec : {random_case({24}, "dynamic-tau"), random_case({10, 9, 8}, "dynamic-tau"),
                    channel, five_stages}) {
    spec.time = {.dt = 0.001, .scheme = spec.time.scheme};
    const Spectrum start = developed(spec);
    const Spectrum exact = end_of(spec, start, 1, one_thread).u;
    for (const std::string update : {"stage", "step"}) {
      spec.closure.update = update;
      SCOPED_TRACE(to_toml(spec));
      double before = 0.05 * std::sqrt(start.energy());
      for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
        const double error =
            distance(end_of(with_tolerance(spec, tolerance), start, 1, one_thread).u, exact);
        EXPECT_LT(error, before / 3) << tolerance;
        before = error;
      }
    }
  }
}

TEST(ErrorAgainstTolerance, TakesAtMostHalfTheStepsOfTheDefaultRule) {
  const Case spec = random_case({24, 24, 24}, "none");
  const Spectrum start = starting_field(spec);
  const End usual = end_of(spec, start, 3, one_thread);
  const End end = end_of(with_tolerance(spec, 1e-3), start, 3, one_thread);
  EXPECT_LE(2 * (end.clock.step + end.clock.rejected_steps), usual.clock.step);
  EXPECT_NEAR(end.u.energy() / usual.u.energy(), 1, 2e-3);
}

/// Each impulse leaves a thin layer on the walls, which viscosity removes at once.
TEST(ErrorAgainstTolerance, TakesNoNoticeOfWhatAChannelsWallsRemove) {
  Case spec = channel_case({24, 49, 24}, "dynamic-tau");
  spec.flow.viscosity = 1.0 / 2800;
  spec.initial.energy = 0.01;
  spec.time.scheme = "rk4";
  spec = with_tolerance(spec, 1e-3);
  const Spectrum start = end_of(spec, starting_field(spec), 6, one_thread).u;
  const End staged = end_of(spec, start, 4, one_thread);
  spec.closure.update = "step";
  const End split = end_of(spec, start, 4, one_thread);
  EXPECT_LE(10 * split.clock.step, 11 * staged.clock.step);
  EXPECT_LT(distance(staged.u, split.u), 5e-5);
}

/// One Euler step bears 2 of c rho dt, and the steps here have far more.
TEST_P(Tolerance, AStiffClosureBetweenWallsKeepsItsLongStepsAndItsEffect) {
  for (const bool has_scalar : {false, true}) {
    Case spec = channel_case({8, 65, 8}, "dynamic-tau");
    spec.flow.viscosity = 2e-4;
    spec.time = {.dt = 0.02, .scheme = "rk4"};
    if (has_scalar) {
      spec.scalar = {.diffusivity = 2e-4, .source = 4e-4};
    }
    Case bare = spec;
    bare.closure = {};
    const Spectrum start = developed(spec);
    const Spectrum exact = end_of(spec, start, 2, one_thread).u;
    const Spectrum unclosed = end_of(bare, start, 2, one_thread).u;
    spec.closure.update = "step";
    spec = with_tolerance(spec, 3e-3);
    const End end = end_of(spec, start, 2, one_thread);
    const ClosureFit fit = evaluate(spec, end.u, one_thread).fit;
    EXPECT_GT(fit.coefficient * fit.likely_stiffness * end.clock.dt, 7);
    EXPECT_EQ(end.clock.rejected_steps, 0);
    EXPECT_LT(distance(end.u, exact), distance(unclosed, exact) / 15);
    EXPECT_NEAR(end.u.energy(), exact.energy(), std::abs(unclosed.energy() - exact.energy()) / 25);
    EXPECT_LT(
        distance(end_of(spec, start, 0.3, hardware()).u, end_of(spec, start, 0.3, one_thread).u),
        1e-11);
  }
}

TEST_P(Tolerance, AMeanVelocityCostsNoStepsAndNoAccuracy) {
  Case remembering = random_case({24}, "none");
  remembering.closure = {.type = "finite-memory", .tau = 0.05};
  const Case box = random_case({8, 7, 10}, "none", {5, 7, 6});
  Case shifted = box;
  shifted.flow.dealiasing = "phase-shift";
  for (Case spec : {remembering, box, shifted}) {
    const Spectrum start = developed(spec);
    const auto carried = [&](Spectrum u, double time) {
      const Wavevector<double> speed{30, -20, 40};
      for_each_index(u.band(), [&](Index nx, Index ny, Index nz) {
        const auto k = geometry_of(spec.flow).wavevector(nx, ny, nz);
        const double angle = time * std::inner_product(k.begin(), k.end(), speed.begin(), 0.0);
        for (int i = 0; i < u.components(); ++i) {
          u.at(i, nx, ny, nz) = rotated_back(u.at(i, nx, ny, nz), std::cos(angle), std::sin(angle));
        }
      });
      for (int i = 0; i < components_of(spec.flow); ++i) {
        u.at(i, 0, 0, 0).re += speed[3 - components_of(spec.flow) + i];
      }
      return u;
    };
    const End resting = end_of(with_tolerance(spec, 1e-4), start, 1, one_thread);
    for (const std::string precision : {"double", "single"}) {
      if (precision == "single" && shifts_phase(spec.flow)) {
        continue;  // round-off moves the steps, and on so coarse a grid the aliases follow them
      }
      spec.compute.precision = precision;
      const End moving = end_of(with_tolerance(spec, 1e-4), carried(start, 0), 1, hardware());
      EXPECT_LE(moving.clock.step, resting.clock.step + 2) << precision;
      EXPECT_LT(distance(moving.u, carried(resting.u, 1)), 1e-4) << precision;
    }
  }
}

TEST_P(Tolerance, ARejectedStepLeavesNoTraceEvenIfItBlewUp) {
  for (Case spec :
       {random_case({8, 6, 8}, "smagorinsky"), channel_case({6, 9, 6}, "dynamic-tau")}) {
    spec.flow.viscosity = 1e-20;  // or a huge step would rightly end at rest
    spec = with_tolerance(spec, 1e-3);
    Batch batch = started_batch({spec, spec}, hardware());
    batch.advance_to(0.05);
    batch.start_saving();
    const Checkpoint before = batch.finish_saving(0, batch.state(0).clock);
    Clock reckless = before.clock;
    reckless.next_dt = 1e30;
    batch.set_clock(0, reckless);
    batch.aim_at(0, 1e12);
    batch.aim_at(1, 1e12);
    batch.launch(1);
    batch.poll();
    batch.start_saving();
    const Checkpoint after = batch.finish_saving(0, batch.state(0).clock);
    EXPECT_EQ(distance(after.state, before.state), 0);
    EXPECT_EQ(after.sums.numbers, before.sums.numbers);
    for (const auto& [name, field] : before.sums.fields) {
      EXPECT_EQ(distance(after.sums.fields.at(name), field), 0);
    }
    EXPECT_EQ(after.clock.time, before.clock.time);
    EXPECT_EQ(after.clock.rejected_steps, before.clock.rejected_steps + 1);
    EXPECT_EQ(batch.state(1).clock.step, before.clock.step + 1) << "its neighbour goes on";
  }
}

TEST_P(Tolerance, EachMemberOfABatchHasItsOwn) {
  const Case spec = random_case({20}, "dynamic-tau");
  const std::vector cases{with_tolerance(spec, 1e-6), with_tolerance(spec, 1e-2)};
  EXPECT_EQ(batch_signature(cases[0]), batch_signature(cases[1]));
  EXPECT_NE(batch_signature(cases[0]), batch_signature(spec));
  Batch batch = started_batch(cases, hardware());
  batch.advance_to(1);
  batch.engine().start_download(FieldName::state);
  for (Index member = 0; member < 2; ++member) {
    const End alone = end_of(cases[member], starting_field(spec), 1, hardware());
    EXPECT_EQ(distance(batch.engine().finish_download(FieldName::state, member), alone.u), 0);
  }
  EXPECT_GT(batch.state(0).clock.step, 4 * batch.state(1).clock.step);
}

TEST(ErrorAgainstTolerance, HoldsTheTModelLateInARunWithFewRejections) {
  Case spec = burgers_case("t-model", 1);
  spec.flow.modes = {64};
  spec.time = {.cfl = 0.5};
  const Spectrum start = starting_field(completed(spec));
  const End usual = end_of(spec, start, 100, one_thread);
  const End end = end_of(with_tolerance(spec, 1e-3), start, 100, one_thread);
  EXPECT_NEAR(end.u.energy() / usual.u.energy(), 1, 1e-4);
  EXPECT_LT(end.clock.step, 0.6 * static_cast<double>(usual.clock.step));
  EXPECT_LT(20 * end.clock.rejected_steps, end.clock.step);
}

TEST(ErrorAgainstTolerance, OneBelowThePrecisionDoesNotStall) {
  Case spec = random_case({16}, "none");
  const Spectrum start = starting_field(spec);
  const End exact = end_of(with_tolerance(spec, 1e-10), start, 0.5, one_thread);
  spec.compute.precision = "single";
  const End end = end_of(with_tolerance(spec, 1e-14), start, 0.5, one_thread);
  EXPECT_LT(end.clock.step, 300);
  EXPECT_LT(distance(end.u, exact.u), 1e-5);
}

TEST(ErrorAgainstTolerance, AStepOfASimulationIsAnAcceptedOne) {
  Case spec = burgers_case("none", 1);
  spec.closure = {.type = "custom", .function = [](Stage& stage) {
                    std::vector<double> force = stage.velocity();
                    const double rate = stage.time() > 0.3 ? 500 : 0;
                    std::ranges::for_each(force, [&](double& value) { value *= -rate; });
                    stage.set_force(force);
                  }};
  Simulation simulation(with_tolerance(spec, 1e-5), one_thread);
  int steps = 0;
  for (; simulation.time() < 0.31; ++steps) {
    simulation.step();
  }
  const Statistics row = simulation.statistics();
  EXPECT_EQ(row.step, steps);
  EXPECT_GT(row.column("rejected_steps"), 0);
  EXPECT_NEAR(row.energy / (0.25 * std::exp(-1000 * (row.time - 0.3))), 1, 0.01);
}

TEST(ToleranceKey, AndTheOtherRulesReplaceOneAnother) {
  const auto time_of = [](const std::string& keys, const std::vector<std::string>& overrides,
                          const std::string& flow = "burgers") {
    return parse_case("[flow]\ntype = '" + flow + "'\nmodes = 8\nviscosity = 1\n" +
                          "[initial]\ntype = 'sine'\n[time]\nend = 1\n" + keys,
                      "case.toml", overrides)
        .time;
  };
  EXPECT_FALSE(time_of("", {}).tolerance);
  EXPECT_EQ(time_of("", {}, "kuramoto-sivashinsky").tolerance, 1e-3);
  EXPECT_EQ(time_of("scheme = 'ab3'", {}, "kuramoto-sivashinsky").cfl, 0.5);
  EXPECT_FALSE(time_of("cfl = 0.3", {"time.tolerance=1e-4"}).cfl);
  EXPECT_FALSE(time_of("dt = 0.3", {"time.tolerance=1e-4"}).dt);
  EXPECT_FALSE(time_of("tolerance = 1e-4", {"time.dt=0.1"}).tolerance);
  EXPECT_FALSE(time_of("tolerance = 1e-4", {"time.cfl=0.1"}).tolerance);
  EXPECT_EQ(time_of("tolerance = 1e-4", {"time.scheme=ab2"}).cfl, 0.5);
  EXPECT_EQ(time_of("scheme = 'ab2'", {"time.tolerance=1e-4"}).scheme, "rk4");
  EXPECT_THAT([&] { time_of("tolerance = 1e-4\ncfl = 1", {}); },
              ThrowsMessage<InputError>(HasSubstr("and time.cfl are both given")));
  EXPECT_THAT([&] { time_of("tolerance = 1e-4\nscheme = 'ab3'", {}); },
              ThrowsMessage<InputError>(HasSubstr("which ab3 lacks")));
}

TEST(ToleranceKey, OfAFileGivesWayToWhatAProgramSets) {
  const Case loaded = load_case(MZLES_CASES "/taylor-green.toml");
  EXPECT_EQ(completed(loaded).time.tolerance, 3e-3);
  Case spec = loaded;
  spec.time.dt = 0.01;
  spec.closure.type = "finite-memory";
  spec.closure.tau = 0.1;
  EXPECT_FALSE(completed(spec).time.tolerance);
  EXPECT_FALSE(completed(spec).closure.update);
  spec.time.tolerance = 1e-5;
  EXPECT_THROW(completed(spec), InputError);
  spec = loaded;
  spec.time.scheme = "ab3";
  EXPECT_EQ(completed(spec).time.cfl, 0.5);
}

}  // namespace
}  // namespace mzles
