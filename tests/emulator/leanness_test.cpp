// What the CUDA back end asks of the device, by the emulator's counts.
#include <gmock/gmock.h>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/analysis/make_engines.hpp"
#include "src/case/flow.hpp"
#include "src/case/scalar.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "src/sweep/run_sweep.hpp"
#include "tests/emulator/leanness.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using Modes = std::vector<std::int64_t>;
using testing::HasSubstr;

TEST_F(Leanness, AStepIsOneGraphLaunchAndTheHostLooksOnceIn16) {
  for (Case spec : sample_cases()) {
    SCOPED_TRACE(to_toml(spec));
    spec.flow.modes =
        std::array{Modes{6}, Modes{6, 6}, Modes{3, 6, 3}}.at(spec.flow.modes.size() - 1);
    for (const bool is_fixed : {true, false}) {
      spec.time.tolerance.reset();
      spec.time.dt = is_fixed ? std::optional(0.001) : std::nullopt;
      spec.time.cfl = is_fixed ? std::nullopt : std::optional(0.002);
      Batch batch = started_batch({spec}, gpu);
      batch.advance_to(0.003);
      const Index first = batch.state(0).clock.step;
      counts() = {};
      batch.advance_to(0.003 + 20 * batch.state(0).clock.allowed_dt);
      const Index steps = batch.state(0).clock.step - first;
      ASSERT_GT(steps, 16);
      EXPECT_EQ(counts().graph_launches, steps);
      // An adaptive step that shrinks can cost one more poll before the target. A channel's does,
      // and so does one whose shifted grid finds lambda at other points each time. A closure that
      // acts between steps polls once more there.
      const bool shrinks = !is_fixed && (spec.flow.type == "channel" || shifts_phase(spec.flow));
      const bool splits = spec.closure.update == "step";
      EXPECT_LE(counts().waits, divide_up(steps, 16) + (shrinks ? 1 : 0) + (splits ? 1 : 0));
      EXPECT_EQ(counts().copies_to_host, counts().waits);
      EXPECT_EQ(counts().allocations, 0);
      const int to_finish = (has_walls(spec.flow) ? 35 : 25) + (has_scalar_field(spec) ? 5 : 0);
      EXPECT_LE(counts().plain_launches, splits ? to_finish : 0);
    }
  }
}

TEST_F(Leanness, StepsAreRejectedWithNoWordFromTheHost) {
  Case spec = random_case({16}, "dynamic-tau");
  spec.time = {.tolerance = 1e-6};
  Batch batch = started_batch({spec}, gpu);
  batch.set_clock(0, {.allowed_dt = 0.01, .next_dt = 1});
  batch.aim_at(0, 5);
  counts() = {};
  batch.launch();
  EXPECT_EQ(counts().waits, 0);
  batch.poll();
  const Clock& clock = batch.state(0).clock;
  EXPECT_GT(clock.rejected_steps, 1);
  EXPECT_EQ(clock.step + clock.rejected_steps, 16);
  EXPECT_EQ(counts().graph_launches, 16);
}

TEST_F(Leanness, LaunchesDoNotDependOnTheSizeOfABatchOrAChunk) {
  for (const Case& spec : {random_case({32}, "dynamic-tau"), random_case({8, 8, 8}, "dynamic-tau"),
                           completed(channel_case({6, 9, 6}, "dynamic-tau"))}) {
    const auto launches = [&](Index members) {
      Batch batch = started_batch(std::vector(static_cast<std::size_t>(members), spec), gpu);
      batch.poll();
      counts() = {};
      batch.advance_to(1e-3);
      if (spec.flow.type != "channel") {
        const auto engine = make_orthogonal_engine(spec, 4, members, choose_backend(gpu));
        engine->allocate();
        engine->start(1e-3);
        engine->advance(1, members);
        engine->kernel(0);
      }
      return counts().kernels + counts().transforms;
    };
    EXPECT_GT(launches(1), 20);
    EXPECT_EQ(launches(9), launches(1)) << spec.flow.type;
  }
}

TEST_F(Leanness, OutputIsCollectedWhileLaterStepsAreStillQueued) {
  const Case spec = random_case({16}, "dynamic-tau");
  Batch batch = started_batch({spec}, gpu);
  batch.start_measuring();
  batch.engine().start_download(FieldName::state);
  batch.aim_at(0, 1);
  batch.launch();
  EXPECT_EQ(distance(batch.engine().finish_download(FieldName::state, 0), starting_field(spec)), 0);
  EXPECT_FALSE(batch.engine().finish_measuring(0).shells.empty());
  counts() = {};
  batch.poll();
  EXPECT_GT(counts().kernels, 0);
}

