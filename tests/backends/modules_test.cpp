// Which back end is chosen, and what the program says of it.
#include "mzles/error.hpp"
#include "src/backends/cpu_choice.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

using testing::AllOf;
using testing::Not;
using testing::ThrowsMessage;

/// A processor that has `runs`, and an installation in which only `whole` can be loaded.
struct Machine {
  Words runs;
  Words whole{"avx512", "avx2", "baseline"};
  Words loaded = {};

  std::string choose(const Words& built, const std::string& asked = "") {
    const auto load = [&](const std::string& name) -> const CpuModule* {
      loaded.push_back(name);
      if (std::ranges::count(whole, name) == 0) {
        throw InputError(name + " is missing");
      }
      return nullptr;
    };
    const auto has = [&](const std::string& name) { return std::ranges::count(runs, name) > 0; };
    return choose_cpu_module(built, asked, has, load).account;
  }
};

const Words every_module{"avx512", "avx2", "baseline"};

TEST(CpuModules, TheWidestThatRunsIsChosenAndNoWiderOneIsLoaded) {
  EXPECT_EQ(Machine{every_module}.choose(every_module),
            "the CPU module is avx512, the widest of this build");
  Machine older{{"avx2", "baseline"}};
  EXPECT_EQ(older.choose(every_module), "the CPU module is avx2, as this processor lacks avx512");
  EXPECT_EQ(older.loaded, Words{"avx2"});
  EXPECT_THAT(Machine{{"baseline"}}.choose(every_module),
              HasSubstr("baseline, as this processor lacks avx512 and avx2"));
}

TEST(CpuModules, OneThatCannotBeLoadedIsPassedOver) {
  Machine damaged{{"avx2", "baseline"}, {"baseline"}};
  EXPECT_EQ(damaged.choose(every_module),
            "the CPU module is baseline, as this processor lacks avx512, and avx2 is missing");
}

TEST(CpuModules, ABuildForANewerProcessorIsRefusedWithTheRemedy) {
  Machine older{{"baseline"}};
  EXPECT_THAT(
      [&] { older.choose({"avx2"}); },
      ThrowsMessage<InputError>(AllOf(HasSubstr("lacks avx2"), HasSubstr("MZLES_NATIVE=OFF"))));
  EXPECT_TRUE(older.loaded.empty());
}

TEST(CpuModules, OneThatIsAskedForIsTakenOrRefused) {
  Machine older{{"avx2", "baseline"}};
  EXPECT_THAT(older.choose(every_module, "baseline"),
              HasSubstr("baseline, which MZLES_CPU_MODULE"));
  EXPECT_THAT([&] { older.choose(every_module, "avx512"); },
              ThrowsMessage<InputError>(HasSubstr("lacks avx512; unset MZLES_CPU_MODULE")));
  EXPECT_THAT([&] { older.choose(every_module, "neon"); },
              ThrowsMessage<InputError>(HasSubstr("choose from avx512, avx2, baseline")));
}

using Modules = Program;

TEST_F(Modules, TheLogAndTheVersionSayWhichAndWhy) {
  const auto says =
      testing::ContainsRegex("SIMD\\), because .*(GPU|CUDA).*; the CPU module is [a-z]+");
  EXPECT_THAT(mzles({"--version"}).out, AllOf(HasSubstr("\nmodules: cpu-"), says));
  EXPECT_THAT(mzles({"run", burgers, "--set", "time.end=0.1"}).err, says);
  EXPECT_THAT(emulated({"--version"}).out, HasSubstr("chosen: cuda (device 0"));
  expect(emulated({"check", burgers, "--backend", "cpu"}, "MZLES_CPU_MODULE=z80"), 2,
         "cannot be \"z80\"");
  EXPECT_THAT(emulated({"--version"}, "MZLES_CPU_MODULE=z80").out, HasSubstr("chosen: none"));
}

TEST_F(Modules, AGpuThatFailsItsTrialGivesTheVersionsAndTheRemedy) {
  struct Failure {
    std::string setting;
    std::string driver;
    std::string remedy;
  };
  for (const auto& [setting, driver, remedy] :
       std::vector<Failure>{{"DRIVER=12020", "12.2", "update the driver, or build with a toolkit"},
                            {"LAUNCH_ERROR=222", "13.0", "update the driver, or run scripts/build"},
                            {"LAUNCH_ERROR=209", "13.0", "run scripts/build on this machine"},
                            {"BUSY_GPUS=1", "13.0", "wait for the process that holds it"},
                            {"LOSES_KERNELS=1", "13.0", "check the card"}}) {
    SCOPED_TRACE(setting);
    const std::string message =
        ("(the driver is for CUDA " + driver + " and the toolkit was 13.0); ").append(remedy);
    const Words run = with({"run", burgers, "--overwrite"}, {"flow.modes=5000", "time.end=0"});
    const Outcome automatic = emulated(run, "MZLES_EMULATED_" + setting);
    expect(automatic, 0, "back end: cpu (");
    expect(automatic, 0, message);
    expect(emulated({"check", burgers, "--backend", "cuda"}, "MZLES_EMULATED_" + setting), 2,
           message);
  }
  expect(emulated({"check", taylor_green, "--quiet"}, "MZLES_EMULATED_BUSY_GPUS=1"), 0,
         "warning: there is a GPU");
  EXPECT_THAT(emulated({"check", burgers}, "MZLES_EMULATED_GPUS=0").err, Not(HasSubstr("warning")));
}

TEST_F(Modules, ABusyGpuIsPassedOverUnlessItIsNamed) {
  Words words{"env",
              "MZLES_EMULATED_GPUS=2",
              "MZLES_EMULATED_BUSY_GPUS=1",
              std::string(MZLES_PROGRAM) + "-emulated",
              "check",
              taylor_green};
  EXPECT_THAT(run_program(folder, words).out,
              AllOf(HasSubstr("cuda (device 1"), HasSubstr("GPU 0 (")));
  words.insert(words.end(), {"--device", "0"});
  expect(run_program(folder, words), 2, "the device is busy");
}

TEST_F(Modules, ATinyCaseStaysOnTheCpuUnlessTheGpuIsAskedFor) {
  expect(emulated({"run", burgers, "--set", "time.end=0.1"}), 0, "16 modes are too few");
  const auto chosen = [&](const std::string& modes, const Words& flags) {
    Words words = with({"check", taylor_green}, {"flow.modes=" + modes});
    words.insert(words.end(), flags.begin(), flags.end());
    return emulated(words).out;
  };
  EXPECT_THAT(chosen("16", {}), HasSubstr("back end: cpu"));
  EXPECT_THAT(chosen("17", {}), HasSubstr("back end: cuda"));
  EXPECT_THAT(chosen("16", {"--device", "0"}), HasSubstr("back end: cuda"));
  EXPECT_THAT(chosen("16", {"--transforms", "cufft"}), HasSubstr("on the CPU, cuFFT)"));
  expect(emulated(with({"sweep", burgers, "--vary", "flow.modes=2000,2100"}, {"time.end=0"})), 0,
         "back end: cuda");
}

TEST_F(Modules, ACardIsNotRefusedForItsAge) {
  expect(emulated({"run", burgers, "--set", "time.end=0.1", "--backend", "cuda"},
                  "MZLES_EMULATED_CAPABILITY=70"),
         0, "back end: cuda");
}

}  // namespace
}  // namespace mzles
