// The programs, as a user calls them.
#include <gmock/gmock.h>

#include "src/case/keys.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

TEST_F(Program, ARunSaysWhereItRunsAndShowsProgress) {
  const Outcome outcome = mzles({"run", "--set", "time.end=2", burgers, "--threads", "1"});
  expect(outcome, 0, "back end: cpu (1 thread");
  EXPECT_THAT(outcome.err, testing::ContainsRegex("because .*(GPU|CUDA).* 50%.*100%"));
  EXPECT_EQ(outcome.err.find_first_of("#\x1b\r"), std::string::npos)
      << "a log has no bar or colour";
  EXPECT_NEAR(columns_of(folder / "runs/burgers-les/history.csv")["energy"].back(), 0.16023715,
              1e-8);
  expect(mzles({"run", burgers}), 2, "--resume");
  const Outcome quiet = mzles({"run", burgers, "--overwrite", "--quiet"});
  EXPECT_EQ(quiet.status, 0);
  EXPECT_EQ(quiet.out + quiet.err, "");
}

TEST_F(Program, BadUsageExitsWith2BeforeAnyWork) {
  expect(mzles({}), 2, "start with a command");
  expect(mzles({"run"}), 2, "case is required");
  expect(mzles({"run", "absent.toml"}), 2, "absent.toml: cannot read the case file");
  expect(mzles({"run", burgers, "--fast"}), 2, "--fast");
  expect(mzles({"run", burgers, "--threads", "0"}), 2, "--threads");
  expect(mzles({"run", burgers, "--resume", "--overwrite"}), 2, "excludes");
  expect(mzles({"run", burgers, "--set", "flow.viscocity=1"}), 2, "did you mean flow.viscosity?");
  expect(mzles({"run", burgers, "--backend", "cuda"}), 2, "the cuda back end cannot run");
  expect(mzles({"run", burgers, "--out", "stdout"}), 2, "not a folder");
  expect(mzles({"run", taylor_green, "--set", "flow.modes=8000"}), 2, "TB of host memory");
  expect(mzles({"selftest"}), 2, "needs a GPU");
  EXPECT_FALSE(std::filesystem::exists(folder / "runs"));
  EXPECT_EQ(mzles({"--help"}).status, 0);
}

TEST_F(Program, ABlowUpExitsWith1) {
  const Outcome outcome = mzles({"run", burgers, "--set", "time.dt=1", "--set", "output.every=5",
                                 "--set", "flow.modes=128", "--set", "flow.viscosity=0"});
  expect(outcome, 1, "not finite at step");
  EXPECT_THAT(outcome.err, HasSubstr("warning: by time"));
}

TEST_F(Program, EachCommandHasAnExampleAndTheVersionNamesTheBackEnds) {
  for (const std::string command :
       {"run", "sweep", "kernel", "apriori", "check", "bench", "selftest"}) {
    EXPECT_THAT(mzles({command, "--help"}).out, HasSubstr("Example:\n  mzles " + command));
  }
  EXPECT_THAT(mzles({"--version"}).out,
              testing::ContainsRegex("mzles [0-9.]+\nback ends: cpu \\([0-9]+-bit SIMD"));
}

TEST_F(Program, KernelAndAprioriWriteTheirTablesAndKeepOutOfARunsFolder) {
  const Words small{"flow.modes=64", "time.end=1", "time.dt=0.01", "kernel.every=0.05",
                    "kernel.modes=8,16"};
  const std::string file = MZLES_CASES "/burgers-kernel.toml";
  expect(mzles(with({"kernel", file, "--wall-time", "0"}, small)), 3, "--resume");
  expect(mzles(with({"kernel", file, "--resume"}, small)), 0, "left");
  auto memory = columns_of(folder / "runs/burgers-kernel-kernel/memory.csv");
  ASSERT_EQ(memory["modes"].size(), 8);
  expect(mzles({"kernel", burgers}), 2, "burgers-les.toml: closure.type must be \"none\"");

  mzles(with({"run", file, "--out", "dns"}, small));
  expect(mzles(with({"kernel", file, "--out", "dns", "--overwrite"}, small)), 2,
         "from another command");
  const Outcome outcome = mzles({"apriori", "dns", "--modes", "8,16,32"});
  EXPECT_THAT(outcome.out, testing::ContainsRegex("time 1\n.*exponent p = -1[.][0-9]+ [+]- 0[.]"));
  EXPECT_THAT(content_of(folder / "runs/dns-apriori/apriori.csv"),
              HasSubstr(",1,16," + std::to_string(memory["transfer_exact"].back()).substr(0, 7)));
  expect(mzles({"apriori", "dns", "--modes", "8,16"}), 2, "--overwrite");
  expect(mzles({"apriori", "dns", "--modes", "64", "--overwrite"}), 2, "--modes cannot have 64");
}

