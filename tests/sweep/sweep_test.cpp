// mzles sweep, as a user calls it.
#include <cmath>
#include <csignal>
#include <numbers>

#include "src/io/csv.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/sweep/run_sweep.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

class Sweeps : public Program {
 protected:
  /// Twelve random Burgers cases, in two groups.
  static Words seeds(const std::string& out, const Words& more = {}) {
    Words words = with({"sweep", burgers, "--out", out, "--vary", "closure.type=none,dynamic-tau",
                        "--vary", "flow.viscosity=0.02,1/20", "--vary", "initial.seed=1..3"},
                       {"initial.type=rogallo", "initial.peak_wavenumber=2", "time.cfl=0.3",
                        "time.end=2", "output.every=0.5"});
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  int count_in(const std::string& name, const std::string& text) const {
    const std::string content = content_of(folder / name);
    int count = 0;
    for (std::size_t at = content.find(text); at != std::string::npos;
         at = content.find(text, at + 1)) {
      ++count;
    }
    return count;
  }

  void expect_like_alone(const std::string& name) const {
    ASSERT_EQ(mzles({"run", name + "/case.toml", "--out", "alone", "--overwrite"}).status, 0)
        << name;
    auto alone = columns_of(folder / "alone/history.csv");
    for (const auto& [column, values] : columns_of(folder / (name + "/history.csv"))) {
      EXPECT_THAT(values, testing::Pointwise(testing::DoubleNear(1e-10), alone[column]))
          << name << ' ' << column;
    }
  }
};

TEST_F(Sweeps, ADryRunListsTheProductInOrderWithItsBatches) {
  const Outcome outcome = mzles(seeds("out", {"--dry-run", "--batch", "4"}));
  EXPECT_THAT(outcome.out,
              testing::ContainsRegex(
                  "batch 2: 2 cases of burgers flow, 16 modes, closure none; [0-9.]+ MB of memory\n"
                  "  case-0004 [^\n]* closure.type=none  flow.viscosity=1/20  "
                  "initial.seed=2\n.*batch 4: 2 cases"));
  EXPECT_FALSE(fs::exists(folder / "out"));
  EXPECT_THAT(mzles({"sweep", taylor_green, "--dry-run", "--vary", "flow.modes=[8,6,4],12"}).out,
              testing::ContainsRegex("8 x 6 x 4 modes.*12 x 12 x 12 modes"));
}

TEST_F(Sweeps, BatchesShrinkToTheMemoryThatIsFree) {
  const Words words{"sweep",  taylor_green,     "--set",    "flow.modes=16",
                    "--vary", "time.end=1..40", "--dry-run"};
  EXPECT_THAT(emulated(words).out, HasSubstr("batch 1: 40 cases"));
  EXPECT_THAT(emulated(words, "MZLES_EMULATED_MEMORY=3e7").out,
              testing::ContainsRegex("batch 3: [0-9]+ cases[^\n]*; [12]?[0-9][.][0-9] MB"));
}

TEST_F(Sweeps, ABatchWhoseMemoryIsTakenMeanwhileIsHalved) {
  const Words cuda{"--backend", "cuda"};
  const Outcome crowded =
      emulated(seeds("crowded", cuda), "MZLES_EMULATED_TAKEN_UNSEEN=7999994000");
  expect(crowded, 0, "the memory for 6 cases is no longer free");
  expect(crowded, 0, "12 done and 0 failed");
  emulated(seeds("free", cuda));
  expect_same("crowded/ensembles.csv", "free/ensembles.csv");
  expect(emulated(seeds("full", cuda), "MZLES_EMULATED_TAKEN_UNSEEN=7999998900"), 2,
         "was free a moment ago");
}

TEST_F(Sweeps, ACaseGivesTheSameInABatchAsAlone) {
  expect(mzles(seeds("out")), 0, "12 done and 0 failed");
  for (const char* name : {"out/case-0001", "out/case-0005", "out/case-0010"}) {
    expect_like_alone(name);
  }
  expect(emulated(seeds("gpu", {"--backend", "cuda"})), 0, "in 2 batches");
  expect_like_alone("gpu/case-0010");

  const Words small{"flow.modes=8,10,6", "time.end=0.3", "time.cfl=0.2",
                    "output.statistics_from=0"};
  const std::string cases = MZLES_CASES;
  expect(mzles(with({"sweep", cases + "/forced.toml", cases + "/channel-180.toml",
                     cases + "/channel-395.toml", "--out", "3d", "--vary", "initial.seed=4,5",
                     "--vary", "output.every=0.1,0.07"},
                    small)),
         0, "12 cases to run in 3 batches");
  for (const char* name : {"3d/case-0003", "3d/case-0006"}) {
    expect_like_alone(name);
  }
  expect_same("alone/profiles.csv", "3d/case-0006/profiles.csv");
}

TEST_F(Sweeps, EnsemblesGiveTheMeanAndSpreadOverSeeds) {
  mzles(seeds("out"));
  std::array<double, 3> energies{};
  for (std::size_t seed = 0; seed < 3; ++seed) {
    energies.at(seed) =
        columns_of(folder / ("out/case-000" + std::to_string(6 + seed) + "/history.csv"))["energy"]
            .back();
  }
  const double mean = (energies[0] + energies[1] + energies[2]) / 3;
  const double spread =
      std::hypot(energies[0] - mean, energies[1] - mean, energies[2] - mean) / std::numbers::sqrt2;
  const std::string table = content_of(folder / "out/ensembles.csv");
  const std::string row = table.substr(table.find("dynamic-tau,0.02,3,") + 19);
  EXPECT_THAT(table, testing::StartsWith(
                         "case_file,closure.type,flow.viscosity,cases,energy_mean,energy_std,"));
  EXPECT_NEAR(std::stod(row), mean, 1e-15);
  EXPECT_NEAR(std::stod(row.substr(row.find(',') + 1)), spread, 1e-15);
}

TEST_F(Sweeps, ACaseThatBlowsUpLeavesTheOthersToFinish) {
  expect(mzles({"sweep", burgers, "--out", "out", "--set", "output.every=5", "--vary",
                "time.dt=0.01,5,0.02"}),
         1, "case-0001 failed");
  EXPECT_THAT(content_of(folder / "out/summary.csv"),
              testing::ContainsRegex(
                  "0.01,done,1500,15,0.00696163.*5,failed,.*\"the energy is .*0.02,done,750"));
  expect_like_alone("out/case-0002");
}

TEST_F(Sweeps, ACaseThatHasEndedGivesItsPlaceToTheNext) {
  // One place is taken for 400 steps, and the other in turn by five cases of 4 to 20.
  const Sweep sweep =
      expand_sweep({burgers}, {"time.end=20,0.2,0.4,0.6,0.8,1"}, {"time.dt=0.05", "output.every="});
  RunOptions options{folder / "out", IfUsed::refuse, {Backend::cpu, 1}};
  int looks = 0;
  options.keep_going = [&](const Progress& /*progress*/) { return ++looks > 0; };
  EXPECT_EQ(run_sweep(sweep, {}, {.most_cases = 2}, options).done, 6);
  EXPECT_LT(looks, 410) << "in pairs, they would take 432 steps";
  for (const char* name : {"out/case-0000", "out/case-0003", "out/case-0005"}) {
    expect_like_alone(name);
  }
}

TEST_F(Sweeps, AResumeSkipsWhatIsDoneAndContinuesTheRest) {
  expect(mzles(seeds("out", {"--shard", "1/3"})), 0, "4 done");
  EXPECT_EQ(count_in("out/summary.csv", ",pending,"), 8);
  expect(mzles(seeds("out")), 2, "the folder is in use");
  expect(mzles(seeds("out", {"--resume", "--wall-time", "0"})), 3, "4 done already");
  EXPECT_GT(count_in("out/summary.csv", ",stopped,"), 0);
  mzles(seeds("out", {"--resume", "--batch", "1"}), [&](pid_t process) {
    wait_for("out/case-0005/history.csv");
    kill(process, SIGKILL);
  });
  expect(mzles(seeds("out", {"--resume"})), 0, "12 done and 0 failed");
  expect(mzles(seeds("out", {"--resume"})), 0, "0 cases to run");
  expect(mzles(seeds("out", {"--resume", "--set", "flow.modes=20"})), 2, "flow.modes");
  expect(mzles(seeds("out", {"--resume", "--set", "time.end=3"})), 0, "12 cases to run");
  EXPECT_EQ(count_in("out/summary.csv", ",done,"), 12);
  expect_like_alone("out/case-0008");
}

TEST_F(Sweeps, AHeldCaseHasTheFilesOfOneThatWritesAsItGoes) {
  const Sweep sweep = expand_sweep(
      {burgers}, {"flow.viscosity=0.01,0.02,0.03"},
      {"time.end=1.5", "time.dt=0.025", "time.scheme=ab3", "output.every=0.25",
       "output.fields_every=1", "output.checkpoint_every=0.6", "output.filtered_modes=8"});
  run_sweep(sweep, {}, {}, {folder / "held", IfUsed::refuse, {Backend::cpu, 1}});
  run_sweep(sweep, {}, {.most_unsaved = 0}, {folder / "direct", IfUsed::refuse, {Backend::cpu, 1}});
  int files = 0;
  for (const auto& entry : fs::recursive_directory_iterator(folder / "direct/case-0001")) {
    const std::string name = fs::relative(entry.path(), folder / "direct");
    EXPECT_TRUE(fs::exists(folder / ("held/" + name))) << name;
    files += entry.is_regular_file() ? 1 : 0;
    if (name.ends_with("history.csv") || name.ends_with(".xdmf")) {
      expect_same("held/" + name, "direct/" + name);
    } else if (name.ends_with("spectra.h5")) {
      EXPECT_EQ(Hdf5File::open(folder / ("held/" + name)).read("transfer"),
                Hdf5File::open(entry).read("transfer"));
    }
  }
  EXPECT_EQ(files, 12);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "held"), {}), 5);
}

