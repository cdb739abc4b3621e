// The programs, as a user calls them.
#include <gmock/gmock.h>

#include <csignal>
#include <thread>

#include "src/io/case_keys.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using Words = std::vector<std::string>;

constexpr auto burgers = MZLES_CASES "/burgers-les.toml";
constexpr auto taylor_green = MZLES_CASES "/taylor-green.toml";

class Program : public testing::Test {
 protected:
  /// With any real GPU hidden.
  Outcome mzles(Words words, const std::function<void(pid_t)>& meanwhile = nullptr) const {
    words.insert(words.begin(), {"env", "CUDA_VISIBLE_DEVICES=-1", MZLES_PROGRAM});
    return run_program(folder, words, meanwhile);
  }

  Outcome emulated(Words words, const std::string& setting = "MZLES_EMULATED_GPUS=1") const {
    words.insert(words.begin(), {"env", setting, MZLES_PROGRAM "-emulated"});
    return run_program(folder, words);
  }

  static void expect(const Outcome& outcome, int status, const std::string& error_text) {
    EXPECT_EQ(outcome.status, status) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(error_text));
  }

  TemporaryFolder folder;
};

TEST_F(Program, ARunSaysWhereItRunsAndShowsProgress) {
  const Outcome outcome = mzles({"run", "--set", "time.end=2", burgers, "--threads", "1"});
  expect(outcome, 0, "back end: cpu (1 thread");
  EXPECT_THAT(outcome.err, testing::ContainsRegex("because .*(GPU|CUDA).*\\[#+ +\\] +50%.*100%"));
  EXPECT_NEAR(columns_of(folder / "runs/burgers-les/history.csv")["energy"].back(), 0.16023715,
              1e-8);
  expect(mzles({"run", burgers}), 2, "--resume");
  const Outcome quiet = mzles({"run", burgers, "--resume", "--quiet"});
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

TEST_F(Program, ASignalLeavesACheckpointAndExitsWith3) {
  const auto stop = [&](pid_t process) {
    for (int tries = 0; tries < 3000 && !std::filesystem::exists(folder / "run/spectra.h5");
         ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    kill(process, SIGTERM);
  };
  expect(mzles({"run", burgers, "--out", "run", "--set", "time.end=1e6"}, stop), 3, "--resume");
  EXPECT_TRUE(std::filesystem::exists(folder / "run/checkpoint.h5"));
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

TEST_F(Program, TheEmulatedGpuIsChosenAndCanBePicked) {
  expect(emulated({"run", burgers, "--set", "time.end=0.1"}), 0, "cuda (device 0, emulated");
  EXPECT_THAT(emulated({"check", burgers, "--device", "1"}, "MZLES_EMULATED_GPUS=2").out,
              HasSubstr("cuda (device 1"));
  expect(emulated({"check", burgers, "--device", "1"}), 2, "no such GPU");
  expect(emulated({"check", taylor_green}, "MZLES_EMULATED_MEMORY=1e7"), 2, "10.0 MB is free");
}

TEST_F(Program, TheSelfTestPassesASoundGpuAndFailsAFaultyOne) {
  const Outcome sound = emulated({"selftest"});
  EXPECT_EQ(sound.status, 0) << sound.out;
  EXPECT_THAT(sound.out, testing::ContainsRegex("box +dynamic-tau +ab3 +single"));
  const Outcome faulty =
      emulated({"selftest", "--precision", "double"}, "MZLES_EMULATED_FFT_ERROR=1e-9");
  expect(faulty, 1, "the back ends differ");
  EXPECT_THAT(faulty.out, HasSubstr("MISMATCH"));
}

}  // namespace
}  // namespace mzles