TEST_F(Program, BenchGivesATableOrJson) {
  const Words words{"bench",   "--flow",      "burgers,channel", "--modes", "8",
                    "--batch", "1,3",         "--rounds",        "1",       "--threads",
                    "1",       "--precision", "double"};
  EXPECT_THAT(
      mzles(words).out,
      testing::ContainsRegex(
          "channel flow, 8 x 8 x 8 modes; the yardstick, FFTW on 16 x 12 x 16.*double +3 "));
  Words json = words;
  json.emplace_back("--json");
  EXPECT_THAT(mzles(json).out,
              testing::AllOf(testing::StartsWith("{"), HasSubstr("\"cases_per_hour\""),
                             HasSubstr("\"processor\"")));
  expect(mzles({"bench", "--closure", "dynamic-tao"}), 2, "did you mean dynamic-tau?");
}

TEST_F(Program, CheckPrintsACaseThatReadsBack) {
  const Outcome outcome = mzles({"check", taylor_green, "--precision", "single"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::ContainsRegex("# memory: [0-9.]+ MB"));
  EXPECT_EQ(parse_case(outcome.out, "printed").compute.precision, "single");
  expect(mzles({"check", burgers, "--set", "initial.type=file", "--set", "initial.path=no.npy"}), 2,
         "no.npy");
}

TEST_F(Program, The64CubedLesTakesTheMemoryThatCheckSaysAndUnder250MB) {
  const std::string said = mzles({"check", taylor_green, "--threads", "2"}).out;
  const double estimate = 1e6 * std::stod(said.substr(said.find("memory: ") + 8));
  const Outcome outcome = mzles({"run", taylor_green, "--threads", "2", "--set", "time.end=0.01"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_LT(outcome.peak_bytes, 250e6);
  EXPECT_NEAR(outcome.peak_bytes / estimate, 1, 0.15);
}

TEST_F(Program, ACflNumberBeyondTheSchemeGetsAWarning) {
  const auto said = [&](const char* command, const Words& settings) {
    return mzles(with({command, burgers, "--set", "time.end=0.1"}, settings)).err;
  };
  EXPECT_THAT(said("run", {"time.cfl=1"}), HasSubstr("more than rk4 can bear"));
  EXPECT_THAT(said("check", {"time.cfl=0.3", "time.scheme=ab3"}), HasSubstr("lower it to 0.2"));
  EXPECT_EQ(said("check", {"time.cfl=0.95"}), "");
  EXPECT_EQ(said("check", {"time.dt=", "time.scheme=ab3"}), "");
}

using Emulated = Program;

TEST_F(Emulated, TheEmulatedGpuIsChosenAndCanBePicked) {
  expect(emulated({"run", burgers, "--set", "time.end=0.1", "--backend", "cuda"}), 0,
         "cuda (device 0, emulated");
  EXPECT_THAT(emulated({"check", burgers, "--device", "1"}, "MZLES_EMULATED_GPUS=2").out,
              HasSubstr("cuda (device 1"));
  expect(emulated({"check", burgers, "--device", "1"}), 2, "no such GPU");
  expect(emulated({"bench"}), 2, "emulated GPU says nothing");
  expect(emulated({"check", taylor_green}, "MZLES_EMULATED_MEMORY=1e7"), 2, "9.7 MB is free");
}

TEST_F(Emulated, TheSelfTestPassesASoundGpuWithBothKindsOfTransform) {
  const Outcome sound = emulated({"selftest", "--quick", "--precision", "double"});
  EXPECT_EQ(sound.status, 0) << sound.out;
  EXPECT_THAT(sound.out,
              testing::ContainsRegex("box +dynamic-tau +ab3 +double.*cuFFT.*batch of 5"));
}

TEST_F(Emulated, TheSelfTestSeesACufftThatMixesMembers) {
  const Outcome faulty =
      emulated({"selftest", "--quick", "--precision", "single", "--transforms", "cufft"},
               "MZLES_EMULATED_MIXES_ALL_SIGNALS=1");
  expect(faulty, 1, "differ in 3 cases");
  EXPECT_THAT(faulty.out, testing::ContainsRegex("batch of 5 +rk4 +single +FAILED"));
}

TEST_F(Emulated, TheSelfTestTakesACaseAndNamesTheKindOfTransformThatFails) {
  const Words words = with({"selftest", taylor_green}, {"flow.modes=12"});
  const Outcome sound = emulated(words);
  EXPECT_EQ(sound.status, 0) << sound.out;
  EXPECT_THAT(sound.out, HasSubstr("dynamic-tau, tolerance, once a step, 12 x 12 x 12"));
  for (const auto& [fault, kind, other] :
       {std::tuple{"FFT_ERROR=1e-7", "cufft", "fused"}, {"LOST_BARRIER=5", "fused", "cufft"}}) {
    const Outcome faulty = emulated(words, std::string("MZLES_EMULATED_") + fault);
    expect(faulty, 1, std::string("differ in 1 cases with --transforms ") + kind);
    EXPECT_THAT(faulty.err, testing::Not(HasSubstr(other)));
  }
}

}  // namespace
}  // namespace mzles