TEST_F(Sweeps, ASweepThatDiesBetweenOutputsHasACheckpointAndResumesToTheSameBits) {
  const Sweep sweep =
      expand_sweep({burgers}, {"time.dt=0.05,0.04"}, {"time.end=2", "output.every="});
  RunOptions options{folder / "dies", IfUsed::resume, {Backend::cpu, 1}};
  options.keep_going = [](const Progress& progress) {
    return progress.time < 1.2 ? true : throw std::logic_error("killed");
  };
  EXPECT_THROW(run_sweep(sweep, {}, {.most_unsaved = 0}, options), std::logic_error);
  EXPECT_GT(Hdf5File::open(folder / "dies/case-0001/checkpoint.h5").get<double>("time"), 1.1);
  options.keep_going = nullptr;
  EXPECT_EQ(run_sweep(sweep, {}, {}, options).done, 2);
  run_sweep(sweep, {}, {}, {folder / "whole", IfUsed::refuse, {Backend::cpu, 1}});
  expect_same("dies/case-0001/history.csv", "whole/case-0001/history.csv");
}

TEST_F(Sweeps, AFolderThatAKillLeftHalfWrittenIsWrittenAgain) {
  mzles(seeds("out"));
  const std::string history = content_of(folder / "out/case-0003/history.csv");
  fs::rename(folder / "out/case-0003", folder / "out/case-0003.mzles-draft");
  for (const char* name : {"spectra.h5", "case.toml", "fields/field-0000.h5"}) {
    fs::resize_file(folder / (std::string("out/case-0003.mzles-draft/") + name),
                    0);  // as a power cut may leave it
  }
  expect(mzles(seeds("out", {"--resume"})), 0, "1 cases to run");
  EXPECT_EQ(content_of(folder / "out/case-0003/history.csv"), history);
  EXPECT_FALSE(fs::exists(folder / "out/case-0003.mzles-draft"));
}

