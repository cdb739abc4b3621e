// The counts that docs/gpu.md gives: what a stage moves and launches, and how well.
#include <gmock/gmock.h>
#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <iostream>

#include "src/analysis/make_engines.hpp"
#include "src/analysis/memory_integral.hpp"
#include "src/bench/timings.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/run/kernel_times.hpp"
#include "tests/emulator/leanness.hpp"

namespace mzles {
namespace {

/// On a processor of an A100, with the 168 registers that the kernels' bounds allow a thread.
long resident_warps(const emulator::Launch& launch) {
  const long warps = launch.threads / 32;
  const auto by_memory = static_cast<long>((164 << 10) / (launch.shared_bytes + (1 << 10)));
  return warps * std::min({by_memory, 65536 / (168 * 32) / warps, 32L});
}

/// One right-hand side with its update.
emulator::Counts stage_of(const Workload& workload, const std::string& precision = "double",
                          std::size_t members = 1, const Hardware& hardware = gpu) {
  Case spec = workload.as_case(precision);
  spec.time.scheme = "ab2";
  const double dt = spec.time.dt.value_or(0);
  Batch batch = started_batch(std::vector(members, spec), hardware);
  for (Index member = 0; member < batch.members(); ++member) {
    // With a sample at hand, the first step is a single stage.
    batch.set_clock(member, {.dt = dt, .allowed_dt = dt, .samples = 1});
  }
  batch.poll();
  emulator::settings().trace = precision == "double" ? 16 : 8;
  counts() = {};
  batch.advance_to(dt);
  emulator::settings().trace = 0;
  EXPECT_EQ(batch.state(0).clock.step, 1);
  std::cout << fmt::format(
      "{} {} {} x {}, {}: {} kernels, {} cuFFT calls, {:.3g} GB, {:.1f}% of a sector used, "
      "{:.2f} passes an access\n",
      workload.flow, workload.closure, members, fmt::join(spec.flow.modes, "x"), precision,
      counts().kernels, counts().transforms, counts().traffic / 1e9, 100 * counts().sector_share(),
      counts().passes_an_access());
  return counts();
}

void expect_efficient(const emulator::Counts& stage) {
  EXPECT_EQ(stage.transforms, 0);
  EXPECT_GE(stage.sector_share(), 0.9);
  EXPECT_LE(stage.passes_an_access(), 1.25);
  for (const emulator::Launch& launch : stage.launches) {
    EXPECT_GE(resident_warps(launch), 12) << launch.threads << ", " << launch.shared_bytes;
  }
}

TEST_F(Leanness, ADynamicTauStageOn64CubedModesStaysInItsBudget) {
  const emulator::Counts stage = stage_of({"box", "dynamic-tau", {64}});
  EXPECT_LE(stage.kernels, 18);
  EXPECT_LE(stage.traffic, 0.9e9);
  expect_efficient(stage);
}

TEST_F(Leanness, OtherRadicesAndSinglePrecisionAreAsEfficient) {
  expect_efficient(stage_of({"box", "dynamic-tau", {32}}, "single"));
  expect_efficient(stage_of({"box", "none", {32}}));
  expect_efficient(stage_of({"box", "dynamic-tau", {18, 30, 50}}));
}

TEST_F(Leanness, AChannelStageStaysInItsBudget) {
  const emulator::Counts stage = stage_of({"channel", "dynamic-tau", {32, 64, 32}});
  EXPECT_LE(stage.kernels, 30);
  EXPECT_LE(stage.traffic, 0.3e9);
  expect_efficient(stage);
}

TEST_F(Leanness, InAChannelOnlyTheTwoSolvesHaveAThreadThatWalksAlongY) {
  constexpr Index modes = 512;
  for (const std::string closure : {"dynamic-tau", "smagorinsky", "dynamic-smagorinsky"}) {
    const auto walks = [](const emulator::Launch& launch) {
      return launch.most_of_a_thread >= modes / 2;
    };
    EXPECT_EQ(std::ranges::count_if(stage_of({"channel", closure, {3, modes, 3}}).launches, walks),
              2);
  }
}

TEST_F(Leanness, ABurgersStageIsFourLaunchesWithABlockAMember) {
  for (const std::string closure : {"dynamic-tau", "mixed-tau", "finite-memory", "smagorinsky"}) {
    for (const Index modes : {32, 1024}) {
      const emulator::Counts stage = stage_of({"burgers", closure, {modes}}, "double", 64);
      EXPECT_LE(stage.kernels + stage.transforms, 4);
      if (closure != "finite-memory") {  // it relaxes its memory with a thread a mode
        EXPECT_LE(std::ranges::max(stage.launches, {}, &emulator::Launch::blocks).blocks, 64);
      }
      EXPECT_LE(stage.passes_an_access(), 1.25);
      if (modes == 1024) {  // on few modes, the lone numbers of each member's clock show
        expect_efficient(stage);
      } else if (closure == "dynamic-tau") {
        EXPECT_LE(stage.traffic, 0.345e6);
      }
    }
  }
}

TEST_F(Leanness, TheBenchmarkCountsMostOfTheTrafficAndNoMore) {
  emulator::settings().memory = 100'000'000;
  for (const auto& [workload, least] : {std::pair{Workload{"box", "dynamic-tau", {16}}, 0.85},
                                        {{"box", "none", {16}}, 0.7},
                                        {{"channel", "dynamic-tau", {16, 12, 16}}, 0.6}}) {
    for (const Hardware& kind : {gpu, cufft}) {
      const Timing timing = time_workload(workload, {{"double", 2, choose_backend(kind)}}, 1).at(0);
      const double stage = timing.traffic / static_cast<double>(workload.stages());
      EXPECT_THAT(stage / stage_of(workload, "double", 1, kind).traffic,
                  testing::AllOf(testing::Ge(least), testing::Le(1)));
      EXPECT_EQ(timing.uses_cufft, kind.transforms == Transforms::cufft);
      EXPECT_GT(timing.copy_bandwidth, 0);
    }
  }
}

TEST_F(Leanness, ADnsOf256CubedModesFitsInItsBudget) {
  const Case spec = Workload{"box", "none", {256}}.as_case("double");
  const std::size_t bytes = make_engine(spec, 1, choose_backend(gpu))->bytes();
  std::cout << format_bytes(bytes) << ", and through cuFFT "
            << format_bytes(make_engine(spec, 1, choose_backend(cufft))->bytes()) << '\n';
  EXPECT_LE(bytes, 3.6e9);
}

/// The blocks that the members need, over those that are launched. The times and chunks are the
/// case's, but the members have few modes and the kernels are only counted.
double wanted_share(const std::string& file) {
  const Case spec = load_case(MZLES_CASES "/" + file);
  const KernelTimes times = kernel_times(spec);
  MemoryIntegral integral(std::vector<std::vector<double>>(times.outputs.back() + 1), times.outputs,
                          {}, times.spacing, times.most_lag);
  const Placement placement = choose_backend(gpu);
  const Index size = chunk_size(geometry_of(spec.flow), integral.members_left(), placement);
  Case small = spec;
  std::ranges::fill(small.flow.modes, 8);
  const auto engine = make_orthogonal_engine(small, 4, size, placement);
  engine->allocate();
  const auto blocks_of = [&](const std::function<void()>& work) {
    emulator::finish_all_streams();
    counts() = {};
    work();
    emulator::finish_all_streams();
    return static_cast<double>(counts().blocks);
  };
  emulator::settings().loses_kernels = true;
  const double wanted = integral.work_left() * blocks_of([&] { engine->advance(1, 1); });
  const OrthogonalChunk chunk{size, [&](const auto& /*starts*/) { engine->start(1); },
                              [&](Index live) { engine->advance(1, live); },
                              [](Index /*member*/) { return std::vector<double>{}; }};
  const double share = wanted / blocks_of([&] {
                         while (integral.members_left() > 0) {
                           integral.add_chunk(chunk, [](double /*work*/) { return true; });
                         }
                       });
  std::cout << fmt::format("{}: chunks of {}, {:.1f}% wanted\n", file, size, 100 * share);
  return share;
}

TEST_F(Leanness, LittleOfAReconstructionIsSpentOnMembersThatHaveFinished) {
  for (const char* file : {"burgers-kernel.toml", "box-kernel.toml"}) {
    EXPECT_THAT(wanted_share(file), testing::AllOf(testing::Ge(0.85), testing::Le(1)));
  }
}

}  // namespace
}  // namespace mzles
