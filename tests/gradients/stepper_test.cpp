// The steps against Simulation, the tangent against differences, and the adjoint against that.
#include "mzles/stepper.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>

#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using Samples = std::vector<double>;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Gradients : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Gradients);

Case stepped_case(const std::vector<std::int64_t>& modes, const std::string& closure,
                  const std::string& scheme = "rk4", const std::string& update = "stage") {
  const Samples lengths{6, 5, 7};
  Case spec = random_case(modes, "none", {lengths.begin(), lengths.begin() + std::ssize(modes)});
  spec.closure.type = closure;
  set_required_keys(spec.closure, 0.05);
  spec.flow.viscosity = 0.02;
  spec.time = {.start = 0.1, .end = 1, .dt = 0.004, .scheme = scheme};
  spec.closure.update = update;
  return completed(spec);
}

/// Each flow with each closure in both places, and then each scheme and each term.
std::vector<Case> differentiable_cases() {
  std::vector<Case> cases;
  for (const std::vector<std::int64_t>& modes :
       {std::vector<std::int64_t>{21}, {10, 13}, {9, 10, 9}}) {
    cases.push_back(stepped_case(modes, "none"));
    for (const std::string closure : {"t-model", "tau-model", "dynamic-tau", "smagorinsky"}) {
      cases.push_back(stepped_case(modes, closure));
      cases.push_back(stepped_case(modes, closure, "rk4", "step"));
    }
    cases.push_back(stepped_case(modes, "tau-model", "ab2"));
    cases.back().forcing = {.power = 0.3, .wavenumber = 3};
    cases.push_back(stepped_case(modes, "dynamic-tau", "ab3"));
    cases.back().forcing = {.type = "linear", .amplitude = 0.4};
    cases.back().terms = {{"flow.drag", {0.3}}, {"flow.hyperviscosity", {1e-6}}};
  }
  cases.push_back(stepped_case({6, 7, 6}, "smagorinsky", "rk4", "step"));
  cases.back().terms["flow.rotation"] = {2, -3, 5};
  cases.back().forcing = {.power = 0.3, .wavenumber = 2};
  cases.push_back(stepped_case({10, 13}, "none", "ab3"));
  cases.back().forcing = {.type = "kolmogorov", .amplitude = 0.4};
  cases.push_back(stepped_case({21}, "tau-model"));
  cases.back().flow = {"kuramoto-sivashinsky", {21}, {22}, 1};
  return cases;
}

Samples noise(std::size_t size, unsigned seed, double scale = 1) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal(0, scale);
  Samples values(size);
  std::ranges::generate(values, [&] { return normal(random); });
  return values;
}

