// One box across ranks, which are threads here. tests/cli/mpi_test.cpp has real ones.
#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include "src/case/closure_keys.hpp"
#include "src/run/memory_plan.hpp"
#include "src/run/shared_run.hpp"
#include "tests/support/shared_runs.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class SharedBox : public OnEachBackend {
 protected:
  /// The CPU gives the same bits. A GPU is held to the CPU's result, to round-off.
  void expect_like_alone(const Case& spec, int count, const Hardware& used = hardware()) {
    SCOPED_TRACE(std::to_string(count) + " ranks\n" + to_toml(spec));
    run(spec, {folder / "alone", IfUsed::overwrite, one_thread});
    run_on_ranks(count, spec, {folder / "shared", IfUsed::overwrite, used});
    const bool is_exact = spec.closure.derivative != "finite-difference" &&
                          spec.compute.precision == "double" && !spec.closure.precision;
    expect_same_results(folder / "shared", folder / "alone",
                        GetParam() == Backend::cpu ? 0
                        : is_exact                 ? 1e-11
                                                   : 1e-3);
  }

  TemporaryFolder folder;
};
MZLES_ON_EACH_BACKEND(SharedBox);

TEST(RowShare, EachRowHasOneOwnerAndItsMirrorWithIt) {
  for (int count = 1; count < 9; ++count) {
    for (Index highest = 0; highest < 12; ++highest) {
      std::vector<Index> found;
      for (int rank = 0; rank < count; ++rank) {
        const RowShare share{rank, count};
        const Index rows = share.rows(highest);
        EXPECT_LE(rows, share.most_rows(highest));
        for (Index slot = -middle_row(rows); slot < rows - middle_row(rows); ++slot) {
          const Index ny = found.emplace_back(share.ny_at(slot));
          EXPECT_TRUE(share.owns(ny) && share.slot_of(ny) == slot &&
                      share.ny_at(mirrored_slot(slot, rows)) == -ny);
        }
      }
      std::vector<Index> all(2 * highest + 1);
      std::iota(all.begin(), all.end(), -highest);
      EXPECT_THAT(found, testing::UnorderedElementsAreArray(all));
    }
  }
}

TEST_P(SharedBox, EveryClosureGivesTheResultOfOneProcess) {
  for (const std::string& closure : closure_names()) {
    expect_like_alone(shared_case({7, 10, 6}, closure), 3);
  }
}

TEST_P(SharedBox, SoDoAScalarAndEachForce) {
  Case spec = shared_case({6, 9, 8}, "dynamic-tau");
  spec.scalar = {0.02, {0.1, 0.5, 0}, {0, 0.4, 0.3}, 0.2, {}, {}, 1};
  spec.forcing = {.power = 0.5, .type = "random"};
  spec.terms = {{"flow.drag", {0.1}}, {"flow.hyperviscosity", {1e-6}}};
  expect_like_alone(spec, 3);
  const TemporaryFolder earlier;
  run(spec, {earlier / "first", IfUsed::refuse, one_thread});
  spec.initial = {"file", earlier / "first/checkpoint.h5"};
  spec.scalar.variance.reset();
  spec.closure = {"dynamic-smagorinsky"};
  spec.forcing = {.type = "kolmogorov", .amplitude = 1};
  expect_like_alone(spec, 2);
}

TEST_P(SharedBox, SoDoTheOptions) {
  Case spec = shared_case({6, 9, 8}, "dynamic-tau");
  spec.forcing = {0.5, 2.5};
  spec.closure.update = "step";
  for (const Hardware& kind : with_each_transform()) {
    expect_like_alone(spec, 2, kind);
  }
  spec.closure.derivative = "finite-difference";
  spec.time.scheme = "ab3";
  expect_like_alone(spec, 4);
  spec = shared_case({6, 6, 6}, "none");
  spec.initial = {"taylor-green"};
  spec.compute.precision = "single";
  expect_like_alone(spec, 3);
}

TEST_P(SharedBox, SoDoTheWaysToSaveTime) {
  Case spec = shared_case({6, 9, 8}, "dynamic-tau");
  spec.time = {.end = 0.4, .tolerance = 1e-4};
  spec.output.every = 0.2;
  spec.terms["flow.rotation"] = {0.2, -0.3, 0.5};
  expect_like_alone(spec, 3);
  spec.closure.update = "step";
  spec.closure.precision = "single";
  expect_like_alone(spec, 2);
  spec.closure = {};
  spec.flow.dealiasing = "phase-shift";
  spec.flow.viscosity = 0.2;
  expect_like_alone(spec, 3);
}

TEST(Resume, MayChangeTheSchemeAndHowTheStepIsSet) {
  const TemporaryFolder folder;
  Case spec = shared_case({6, 6, 6}, "dynamic-tau");
  spec.time = {.end = 0.2, .dt = 0.002};
  const double expected = run(spec, {folder / "whole", IfUsed::refuse, one_thread}).progress.energy;
  for (const int ranks : {1, 2}) {
    const RunOptions options{folder / std::to_string(ranks), IfUsed::resume, one_thread};
    for (const Case::Time& time : {Case::Time{.end = 0.04, .dt = 0.002, .scheme = "ab3"},
                                   {.end = 0.08, .tolerance = 1e-6},
                                   {.end = 0.12, .dt = 0.002, .scheme = "ab2"},
                                   {.end = 0.2, .dt = 0.002, .scheme = "ab3"}}) {
      spec.time = time;
      run_on_ranks(ranks, spec, options);
    }
    EXPECT_NEAR(run(spec, options).progress.energy, expected, 1e-6);
  }
}

