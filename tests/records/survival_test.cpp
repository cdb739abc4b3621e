// Runs that are stopped, killed, crowded or short of disk, through the real program.
#include <sys/file.h>

#include <csignal>
#include <random>

#include "src/io/descriptor.hpp"
#include "src/records/checkpoint.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

/// Between them, they have every kind of state that a checkpoint must carry.
Words small_run(const std::string& flow, const std::string& out, const Words& more = {}) {
  const Words settings =
      flow == "burgers" ? Words{"closure.type=finite-memory", "closure.tau=0.2", "time.scheme=ab3",
                                "time.cfl=0.05"}
      : flow == "box"
          ? Words{"flow.modes=8,10,6", "forcing.power=0.1", "time.scheme=ab2", "time.cfl=0.05"}
          : Words{"flow.modes=6,12,6", "time.cfl=0.05", "output.statistics_from=0.3"};
  const char* file = flow == "burgers" ? burgers
                     : flow == "box"   ? taylor_green
                                       : MZLES_CASES "/channel-180.toml";
  const Words outputs{"time.end=2", "output.every=0.05", "output.fields_every=0.25",
                      "output.checkpoint_every=0.1"};
  return with(
      with(with({"run", file, "--out", out, "--resume", "--threads", "1"}, settings), outputs),
      more);
}

class Survival : public Program, public testing::WithParamInterface<std::string> {
 protected:
  Outcome run(const std::string& out, const Words& more = {},
              const std::function<void(pid_t)>& meanwhile = nullptr) const {
    return mzles(small_run(GetParam(), out, more), meanwhile);
  }

  Checkpoint checkpoint_in(const std::string& out) const {
    return read_checkpoint(Hdf5File::open(folder / (out + "/checkpoint.h5")));
  }

  void expect_equal_to_a_whole_run(const std::string& out, const Words& more = {}) const {
    ASSERT_EQ(run(out, more).status, 0);
    ASSERT_EQ(run("whole", more).status, 0);
    expect_same(out + "/history.csv", "whole/history.csv");
    EXPECT_EQ(distance(checkpoint_in(out).state, checkpoint_in("whole").state), 0);
    EXPECT_EQ(Hdf5File::open(folder / (out + "/spectra.h5")).read("energy"),
              Hdf5File::open(folder / "whole/spectra.h5").read("energy"));
    EXPECT_EQ(content_of(folder / (out + "/profiles.csv")),
              content_of(folder / "whole/profiles.csv"));
  }

  void expect_all_outputs_whole(const std::string& out) const {
    std::error_code not_begun;
    for (const fs::directory_entry& entry :
         fs::recursive_directory_iterator(folder / out, not_begun)) {
      if (entry.path().extension() == ".h5") {
        EXPECT_NO_THROW(case_in(Hdf5File::open(entry.path()))) << entry.path();
      } else if (entry.path().extension() == ".csv" || entry.path().extension() == ".xdmf") {
        EXPECT_THAT(content_of(entry.path()), testing::EndsWith("\n")) << entry.path();
      }
    }
  }

  void damage(const std::string& name) const {
    std::string bytes = content_of(folder / name);
    bytes[bytes.size() - 9] ^= 1;
    fs::remove(folder / name);
    folder.write(name, bytes);
  }
};
INSTANTIATE_TEST_SUITE_P(Of, Survival, testing::Values("burgers", "box", "channel"),
                         [](const auto& flow) { return flow.param; });

TEST_P(Survival, KilledAtAnyMomentItResumesWithTheSameBits) {
  std::mt19937 random(3);
  for (int kills = 0; kills < 12; ++kills) {
    run("split", {}, [&](pid_t process) {
      std::this_thread::sleep_for(std::chrono::microseconds(5000 + random() % 50000));
      kill(process, SIGKILL);
    });
    expect_all_outputs_whole("split");
  }
  expect_equal_to_a_whole_run("split");
  expect_same("split/fields/fields.xdmf", "whole/fields/fields.xdmf");
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder / "split")) {
    EXPECT_NE(entry.path().extension(), ".draft");
  }
}

TEST_P(Survival, ASignalOrTheWallTimeLeavesACheckpointAndExitsWith3) {
  const Words endless{"time.end=1e5", "output.checkpoint_every=", "output.fields_every="};
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1}) {
    const std::string out = "signal-" + std::to_string(signal);
    const auto stop = [&](pid_t process) {
      wait_for(out + "/spectra.h5");
      Words second = small_run(GetParam(), folder / out, endless);
      second.insert(second.begin(), MZLES_PROGRAM);
      expect(run_program(TemporaryFolder(), second), 2, "another run is writing");
      kill(process, signal);
    };
    expect(run(out, endless, stop), 3, "--resume");
    EXPECT_LT(checkpoint_in(out).clock.time, 1e5);
  }
  Words timed = small_run(GetParam(), "timed", endless);
  timed.insert(timed.end(), {"--wall-time", "0:00:00.2"});
  expect(mzles(timed), 3, "--resume");
  EXPECT_NO_THROW(checkpoint_in("timed"));
  timed.back() = "noon";
  expect(mzles(timed), 2, "--wall-time noon");
}