double dot(const Samples& a, const Samples& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

Samples moved(Samples a, double size, const Samples& direction) {
  std::ranges::transform(a, direction, a.begin(),
                         [size](double x, double d) { return x + size * d; });
  return a;
}

/// Two members, which have begun to cascade so that dynamic tau is not clipped, and a direction.
struct Trial {
  Samples u;
  Samples du;
  Samples force;
  Samples dforce;
  Stepper::Keys keys;
  Stepper::Keys dkeys;

  Trial(Case spec, const Stepper& stepper) {
    for (const std::string& key : stepper.keys()) {
      const double value =
          key == "flow.viscosity" ? spec.flow.viscosity : constant_of(spec.closure);
      keys[key] = {value, 1.3 * value};
      dkeys[key] = {0.7 * value, -0.4 * value};
    }
    for (const int seed : {1, 2}) {
      spec.initial.seed = seed;
      std::ranges::copy(velocity_at(0.26, spec, one_thread), std::back_inserter(u));
    }
    du = noise(u.size(), 1);
    force = noise(u.size(), 2);
    dforce = noise(u.size(), 3);
  }

  Samples end_after_move(Stepper& stepper, double size, Index steps) const {
    Stepper::Keys own = keys;
    for (auto& [key, numbers] : own) {
      numbers = moved(numbers, size, dkeys.at(key));
    }
    const Samples start = moved(u, size, du);
    const Samples push = moved(force, size, dforce);
    Samples end(u.size());
    stepper.advance({start, own, push}, {steps}, end);
    return end;
  }

  Samples tangent(Stepper& stepper, Index steps) const {
    Samples end(u.size());
    Samples change(u.size());
    stepper.jvp({u, keys, force}, {du, dkeys, dforce}, {steps}, end, change);
    return change;
  }

  /// <vjp(a), the direction>
  double pulled(Stepper& stepper, Index steps, const Samples& a) const {
    Samples end(u.size());
    Samples by_u(u.size());
    Samples by_force(u.size());
    const Stepper::Inputs inputs{u, keys, force};
    const Stepper::Tape tape = stepper.vjp(inputs, {steps}, end);
    double sum = 0;
    for (const auto& [key, gradient] : stepper.pull(inputs, {steps}, tape, a, by_u, by_force)) {
      sum += dot(gradient, dkeys.at(key));
    }
    return sum + dot(by_u, du) + dot(by_force, dforce);
  }
};

TEST_P(Gradients, TheAdjointIsTheTransposeOfTheTangentAndBothAreTheCpus) {
  for (const Case& spec : differentiable_cases()) {
    SCOPED_TRACE(to_toml(spec));
    const Index steps = !is_emulated() ? 13 : spec.time.scheme == "rk4" ? 2 : 4;
    if (is_emulated() && spec.closure.type == "t-model") {
      continue;  // it has the tau-model's kernels
    }
    Stepper stepper(spec, hardware());
    const Trial trial(spec, stepper);
    const Samples a = noise(trial.u.size(), 4);
    const Samples change = trial.tangent(stepper, steps);
    const double size = std::sqrt(dot(a, a) * dot(change, change));
    EXPECT_NEAR(trial.pulled(stepper, steps, a), dot(a, change), 1e-14 * size);
    Stepper on_cpu(spec, {Backend::cpu, 2});
    EXPECT_LT(distance(change, trial.tangent(on_cpu, steps)), 1e-11);
  }
}

TEST_P(Gradients, SinglePrecisionAndCufftGiveTheSameGradient) {
  for (Case spec : {stepped_case({21}, "dynamic-tau"), stepped_case({10, 13}, "smagorinsky"),
                    stepped_case({9, 10, 9}, "dynamic-tau", "rk4", "step")}) {
    Stepper exact(spec, one_thread);
    const Trial trial(spec, exact);
    const Samples change = trial.tangent(exact, 2);
    for (const Hardware& each : with_each_transform()) {
      for (const bool is_whole_run : {false, true}) {
        spec.compute.precision = is_whole_run ? "single" : "double";
        spec.closure.precision = "single";
        Stepper stepper(spec, each);
        EXPECT_LT(distance(trial.tangent(stepper, 2), change), 2e-6);
        EXPECT_NEAR(trial.pulled(stepper, 2, change) / dot(change, change), 1, 1e-5);
      }
    }
  }
}

TEST(Stepper, CentralDifferencesConvergeToTheTangentAtSecondOrder) {
  for (const Case& spec : differentiable_cases()) {
    SCOPED_TRACE(to_toml(spec));
    Stepper stepper(spec, one_thread);
    const Trial trial(spec, stepper);
    const Samples change = trial.tangent(stepper, 6);
    const auto error = [&](double size) {
      const Samples difference = moved(trial.end_after_move(stepper, size, 6), -1,
                                       trial.end_after_move(stepper, -size, 6));
      return distance(moved(Samples(change.size()), 0.5 / size, difference), change);
    };
    // On a line the slope passes through zero, where Smagorinsky's flux has no second derivative.
    const bool is_smooth = spec.closure.type != "smagorinsky" || spec.flow.modes.size() > 1;
    const double size = is_smooth ? 2e-3 : 2e-4;
    EXPECT_LT(error(size / 2), 1e-4);
    EXPECT_NEAR(error(size) / error(size / 2), 4, is_smooth ? 0.1 : 1);
  }
}

TEST(Stepper, ItTakesTheStepsOfASimulation) {
  for (const Case& spec : differentiable_cases()) {
    SCOPED_TRACE(to_toml(spec));
    Simulation simulation(spec, one_thread);
    Samples u = simulation.velocity();
    simulation.advance_to(0.1 + 7 * 0.004);
    Stepper(spec, one_thread).advance({u}, {7}, u);
    EXPECT_LT(distance(u, simulation.velocity()), 1e-13);
  }
}

TEST(Stepper, DynamicTauIsAtWorkInTheseTrials) {
  for (const Case& spec : differentiable_cases()) {
    if (spec.closure.type == "dynamic-tau") {
      Simulation simulation(spec, one_thread);
      simulation.advance_to(0.26);
      EXPECT_GT(simulation.statistics().tau, 0) << to_toml(spec);
    }
  }
}

/// A uniform force only accelerates the mean.
TEST(Stepper, AHeldForceActsForTheWholeSpan) {
  Stepper stepper(stepped_case({8}, "none", "ab3"), one_thread);
  Samples u(8, 1.0);
  const Samples force(8, 2.0);
  stepper.advance({u, {}, force}, {10}, u);
  EXPECT_THAT(u, testing::Each(testing::DoubleNear(1 + 2 * 0.04, 1e-14)));
}

TEST_P(Gradients, StepsThatAreTakenAgainFromCheckpointsGiveTheSameTranspose) {
  for (Case spec :
       {stepped_case({21}, "dynamic-tau", "rk4", "step"), stepped_case({21}, "t-model", "ab3")}) {
    spec.time.dt = 0.001;
    Stepper stepper(spec, hardware());
    const Trial trial(spec, stepper);
    const Index steps = is_emulated() ? 70 : 700;  // beyond 64 there are several segments
    const Samples change = trial.tangent(stepper, steps);
    EXPECT_NEAR(trial.pulled(stepper, steps, change) / dot(change, change), 1, 1e-12);
  }
}

TEST(Stepper, ATapeThatIsGoneIsMadeAgain) {
  const Case spec = stepped_case({21}, "dynamic-tau", "ab3");
  Stepper stepper(spec, one_thread);
  const Trial trial(spec, stepper);
  Samples end(trial.u.size());
  std::array<Samples, 3> gradients{end, end, end};
  const Stepper::Tape tape = stepper.vjp({trial.u}, {150}, end);
  stepper.pull({trial.u}, {150}, tape, trial.du, gradients[0]);
  stepper.pull({trial.u}, {150}, tape, trial.du, gradients[1]);
  const Stepper::Tape earlier = stepper.vjp({trial.u}, {150}, end);
  stepper.vjp({trial.force}, {150}, end);
  stepper.pull({trial.u}, {150}, earlier, trial.du, gradients[2]);
  EXPECT_GT(dot(gradients[0], gradients[0]), 1);
  EXPECT_THAT(gradients, testing::Each(gradients[0]));
}

TEST(Stepper, ItsMemoryGrowsAsTheSquareRootOfTheSteps) {
  for (const std::string scheme : {"rk4", "ab3"}) {
    const Stepper stepper(stepped_case({48, 48, 48}, "dynamic-tau", scheme), one_thread);
    const auto need = [&](Index steps) {
      return static_cast<double>(stepper.memory_need(Stepper::Work::vjp, 1, steps));
    };
    EXPECT_NEAR((need(160000) - need(40000)) / (need(40000) - need(10000)), 2, 0.1);
    EXPECT_EQ(stepper.memory_need(Stepper::Work::jvp, 1, 10),
              stepper.memory_need(Stepper::Work::jvp, 1, 10000));
  }
}

TEST(Stepper, WhatHasNoGradientIsRefusedWithTheReason) {
  const auto refused = [](const Case& spec, const std::string& reason) {
    EXPECT_THAT([&] { Stepper(spec, one_thread); }, ThrowsMessage<InputError>(HasSubstr(reason)));
  };
  refused(channel_case({4, 9, 4}, "none"), "walls");
  for (const std::string closure : {"finite-memory", "dynamic-smagorinsky", "mixed-tau", "wale"}) {
    refused(stepped_case({6, 6, 6}, closure), closure + R"(", which has no adjoint)");
  }
  const Case plain = stepped_case({6, 6, 6}, "t-model");
  Case spec = plain;
  spec.time.dt.reset();
  refused(spec, "adaptive");
  spec = plain;
  spec.forcing = {.power = 1, .type = "random"};
  spec.scalar.diffusivity = 0.1;
  refused(spec, "random");
  refused(spec, "scalar");
  spec = plain;
  spec.closure.derivative = "finite-difference";
  refused(spec, "increment");
}

TEST(Stepper, BadCallsAndBlowUpsThrowAndLeaveItUsable) {
  Case spec = stepped_case({16}, "tau-model", "rk4", "step");
  spec.forcing = {.power = 0.3, .wavenumber = 3};
  Stepper stepper(spec, one_thread);
  const Samples u = noise(16, 1);
  Samples end(16);
  stepper.advance({u}, {3}, end);
  const Samples expected = end;
  const auto fails = [&]<class Error>(const Error&, const Samples& start, const Stepper::Keys& keys,
                                      const std::string& reason) {
    EXPECT_THAT([&] { stepper.vjp({start, keys}, {40}, end); },
                ThrowsMessage<Error>(HasSubstr(reason)));
    stepper.advance({u}, {3}, end);
    EXPECT_EQ(end, expected);
  };
  const InputError input("");
  fails(input, noise(17, 1), {}, "17 values");
  fails(input, Samples(16, NAN), {}, "NaN");
  fails(input, Samples(16), {}, "forced modes");
  fails(input, u, {{"closure.coefficient", {1}}}, "choose from flow.viscosity, closure.tau");
  fails(input, u, {{"closure.tau", {1, 2}}}, "2 numbers");
  fails(input, u, {{"closure.tau", {-1}}}, "closure.tau must be");
  fails(RunError(""), noise(16, 1, 1e4), {}, "blew up");
  fails(RunError(""), noise(16, 1, 1e-3), {}, "so weak");
}

}  // namespace
}  // namespace mzles