TEST_F(Sweeps, TwoRanksShareTheCasesAndTheGpus) {
  if (mzles({"--version"}).out.find("MPI: yes") == std::string::npos) {
    GTEST_SKIP() << "this build has no MPI";
  }
  const auto launched = [&](const char* program, Words words) {
    words.insert(words.begin(), {"env", "MZLES_EMULATED_GPUS=2", "MZLES_EMULATED_MEMORY=4.5e7",
                                 "mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl",
                                 "self,vader", "-n", "2", program});
    return run_program(folder, words);
  };
  expect(launched(MZLES_PROGRAM, seeds("out", {"--backend", "cpu"})), 0, "6 done and 0 failed");
  EXPECT_EQ(count_in("out/summary.csv", ",done,"), 12);
  expect_like_alone("out/case-0007");
  const Outcome on_gpus = launched(MZLES_PROGRAM "-emulated", seeds("gpu", {"--backend", "cuda"}));
  expect(on_gpus, 0, "device 0");
  expect(on_gpus, 0, "device 1");

  // A rank's 20 cases need 37 MB.
  Words plan = with({"sweep", taylor_green, "--vary", "time.end=1..40", "--dry-run"},
                    {"flow.modes=16", "time.cfl=0.8", "closure.update=stage"});
  EXPECT_THAT(launched(MZLES_PROGRAM "-emulated", plan).out, HasSubstr("batch 1: 20 cases"));
  plan.insert(plan.end(), {"--device", "1"});
  EXPECT_THAT(launched(MZLES_PROGRAM "-emulated", plan).out, HasSubstr("batch 1: 11 cases"));
}

TEST_F(Sweeps, BadWordsAreRefusedBeforeAnyWork) {
  for (const auto& [variation, message] : std::vector<std::pair<std::string, std::string>>{
           {"initial.seed", "KEY=A,B,C"},
           {"time.end=1,,2", "a value is empty"},
           {"time.end=5..1", "a range runs upwards"},
           {"time.end=0.5..3", "whole numbers"},
           {"time.ned=1,2", "did you mean time.end?"},
           {"flow.viscosity=1,-1", "flow.viscosity=-1"}}) {
    expect(mzles({"sweep", burgers, "--vary", variation}), 2, message);
  }
  expect(mzles({"sweep", burgers, "--shard", "2/2"}), 2, "I from 0 to N - 1");
  EXPECT_FALSE(fs::exists(folder / "runs"));
}

TEST_F(Sweeps, NamesStayTextInTheSummary) {
  const std::string name = "=sum(\"é\", <b> & c).toml";
  folder.write(name, content_of(burgers));
  EXPECT_EQ(mzles({"sweep", name, "--out", "out", "--set", "time.end=0"}).status, 0);
  EXPECT_THAT(content_of(folder / "out/summary.csv"),
              HasSubstr("case-0000,\"'=sum(\"\"é\"\", <b> & c).toml\",done,"));
  EXPECT_EQ(csv_line({{"", std::string("-1.5")}}), "-1.5\n");
}

}  // namespace
}  // namespace mzles
