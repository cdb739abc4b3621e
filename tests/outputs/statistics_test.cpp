// The statistics on each back end, in batches, across ranks and over a resume. The Python tests
// hold the CPU's to NumPy.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "src/analysis/row_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "tests/support/shared_runs.hpp"

namespace mzles {
namespace {

class Gathered : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Gathered);

Case with_statistics(Case spec) {
  spec.output.statistics = {"moments", "structure-functions", "pdfs", "directional-spectra"};
  if (spec.flow.type == "channel") {
    spec.output.statistics = {"moments", "budgets"};
  }
  return spec;
}

void expect_same_groups(const Statistics& found, const Statistics& wanted) {
  EXPECT_FALSE(wanted.groups.empty());
  for (const auto& [name, value] : wanted.columns) {
    EXPECT_NEAR(found.column(name), value, 1e-11 * (1 + std::abs(value))) << name;
  }
  for (const auto& [group, own] : wanted.groups) {
    for (const auto& [name, array] : own.arrays) {
      const double size = distance(array.values, std::vector(array.values.size(), 0.0));
      EXPECT_LE(distance(found.groups.at(group).arrays.at(name).values, array.values),
                1e-11 * (1 + size))
          << group << '/' << name;
    }
  }
}

TEST_P(Gathered, EachMemberOfABatchHasThoseOfTheCpuAlone) {
  Case scalar = random_case({12, 6, 10}, "t-model", {6, 3, 5});
  scalar.scalar = {.diffusivity = 0.1, .variance = 1};
  Case rotating = channel_case({5, 11, 6}, "smagorinsky");
  rotating.terms["flow.rotation"] = {0.2, -0.3, 0.5};
  for (const Case& plain : {scalar, random_case({18, 30}, "smagorinsky", {3, 5}),
                            random_case({50}, "smagorinsky"), rotating}) {
    std::vector cases(3, with_statistics(plain));
    for (Index seed = 0; Case & spec : cases) {
      spec.initial.seed = ++seed;
      spec = completed(spec);
    }
    SCOPED_TRACE(to_toml(cases[0]));
    for (const Hardware& kind : with_each_transform()) {
      Batch batch = started_batch(cases, kind);
      batch.start_measuring();
      for (Index member = 0; member < batch.members(); ++member) {
        expect_same_groups(statistics_of(batch.engine().finish_measuring(member),
                                         batch.state(member), cases[member]),
                           Simulation(cases[member], one_thread).statistics());
      }
    }
  }
}

TEST_P(Gathered, AWaveAlongEachAxisHasItsExactIncrements) {
  constexpr double step = std::numbers::pi / 6;
  Simulation simulation(with_statistics(random_case({12, 12, 12}, "none")), hardware());
  simulation.set_velocity(sampled(3, {12, 12, 12}, [](int i, double x, double y, double z) {
    return std::array{std::sin(step * y), 2 * std::sin(step * z), 3 * std::cos(step * x)}.at(i);
  }));
  const ArrayGroup group = simulation.statistics().groups.at("structure_functions");
  const std::vector<double>& r = group.axes.at("r").values;
  ASSERT_EQ(r.size(), 6);
  for (std::size_t i = 0; i < r.size(); ++i) {
    const double square = std::pow(2 * std::sin(r[i] / 2), 2);
    const std::vector<double>& across = group.arrays.at("transverse").values;
    EXPECT_NEAR(across[i], (1 + 4 + 9) / 6.0 * square / 2, 1e-12);
    EXPECT_NEAR(across[2 * r.size() + i], (1 + 16 + 81) / 6.0 * square * square * 3 / 8, 1e-11);
    EXPECT_NEAR(group.arrays.at("longitudinal").values[i], 0, 1e-25);
  }
}

/// Only the directional spectra are summed in an order that depends on the ranks.
TEST_P(Gathered, RanksGiveTheResultOfOneProcess) {
  const TemporaryFolder folder;
  for (const auto& [modes, ranks] : {std::pair{Extents{10, 8, 6}, 3}, {{4, 9, 12}, 5}}) {
    Case spec = with_statistics(shared_case({modes.begin(), modes.end()}, "t-model"));
    spec.flow.length = {0.5 * static_cast<double>(modes[0]), 4,
                        0.5 * static_cast<double>(modes[2])};
    spec.output.extra_fields = {"closure-force"};
    spec.output.statistics_from = 0;
    spec.output.filtered_modes = {5};
    const bool is_exact = ranks == 3 && GetParam() == Backend::cpu;
    spec.output.statistics.resize(is_exact ? 3 : 4);
    run(spec, {folder / "alone", IfUsed::overwrite, one_thread});
    Case half = spec;
    half.time.end = 0.02;
    run_on_ranks(2, half, {folder / "shared", IfUsed::overwrite, hardware()});
    std::filesystem::remove_all(folder / "shared/fields");
    run_on_ranks(ranks, spec,
                 {folder / "shared", IfUsed::resume,
                  with_each_transform().at(ranks / 5 * (with_each_transform().size() - 1))});
    expect_same_results(folder / "shared", folder / "alone", is_exact ? 0 : 1e-10);
  }
}

TEST_P(Gathered, AStoppedRunResumesWithTheSameBits) {
  for (Case spec : {with_statistics(random_case({6}, "dynamic-tau")),
                    with_statistics(channel_case({4, 9, 4}, "t-model"))}) {
    const TemporaryFolder folder;
    spec.time = {.end = 0.08, .dt = 0.001, .scheme = "ab2"};
    spec.output.every = 0.002;
    spec.output.statistics_from = 0.005;  // which leaves rows enough to merge the batches
    run(spec, {folder / "whole", IfUsed::refuse, hardware()});
    RunOptions options{folder / "split", IfUsed::resume, hardware()};
    for (const double stop : {0.002, 0.0305, 0.0715, 1.0}) {
      options.keep_going = [stop](const Progress& progress) { return progress.time <= stop; };
      EXPECT_EQ(run(spec, options).finished, stop == 1);
    }
    EXPECT_TRUE(std::filesystem::exists(folder / "whole/batches.h5"));
    expect_same_results(folder / "split", folder / "whole");
  }
}

/// Of a first-order autoregressive process, whose mean has the variance 2 T sigma^2 / duration.
TEST(RowAverages, TheirErrorIsTheScatterOfTheMeanAndTheirMemoryDoesNotGrow) {
  Case spec = random_case({4}, "none");
  spec.output.statistics_from = 0;
  constexpr int rows = 2000;
  constexpr int trials = 40;
  constexpr double kept = 0.9;
  std::mt19937 random(3);
  std::normal_distribution<double> normal;
  double squares = 0;
  for (int trial = 0; trial < trials; ++trial) {
    Arrays sums;
    Statistics row;
    row.columns = {{"energy", normal(random)}};
    for (; row.time <= rows; row.time += 1) {
      add_to_row_sums(sums, row, spec);
      double& value = row.columns[0].second;
      value = kept * value + std::sqrt(1 - kept * kept) * normal(random);
    }
    EXPECT_EQ(sums.at("history/energy").values.size(), 33);
    const TimeBatches batches = row_batches(sums);
    EXPECT_EQ(batches.duration(), rows);
    squares += std::pow(standard_error(batches.of("history/energy"), batches.durations), 2);
  }
  EXPECT_NEAR(std::sqrt(squares / trials / ((1 + kept) / (1 - kept) / rows)), 1, 0.15);
}

}  // namespace
}  // namespace mzles
