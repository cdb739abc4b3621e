// closure.update = "step": its formula, its convergence, its stability and where it is refused.
#include <gmock/gmock.h>

#include <cmath>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"

namespace mzles {
namespace {

class Splitting : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Splitting);

Case once_a_step(Case spec) {
  spec.closure.update = "step";
  return spec;
}

Spectrum field_after(const Case& spec, const Spectrum& start, double time,
                     const Hardware& hardware) {
  Batch batch({completed(spec)}, choose_backend(hardware));
  batch.start_from(0, start);
  batch.advance_to(time);
  return state_of(batch);
}

TEST_P(Splitting, TwoStepsAreThoseOfTheFormulaOnDirectSums) {
  constexpr double dt = 0.02;
  constexpr double tau = 0.3;
  for (Case unclosed : {random_case({18}, "none"), random_case({7, 6, 8}, "none", {5, 7, 6})}) {
    unclosed.time = {.dt = dt};
    const Spectrum start = developed(unclosed);
    const auto closed = [&](const Spectrum& u, double h) {
      const Spectrum s = times(tau / 2, direct_plql(u, geometry_of(unclosed.flow)));
      const double x = h * inner_product(s, s) / -inner_product(u, s);
      EXPECT_GT(x, 1e-3);
      return plus(u, (1 - std::exp(-x)) / x * h, s);
    };
    const auto stepped = [&](const Spectrum& u) {
      return field_after(unclosed, u, dt, one_thread);
    };
    const Spectrum expected = closed(stepped(closed(stepped(closed(start, dt / 2)), dt)), dt / 2);
    Case spec = unclosed;
    spec.closure = {.type = "tau-model", .tau = tau};
    EXPECT_LT(distance(field_after(once_a_step(spec), start, 2 * dt, hardware()), expected), 1e-14);
  }
}

TEST_P(Splitting, EachClosureConvergesToItsSolutionInEveryStage) {
  for (const std::string& closure : closure_names({"burgers"})) {
    if (closure == "none" || closure_named(closure).has_memory) {
      continue;
    }
    Case spec = burgers_case("none", 0.01);
    spec.closure = {.type = closure};
    set_required_keys(spec.closure, 0.2);
    Batch early = started_batch({spec}, one_thread);
    early.advance_to(1.5);
    const Spectrum start = state_of(early);
    spec.forcing = {0.1, 1.5};
    spec.time.dt = 0.001;
    const Spectrum exact = field_after(spec, start, 0.4, one_thread);
    const auto error = [&](double dt) {
      spec.time.dt = dt;
      return distance(field_after(once_a_step(spec), start, 0.4, hardware()), exact);
    };
    const double coarse = error(0.04);
    EXPECT_GT(coarse, 1e-9) << closure;
    EXPECT_LT(error(0.005), coarse / 6) << closure;
  }
}

TEST_P(Splitting, TheAdaptiveStepBearsTheTModelLateInARun) {
  Case spec = random_case({1, 12, 12}, "t-model");
  spec.time = {.start = 100, .end = 100.1, .cfl = 0.9};
  const Spectrum start = developed(spec);
  const double reference = field_after(spec, start, spec.time.end, one_thread).energy();
  ASSERT_LT(reference, 0.9 * start.energy());
  const auto is_close = [&] {
    const double energy = field_after(once_a_step(spec), start, spec.time.end, hardware()).energy();
    return std::abs(energy / reference - 1) < 0.05;
  };
  EXPECT_TRUE(is_close());
  spec.time = {.start = 100, .end = 100.1, .dt = 0.01};  // well within the CFL limit
  EXPECT_FALSE(is_close());
}

TEST_P(Splitting, TheHistoryClosesTheEnergyBudgetToFirstOrder) {
  const auto imbalance = [&](double dt) {
    Case spec = once_a_step(burgers_case("dynamic-tau", dt));
    spec.time.end = 1.8;
    spec.output.every = 0.04;
    const TemporaryFolder folder;
    run(spec, {folder / "run", IfUsed::refuse, hardware()});
    auto history = columns_of(folder / "run/history.csv");
    EXPECT_LE(history["unresolved_stages"].back() + history["negative_stages"].back(),
              history["step"].back());
    const auto loss = [&](std::size_t row) {
      return history["dissipation"][row] + history["sgs_dissipation"][row];
    };
    const double simpson = (loss(43) + 4 * loss(44) + loss(45)) / 6;
    return std::abs((history["energy"][43] - history["energy"][45]) / 0.08 / simpson - 1);
  };
  const double fine = imbalance(0.002);
  EXPECT_NEAR(imbalance(0.008) / fine, 4, 0.5);
  EXPECT_LT(fine, 0.01);
}

TEST_P(Splitting, MembersThatArriveAtDifferentStepsHaveTheirOwnBits) {
  std::vector<Case> cases;
  for (const double cfl : {0.1, 0.9, 0.3}) {
    cases.push_back(once_a_step(random_case({1, 8, 8}, "dynamic-tau")));
    cases.back().time = {.cfl = cfl};
  }
  const auto at_end = [&](const std::vector<Case>& members, Index member) {
    Batch batch = started_batch(members, hardware());
    batch.advance_to(0.6);
    batch.advance_to(0.8);
    batch.engine().start_download(FieldName::state);
    return batch.engine().finish_download(FieldName::state, member);
  };
  for (Index member = 0; member < 3; ++member) {
    EXPECT_EQ(distance(at_end(cases, member), at_end({cases[member]}, 0)), 0);
  }
}

TEST(SplitCase, ARunInEveryStageCanGoOnOnceAStep) {
  const TemporaryFolder folder;
  const RunOptions options{folder / "run", IfUsed::resume, one_thread};
  Case spec = burgers_case("dynamic-tau", 0.01);
  spec.time.end = 1.5;
  run(spec, options);
  spec.time.end = 2;
  run(once_a_step(spec), options);
  EXPECT_NEAR(columns_of(folder / "run/history.csv")["energy"].back(), 0.160237, 1e-4);
}

TEST(SplitCase, ItIsRefusedWithTheReasonWhereItCannotWork) {
  const auto refused = [](const std::string& file, std::vector<std::string> settings,
                          const char* reason) {
    settings.emplace_back("closure.update=step");
    EXPECT_THAT([&] { load_case(MZLES_CASES "/" + file, settings); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(reason)));
  };
  refused("burgers-les.toml", {"closure.type=finite-memory", "closure.tau=1"},
          "a field of its own");
  EXPECT_THROW(load_case(MZLES_CASES "/burgers-les.toml", {"closure.update=never"}), InputError);
}

TEST(SplitCase, AFileThatHasItStillTakesAnyClosureOrScheme) {
  const TemporaryFolder folder;
  const auto file =
      folder.write("case.toml", to_toml(completed(once_a_step(burgers_case("t-model", 0.01)))));
  EXPECT_TRUE(splits_closure(load_case(file)));
  EXPECT_FALSE(splits_closure(load_case(file, {"closure.type=finite-memory", "closure.tau=1"})));
  EXPECT_FALSE(splits_closure(load_case(file, {"closure.type=none"})));
  EXPECT_FALSE(splits_closure(load_case(file, {"time.scheme=ab3"})));
}

TEST(SplitCase, BurgersAtAnAdaptiveStepKeepsTheEnergyOfEveryStageBehindAShock) {
  Case spec = burgers_case("dynamic-tau", 1);
  spec.flow = {"burgers", {64}, {}, 0.001};
  spec.time = {.cfl = 0.5};
  EXPECT_EQ(velocity_at(20, once_a_step(spec), one_thread), velocity_at(20, spec, one_thread));
}

/// With half a step dropped, the energy would be 2e-4 higher.
TEST(SplitCase, ARunThatStoppedBetweenOutputsCanGoOnInEveryStage) {
  const TemporaryFolder folder;
  Case spec = burgers_case("dynamic-tau", 0.01);
  spec.time.end = 1.8;
  run(once_a_step(spec), {folder / "stopped", IfUsed::resume, one_thread,
                          [](const Progress& progress) { return progress.step < 170; }});
  run(spec, {folder / "stopped", IfUsed::resume, one_thread});
  Case shorter = once_a_step(spec);
  shorter.time.end = 1.7;
  run(shorter, {folder / "ended", IfUsed::resume, one_thread});
  run(spec, {folder / "ended", IfUsed::resume, one_thread});
  EXPECT_NEAR(columns_of(folder / "stopped/history.csv")["energy"].back(),
              columns_of(folder / "ended/history.csv")["energy"].back(), 1e-13);
}

TEST_P(Splitting, AClosureThatThrowsLeavesAWholeStep) {
  for (const bool works_again : {true, false}) {
    Case spec = once_a_step(burgers_case("custom", 0.125));
    bool has_thrown = false;
    spec.closure.function = [&](Stage& stage) {
      if (stage.time() > 0.45 || (has_thrown && !works_again)) {
        has_thrown = true;
        throw std::domain_error("too late");
      }
      stage.set_force(stage.velocity());
    };
    Simulation simulation(spec, hardware());
    simulation.advance_to(0.125);
    EXPECT_THROW(simulation.advance_to(1), std::domain_error);
    EXPECT_EQ(simulation.time(), works_again ? 0.375 : 0.125);
    has_thrown = false;
    Simulation whole(spec, hardware());
    whole.advance_to(0.125);
    whole.advance_to(simulation.time());
    EXPECT_EQ(simulation.velocity(), whole.velocity());
  }
}

}  // namespace
}  // namespace mzles