/// Ranks without rows or planes, and test filters and forced bands that are flat or a line.
TEST_P(SharedBox, SoDoesAnyGridOnAnyNumberOfRanks) {
  std::mt19937 random(11);
  const auto from = [&](int least, int most) {
    return std::uniform_int_distribution(least, most)(random);
  };
  const std::vector<std::string> closures = closure_names();
  for (int trial = 0; trial < (is_emulated() ? 10 : 40); ++trial) {
    Case spec =
        shared_case({from(1, 9), from(3, 11), from(3, 19)}, closures[trial % closures.size()]);
    spec.output.filtered_modes.resize(std::ranges::max(spec.flow.modes) > 3 ? 1 : 0);
    if (trial % 3 == 0) {
      spec.forcing = {0.1, trial % 2 == 0 ? 0.95 : 1.5};
    }
    expect_like_alone(spec, from(2, static_cast<int>(spec.flow.modes[1])),
                      with_each_transform().at(trial % with_each_transform().size()));
  }
}

TEST_P(SharedBox, ARunResumesOnAnyOtherNumberOfRanks) {
  Case spec = shared_case({6, 8, 6}, "finite-memory");
  spec.time.scheme = "ab3";
  spec.time.end = 0.08;
  spec.output.fields_every = 0.02;
  run(spec, {folder / "alone", IfUsed::refuse, one_thread});
  for (const auto& [count, end] : {std::pair{3, 0.02}, {2, 0.04}, {1, 0.06}, {5, 0.08}}) {
    spec.time.end = end;
    run_on_ranks(count, spec, {folder / "shared", IfUsed::resume, hardware()});
  }
  expect_same_results(folder / "shared", folder / "alone", GetParam() == Backend::cpu ? 0 : 1e-11);
}

TEST_P(SharedBox, AStartFromAFileIsCutAndPaddedAlike) {
  run(shared_case({10, 7, 8}, "none"), {folder / "first", IfUsed::refuse, one_thread});
  const auto values = sampled(3, {5, 12, 6}, [](int i, double x, double y, double z) {
    return std::sin(i + x * y + z * z);
  });
  folder.write("other.npy", npy_bytes("(3, 5, 12, 6)", values));
  for (const char* file : {"first/checkpoint.h5", "first/fields/field-0000.h5", "other.npy"}) {
    Case spec = shared_case({7, 10, 11}, "none");
    spec.initial = {"file", folder / file};
    expect_like_alone(spec, 3);
  }
}

TEST(SharedBoxOnThreads, RanksWithUnlikeNumbersOfThreadsChangeNoBit) {
  const TemporaryFolder folder;
  Case spec = shared_case({48, 40, 44}, "dynamic-tau");
  spec.time.end = 0.005;
  run(spec, {folder / "alone", IfUsed::refuse, one_thread});
  on_thread_ranks(3, [&](const RankShare& share) {
    run_as_rank(spec, {folder / "shared", IfUsed::refuse, {Backend::cpu, 3 - share.rank}}, share);
  });
  expect_same_results(folder / "shared", folder / "alone");
}

TEST(SharedBoxRules, OneRankCanStopAllWithACheckpoint) {
  const TemporaryFolder folder;
  Case spec = shared_case({8, 8, 8}, "none");
  spec.time.end = 1;
  on_thread_ranks(3, [&](const RankShare& share) {
    const auto keep_going = [&](const Progress& progress) {
      return share.rank != 2 || progress.step < 3;
    };
    const RunResult result =
        run_as_rank(spec, {folder / "shared", IfUsed::refuse, one_thread, keep_going}, share);
    EXPECT_FALSE(result.finished);
    EXPECT_EQ(result.steps_taken, 3);
  });
  EXPECT_EQ(run(spec, {folder / "shared", IfUsed::resume, one_thread}).steps_taken, 47);
}

TEST(SharedBoxRules, WhatCannotBeSharedIsRefusedWithTheReason) {
  const TemporaryFolder folder;
  const RunOptions options{folder / "out", IfUsed::refuse, one_thread};
  for (const auto& refusal : {std::pair{random_case({16}, "none"), "single line"},
                              {channel_case({4, 9, 6}, "none"), "between the walls"},
                              {random_case({8, 3, 8}, "none"), "use at most 3"}}) {
    EXPECT_THAT([&] { run_on_ranks(4, refusal.first, options); },
                ThrowsMessage<InputError>(HasSubstr(refusal.second)));
  }
  const auto with_own_size = [&](const RankShare& share) {
    run_as_rank(random_case({8 + share.rank, 8, 8}, "none"), options, share);
  };
  EXPECT_THAT([&] { on_thread_ranks(2, with_own_size); },
              ThrowsMessage<InputError>(HasSubstr("differs from that of rank 0")));
}

TEST(SharedBoxRules, ACaseThatIsTooLargeIsToldTheFewestRanks) {
  const Case spec = random_case({1600, 1600, 1600}, "none");
  const Placement placement = choose_backend(one_thread);
  int count = 0;
  try {
    memory_need(spec, placement);
  } catch (const MemoryError& error) {
    const std::string message = error.what();
    count = std::stoi(message.substr(message.find("mpirun -n") + 9));
  }
  ASSERT_GT(count, 2);
  // The free memory may change a little meanwhile.
  EXPECT_NO_THROW(plan_run(spec, placement, fullest_rank(spec, placement, count * 3 / 2)));
  EXPECT_THROW(plan_run(spec, placement, fullest_rank(spec, placement, count * 2 / 3)),
               MemoryError);
}

}  // namespace
}  // namespace mzles
