// The measured exponent and the mean stress on each back end. The Python tests hold them to NumPy.
#include <gmock/gmock.h>

#include "kernels/channel/exponent.hpp"
#include "mzles/error.hpp"
#include "mzles/log.hpp"
#include "mzles/run.hpp"
#include "src/case/keys.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class ChannelTau : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(ChannelTau);

/// On so few modes, it takes the mean flow and a lucky seed for both transfers to start positive.
Case measuring_case(std::int64_t seed = 6) {
  Case spec = channel_case({9, 9, 10}, "dynamic-tau");
  spec.initial.seed = seed;
  spec.closure.exponent.reset();
  spec.closure.others = {{"exponent", "dynamic"}, {"mean_stress", true}, {"mean_flow", true}};
  spec.time.cfl.reset();
  spec.time.dt = 0.02;
  return completed(spec);
}

double exponent_of(Simulation& simulation) {
  return simulation.statistics().closure_columns.at(0).second;
}

/// Those of the last case, which idles while any others go on.
ClosureMeans last_means(const std::vector<Case>& cases, const Hardware& hardware) {
  Batch batch = started_batch(cases, hardware);
  const Index last = std::ssize(cases) - 1;
  for (Index member = 0; member <= last; ++member) {
    batch.aim_at(member, member == last ? 0.06 : 0.1);
  }
  while (batch.is_due()) {
    batch.launch(4);
    batch.poll();
  }
  return batch.state(last).clock.closure_means;
}

void expect_near(const ClosureMeans& found, const ClosureMeans& expected, double share) {
  for (std::size_t i = 0; i <= exponent_mean::filled; ++i) {
    EXPECT_NEAR(found.at(i) / expected.at(i), 1, share) << "mean " << i;
  }
}

TEST(MeasuredExponent, SolvesTheTwoIdentitiesWithinItsLimits) {
  const auto means_for = [](double ratio, double p, double filled) {
    const double c = 0.3;
    const double factor = std::pow(ratio, p);
    return ClosureMeans{
        c * (-0.4 + factor * 2), -0.4, 2, c * (0.1 + factor * factor * 0.5), 0.1, 0.5, filled};
  };
  for (const double ratio : {1.5, 2.0}) {
    EXPECT_NEAR(measured_exponent(means_for(ratio, 1.3, 1), ratio), 1.3, 1e-12);
    EXPECT_NEAR(measured_exponent(means_for(ratio, 2.8, 0.5), ratio), 2.8, 1e-12);
    EXPECT_NEAR(measured_exponent(means_for(ratio, 2.8, 0.25), ratio), 2.4, 1e-12);
    EXPECT_EQ(measured_exponent(means_for(ratio, 0.5, 1), ratio), 1);
    EXPECT_EQ(measured_exponent(means_for(ratio, 4, 1), ratio), 3);
  }
  for (const std::size_t entry : {0, 2, 3, 5}) {
    ClosureMeans means = means_for(2, 1.3, 1);
    means.at(entry) = 0;
    EXPECT_EQ(measured_exponent(means, 2), 2);
  }
}

TEST_P(ChannelTau, AgreesWithTheCpuWithOrWithoutPressureAndInSinglePrecision) {
  for (const bool pressure : {false, true}) {
    Case spec = measuring_case();
    spec.closure.pressure = pressure;
    const ClosureMeans expected = last_means({spec}, {Backend::cpu, 3});
    expect_near(last_means({spec}, hardware()), expected, 1e-11);
    spec.closure.precision = "single";
    expect_near(last_means({spec}, hardware()), expected, 1e-3);
  }
}

TEST_P(ChannelTau, EachMemberOfABatchHasItsOwnMeans) {
  expect_near(last_means({measuring_case(1), measuring_case()}, hardware()),
              last_means({measuring_case()}, hardware()), 1e-13);
}