TEST_P(Survival, ADamagedCheckpointIsNamedAndTheOneBeforeIsUsed) {
  run("split", {"time.end=1"});
  damage("split/checkpoint.h5");
  expect(run("split"), 0,
         "checkpoint.h5 is damaged, so the run goes on from checkpoint-previous.h5");
  expect_equal_to_a_whole_run("split");
  damage("split/checkpoint.h5");
  damage("split/checkpoint-previous.h5");
  expect(run("split"), 2, "checkpoint-previous.h5: it is damaged");
  expect_same("split/history.csv", "whole/history.csv");
}

TEST_P(Survival, AFullDiskIsAClearErrorThatLeavesEarlierOutputWhole) {
  run("split", {"time.end=1"});
  const auto history = static_cast<long>(fs::file_size(folder / "split/history.csv"));
  const auto spectra = static_cast<long>(fs::file_size(folder / "split/spectra.h5"));
  for (const long limit : {history / 2, spectra + 100}) {
    Words words = small_run(GetParam(), "split", {"time.end=40"});
    words.insert(words.begin(), {"prlimit", "--fsize=" + std::to_string(limit), MZLES_PROGRAM});
    words.emplace_back("--quiet");
    expect(run_program(folder, words), 1, "check the disk's space");
    expect_all_outputs_whole("split");
  }
  expect_equal_to_a_whole_run("split", {"time.end=4"});
}

TEST_P(Survival, AMovedRunGoesOnWhileAReaderHoldsItsFiles) {
  const std::string moved = "it's \"R&D\" <é>";
  run("first", {"time.end=1"});
  fs::rename(folder / "first", folder / moved);
  const Descriptor reader(folder / (moved + "/spectra.h5"), O_RDONLY);
  ASSERT_EQ(flock(reader, LOCK_SH), 0);  // as h5py does
  expect_equal_to_a_whole_run(moved);
  expect_same(moved + "/fields/fields.xdmf", "whole/fields/fields.xdmf");
}

TEST_P(Survival, SomeKeysMayChangeOnResumeAndTheGridMayNot) {
  run("run", {"time.end=1"});
  expect(run("run", {"flow.modes=14"}), 2,
         "--set initial.type=file --set initial.path=run/checkpoint.h5");
  EXPECT_EQ(run("run", {"output.every=0.5", "forcing.power=", "compute.precision=single"}).status,
            0);
  const std::vector<double> times = columns_of(folder / "run/history.csv")["time"];
  EXPECT_THAT(std::vector(times.end() - 4, times.end()), testing::ElementsAre(0.95, 1, 1.5, 2));

  run("other", {"time.end=1"});
  run("other", {"output.every=0.5", "forcing.power="});
  EXPECT_LT(distance(checkpoint_in("run").state, checkpoint_in("other").state), 1e-4);
}

TEST_P(Survival, ACheckpointOpensOnTheOtherBackEnd) {
  run("split", {"time.end=1.9"});
  Words on_gpu = small_run(GetParam(), "split", {"time.end=1.95"});
  on_gpu.insert(on_gpu.end(), {"--backend", "cuda"});
  expect(emulated(on_gpu), 0, "cuda (device 0");
  run("split");
  run("whole");
  EXPECT_LT(distance(checkpoint_in("split").state, checkpoint_in("whole").state), 1e-12);
}

TEST_P(Survival, SinglePrecisionCanStartLate) {
  const Words single{"compute.precision=single", "time.dt=1e-3", "output.every=0.01",
                     "output.statistics_from="};
  const auto energies = [&](const std::string& start) {
    Words words = with(small_run(GetParam(), start,
                                 {"time.cfl=", "time.start=" + start, "time.end=" + start + ".1"}),
                       single);
    EXPECT_EQ(mzles(words).status, 0);
    auto history = columns_of(folder / (start + "/history.csv"));
    EXPECT_EQ(history["step"].at(10), 100);
    return history["energy"];
  };
  EXPECT_THAT(energies("1000000"), testing::Pointwise(testing::DoubleNear(1e-6), energies("0")));
}