TEST_F(Leanness, TheOrderOfBlocksAndThreadsChangesNoBit) {
  for (const Case& spec : sample_cases()) {
    const auto velocity = [&](unsigned seed) {
      emulator::settings().shuffle = seed;
      return velocity_at(0.03, spec, gpu);
    };
    EXPECT_EQ(velocity(0), velocity(7)) << to_toml(spec);
  }
}

TEST_F(Leanness, LinesTooLongForSharedMemoryGoThroughCufft) {
  for (const Case& spec :
       {random_case({200}, "dynamic-tau"), random_case({6, 130, 6}, "dynamic-tau"),
        channel_case({6, 140, 6}, "dynamic-tau")}) {
    const Spectrum u = starting_field(completed(spec));
    const Evaluation expected = evaluate(spec, u, one_thread);
    for (const std::size_t shared : {4'000, 48'000}) {
      emulator::settings().shared_memory = shared;
      counts() = {};
      EXPECT_LT(distance(evaluate(spec, u, gpu).w, expected.w),
                1e-12 * std::sqrt(expected.w.energy()));
      EXPECT_EQ(counts().transforms > 0, shared == 4'000) << spec.flow.type;
    }
  }
}

TEST_F(Leanness, AnEngineIsPlannedOnce) {
  const TemporaryFolder folder;
  const Case spec = random_case({16}, "dynamic-tau");
  const auto plans_of = [](const std::function<void()>& work) {
    counts() = {};
    work();
    return counts().plans;
  };
  const long once = plans_of([&] { memory_need(spec, choose_backend(cufft)); });
  ASSERT_GT(once, 0);
  EXPECT_EQ(plans_of([&] { Simulation(spec, cufft).statistics(); }), once);
  EXPECT_EQ(plans_of([&] { run(spec, {folder / "run", IfUsed::refuse, cufft}); }), once);
  const Sweep sweep = expand_sweep({folder / "run/case.toml"}, {"initial.seed=1..3"}, {});
  EXPECT_EQ(
      plans_of([&] { run_sweep(sweep, {0, 1}, {}, {folder / "sweep", IfUsed::refuse, cufft}); }),
      once);
}

TEST_F(Leanness, TooLittleMemoryIsRefusedWithBothFigures) {
  emulator::settings().memory = 50'000'000;
  counts() = {};
  EXPECT_THAT([] { Simulation(random_case({64, 64, 64}, "dynamic-tau"), gpu); },
              testing::ThrowsMessage<InputError>(
                  testing::ContainsRegex("needs [0-9.]+ MB of GPU memory and 48.4 MB is free")));
  EXPECT_EQ(counts().allocations, 0);
}

TEST_F(Leanness, UnifiedMemoryIsOnePoolWhosePageCacheIsFree) {
  const Case spec = random_case({32, 32, 32}, "dynamic-tau");
  const MemoryNeed need = memory_need(spec, choose_backend(gpu));
  emulator::settings().is_unified = true;
  EXPECT_NO_THROW(Simulation(spec, gpu));
  emulator::settings().memory = need.gpu + need.host / 2;
  EXPECT_THAT([&] { Simulation(spec, gpu); },
              testing::ThrowsMessage<InputError>(HasSubstr("of unified memory")));
}

TEST_F(Leanness, AnEarlierErrorIsNotBlamedOnTheNextCase) {
  ASSERT_NE(cudaSetDevice(5), cudaSuccess);
  EXPECT_NO_THROW(Simulation(random_case({16}, "none"), gpu));
}

TEST_F(Leanness, SimulationsOnTwoDevicesCanTakeTurns) {
  emulator::settings().gpus = 2;
  const Case spec = random_case({16}, "dynamic-tau");
  Simulation first(spec, {Backend::cuda, 0, 0});
  Simulation second(spec, {Backend::cuda, 0, 1});
  first.advance_to(0.1);
  second.advance_to(0.1);
  EXPECT_EQ(first.velocity(), second.velocity());
  EXPECT_THAT([&] { Simulation(spec, {Backend::cuda, 0, 2}); },
              testing::ThrowsMessage<InputError>(HasSubstr("choose from 0 to 1")));
}

TEST_F(Leanness, RangesNameThePhasesOfARun) {
  Case spec = random_case({16}, "none");
  spec.time = {.end = 0.1, .dt = 0.01, .cfl = {}, .scheme = "ab2"};
  const TemporaryFolder folder;
  counts() = {};
  run(spec, {folder / "run", IfUsed::refuse, gpu});
  EXPECT_THAT(counts().ranges, testing::IsSupersetOf({"Runge-Kutta step", "Adams-Bashforth step",
                                                      "measure", "download a field"}));
}

}  // namespace
}  // namespace mzles