TEST_P(ChannelTau, NeitherMeasuringNorACopyChangesABit) {
  for (const std::string update : {"stage", "step"}) {
    Case spec = measuring_case();
    spec.closure.update = update;
    spec.compute.precision = "single";
    Simulation plain(spec, hardware());
    Simulation measured(spec, hardware());
    for (const double time : {0.04, 0.08}) {
      plain.advance_to(time);
      measured = measured.copy();
      measured.statistics();
      measured.advance_to(time);
    }
    EXPECT_NE(exponent_of(plain), 2);
    EXPECT_EQ(exponent_of(measured), exponent_of(plain));
    EXPECT_EQ(measured.velocity(), plain.velocity());
  }
}

TEST_P(ChannelTau, AResumedRunHasTheSameBits) {
  Case spec = measuring_case();
  spec.time.end = 0.12;
  spec.output.every = 0.04;
  const TemporaryFolder folder;
  run(spec, {folder / "whole", IfUsed::refuse, hardware()});
  EXPECT_FALSE(run(spec, {folder / "split", IfUsed::refuse, hardware(),
                          [](const Progress& progress) { return progress.time < 0.05; }})
                   .finished);
  run(spec, {folder / "split", IfUsed::resume, hardware()});
  EXPECT_NE(columns_of(folder / "whole/history.csv")["exponent"].back(), 2);
  for (const std::string name : {"/history.csv", "/averages.csv", "/profiles.csv"}) {
    EXPECT_EQ(content_of(folder / ("split" + name)), content_of(folder / ("whole" + name)));
  }
}

TEST(MeasuredExponent, OutlastsANewVelocityButNotABlowUp) {
  Simulation simulation(measuring_case(), one_thread);
  const std::vector<double> start = simulation.velocity();
  simulation.advance_to(0.1);
  std::vector<double> violent = start;
  std::ranges::for_each(violent, [](double& value) { value *= 1e3; });
  simulation.set_velocity(violent);
  EXPECT_NE(exponent_of(simulation), 2);
  EXPECT_THROW(simulation.advance_to(10), RunError);
  simulation.set_velocity(start);
  EXPECT_EQ(exponent_of(simulation), 2);
  simulation.advance_to(simulation.time() + 0.1);
  Simulation fresh(measuring_case(), one_thread);
  fresh.advance_to(0.1);
  EXPECT_NEAR(exponent_of(simulation), exponent_of(fresh), 1e-9);
}

TEST(MeasuredExponent, StaysAtTwoOnAGridTooSmallForIt) {
  Case spec = measuring_case();
  spec.flow.modes = {8, 9, 10};
  std::string told;
  set_log_handler([&](LogLevel /*level*/, std::string_view message) { told += message; });
  Simulation simulation(spec, one_thread);
  simulation.advance_to(0.1);
  set_log_handler(nullptr);
  EXPECT_EQ(exponent_of(simulation), 2);
  EXPECT_THAT(told, testing::HasSubstr("no room for the second test filter"));
}

TEST(MeasuredExponent, IsReadWrittenAndRefusedOutsideAChannel) {
  const auto parsed = [](const Case& spec, const std::string& setting) {
    return parse_case(to_toml(spec), "case.toml", {setting});
  };
  const Case channel = channel_case({9, 9, 10}, "dynamic-tau");
  const Case measuring = parsed(channel, "closure.exponent=Dynamic");
  EXPECT_THAT(to_toml(measuring), testing::HasSubstr("exponent = \"dynamic\"\n"));
  EXPECT_EQ(parsed(measuring, "closure.exponent=3/2").closure.exponent, 1.5);
  const auto expect_refused = [&](const Case& spec, const std::string& setting, const char* why) {
    EXPECT_THAT([&] { parsed(spec, setting); },
                testing::ThrowsMessage<InputError>(testing::HasSubstr(why)));
  };
  expect_refused(channel, "closure.exponent=dinamic", R"(must be a number, or "dynamic" in a)");
  expect_refused(channel, "closure.exponent=true", "must be a number");
  expect_refused(channel, "closure.mean_stress=1", R"(must be true or false, or "attached")");
  expect_refused(channel, "closure.mean_stress=[true]", "must be a single value");
  for (const char* closure : {"dynamic-tau", "mixed-tau"}) {
    expect_refused(random_case({8, 8, 8}, closure), "closure.exponent=dynamic",
                   R"(can be "dynamic" only in a channel)");
  }
}

}  // namespace
}  // namespace mzles