/// tests/stored holds runs that were stopped at time 0.5, in the formats of each release.
TEST_P(Survival, AStoredRunOpensAndResumes) {
  int releases = 0;
  for (const fs::directory_entry& release :
       fs::directory_iterator(MZLES_CASES "/../tests/stored")) {
    ++releases;
    const std::string out = release.path().filename();
    fs::copy(release.path() / GetParam(), folder / out, fs::copy_options::recursive);
    // Resuming writes into case.toml the keys that the release lacked, so the whole run has them.
    const Words go_on{"run", out + "/case.toml", "--set", "time.end=1", "--resume", "--out"};
    for (const std::string& name : {out, out + "-whole"}) {
      Words words = go_on;
      words.push_back(name);
      expect(mzles(words), 0, name == out ? "time 0.5" : "");
    }
    EXPECT_LT(distance(checkpoint_in(out).state, checkpoint_in(out + "-whole").state), 1e-11);
    const std::vector<double> energy = columns_of(folder / (out + "/history.csv"))["energy"];
    EXPECT_THAT(energy,
                testing::Pointwise(testing::DoubleNear(1e-11),
                                   columns_of(folder / (out + "-whole/history.csv"))["energy"]));
    mzles(with({"run", out + "/case.toml", "--out", out + "-restart"},
               {"initial.type=file", "initial.path=fields/field-0000.h5"}));
    EXPECT_NEAR(columns_of(folder / (out + "-restart/history.csv"))["energy"].at(0), energy.at(2),
                1e-13);
  }
  EXPECT_GT(releases, 0);
}

TEST_F(Program, ABlowUpNeverReplacesTheLastGoodCheckpoint) {
  expect(mzles(with({"run", burgers, "--out", "run"},
                    {"flow.modes=128", "flow.viscosity=0", "closure.type=none", "time.dt=0.1",
                     "output.checkpoint_every=0.1"})),
         1, "lower time.dt");
  const Checkpoint last = read_checkpoint(Hdf5File::open(folder / "run/checkpoint.h5"));
  EXPECT_GT(last.clock.step, 0);
  EXPECT_LT(last.state.energy(), 25);
}

TEST_F(Program, ARunWhoseCoefficientWasNearlyAlwaysClippedSaysSo) {
  const auto log_of = [&](const std::string& file, const Words& settings) {
    const Outcome outcome = mzles(with({"run", file, "--overwrite", "--out", "les"}, settings));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome.err;
  };
  const std::string always = "was clipped to zero in 100% of the stages";
  for (const std::string scheme : {"rk4", "ab3"}) {
    EXPECT_THAT(log_of(burgers, {"flow.modes=256", "time.end=0.1", "time.scheme=" + scheme}),
                HasSubstr("les: the coefficient of dynamic-tau " + always));
    // This one is resolved for the first half of its time.
    EXPECT_THAT(log_of(burgers, {"flow.modes=256", "time.end=1.2", "time.scheme=" + scheme}),
                testing::Not(HasSubstr("clipped")));
  }
  EXPECT_THAT(log_of(MZLES_CASES "/channel-180.toml",
                     {"flow.modes=6,12,6", "initial.type=laminar", "time.end=0.1",
                      "output.statistics_from=0", "closure.type=dynamic-smagorinsky"}),
              HasSubstr(always));
}

TEST_F(Program, AStepThatKeepsShrinkingStops) {
  expect(mzles(with({"run", burgers}, {"closure.type=t-model", "closure.coefficient=1e9",
                                       "time.cfl=0.5", "output.every="})),
         1, "the time step shrank");
}

TEST_F(Program, OverwritingSparesFilesThatOthersWrote) {
  for (const std::string name :
       {"history.csv", "checkpoint.h5", "profiles.csv", "fields/field-0007.h5"}) {
    fs::remove_all(folder / "run");
    fs::create_directories(folder / "run/fields");
    folder.write("run/" + name, "mine");
    expect(mzles({"run", burgers, "--out", "run", "--overwrite"}), 2,
           name + ": mzles did not write this file");
    EXPECT_EQ(mzles({"run", burgers, "--out", "run", "--resume"}).status, 2);
    EXPECT_EQ(content_of(folder / ("run/" + name)), "mine");
  }
}

TEST_F(Program, AStepThatCannotServeIsWarnedOf) {
  const Words split{"flow.modes=64", "flow.viscosity=0.001", "closure.update=step", "time.end=3"};
  const Words go{"run", burgers, "--overwrite", "--out", "run"};
  expect(mzles(with(with(go, split), {"time.dt=0.04"})), 0,
         "too long for a closure that acts once");
  EXPECT_THAT(mzles(with(with(go, split), {"time.dt=0.004"})).err,
              testing::Not(HasSubstr("warning")));
  Words endless = with(go, {"closure.type=finite-memory", "closure.tau=1e-14", "time.cfl=0.5"});
  endless.insert(endless.end(), {"--wall-time", "1"});
  expect(mzles(endless), 3, "e+14 steps to reach time");
}

}  // namespace
}  // namespace mzles
