// No result is lost, mixed with another run's, or left to pass for a current one.
#include "mzles/error.hpp"
#include "src/sweep/run_sweep.hpp"
#include "src/sweep/sweep_parts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;
using testing::ThrowsMessage;

class Keeping : public Program {
 protected:
  std::map<std::string, std::string> contents(const std::string& name) const {
    std::map<std::string, std::string> files;
    for (const auto& entry : fs::recursive_directory_iterator(folder / name)) {
      files[entry.path()] = entry.is_regular_file() ? content_of(entry.path()) : "";
    }
    return files;
  }

  /// Calls act() once, when the case that is furthest behind has passed this time.
  RunOptions acting_at(double time, const std::function<void()>& act) const {
    return {folder / "out", IfUsed::overwrite, one_thread,
            [time, act, has_acted = false](const Progress& progress) mutable {
              if (progress.time > time && !std::exchange(has_acted, true)) {
                act();
              }
              return true;
            }};
  }

  Outcome call(const std::string& command, Words words, const Words& settings = {}) const {
    words.insert(words.begin(), {command, burgers, "--out", "out"});
    return mzles(with(with(words, {"time.end=1", "output.every=0.1"}), settings));
  }
};

TEST_F(Keeping, ARunOrSweepWhoseFolderWasReplacedLeavesTheNewOneAlone) {
  const Sweep sweep = expand_sweep({burgers}, {"flow.viscosity=0.1,0.2"}, {"time.end=2"});
  for (const Words& kind : {Words{"run"}, {"sweep"}, {"sweep", "--one-file"}}) {
    std::map<std::string, std::string> before;
    const RunOptions options = acting_at(0.5, [&] {
      fs::remove_all(folder / "out");
      EXPECT_EQ(call(kind[0], {kind.begin() + 1, kind.end()}).status, 0);
      before = contents("out");
    });
    EXPECT_THAT(
        [&] {
          if (kind[0] == "run") {
            run(sweep.cases[0].spec, options);
          } else {
            run_sweep(sweep, {}, {.has_one_file = kind.size() > 1}, options);
          }
        },
        ThrowsMessage<RunError>(HasSubstr("removed, moved or replaced")));
    EXPECT_TRUE(contents("out") == before) << kind.back();
    fs::remove_all(folder / "out");
  }
}

TEST_F(Keeping, ASweepWhoseFinishedCaseWasRemovedFails) {
  const Sweep sweep = expand_sweep({burgers}, {"time.end=0.1,1"}, {});
  const RunOptions options = acting_at(0.5, [&] {
    wait_for("out/case-0000/result.toml");
    fs::remove(folder / "out/case-0000/history.csv");
  });
  EXPECT_THAT([&] { run_sweep(sweep, {}, {.most_cases = 1}, options); },
              ThrowsMessage<RunError>(HasSubstr("case-0000 were removed")));
}

TEST_F(Keeping, ASweepThatIsCutOffKeepsTheCasesThatHadEnded) {
  const Sweep sweep = expand_sweep({burgers}, {"time.end=0.1,1"}, {});
  for (const bool has_one_file : {false, true}) {
    fs::remove_all(folder / "out");
    EXPECT_THROW(run_sweep(sweep, {}, {.most_cases = 1, .has_one_file = has_one_file},
                           acting_at(0.5, [] { throw std::domain_error("cut off"); })),
                 std::domain_error);
    EXPECT_THAT(content_of(folder / "out/summary.csv"),
                testing::ContainsRegex("0.1,done,.*1,pending,"));
  }
}

TEST_F(Keeping, ASweepThatIsResumedWithAnEarlierEndIsRefusedUntouched) {
  for (Words words : {Words{}, {"--one-file"}}) {
    fs::remove_all(folder / "out");
    call("sweep", words, {"time.end=2"});
    const auto before = contents("out");
    words.emplace_back("--resume");
    expect(call("sweep", words), 2, "beyond time.end = 1");
    EXPECT_TRUE(contents("out") == before);
  }
}

TEST_F(Keeping, ACaseInOneFileThatFailedGoesOnFromItsCheckpoint) {
  const auto sweep = [&](Words settings) {
    settings.insert(settings.end(), {"flow.modes=64", "closure.type=none", "output.every=0.25",
                                     "output.filtered_modes=8", "output.fields_every=0.25"});
    return call("sweep", {"--one-file", "--resume"}, settings);
  };
  const auto arrays = [&] { return SweepFile::open(folder / "out/sweep.h5").read(0, 1)[0].arrays; };
  sweep({"time.end=0.25"});
  expect(sweep({"time.end=9", "time.dt=0.25"}), 1, "case-0000 failed");
  ASSERT_GT(arrays()["history/time"].values.size(), 2);
  expect(sweep({}), 0, "resuming at step");
  const Arrays resumed = arrays();
  fs::remove_all(folder / "out");
  sweep({});
  for (const auto& [name, array] : arrays()) {
    EXPECT_EQ(resumed.at(name).values, array.values) << name;
  }
}

TEST_F(Keeping, CasesOfALargerSweepDoNotPassForThoseOfASmallerOne) {
  const auto sweep = [&](const char* ends, Words words) {
    words.insert(words.begin(), {"sweep", burgers, "--out", "out", "--vary", ends});
    return mzles(words);
  };
  sweep("time.end=1..4", {});
  expect(sweep("time.end=1..2", {"--resume"}), 0, "case-0002 and any after it are from a larger");
  EXPECT_TRUE(fs::exists(folder / "out/case-0003/history.csv"));
  expect(sweep("time.end=1..2", {"--overwrite"}), 0, "2 done");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "out"), {}), 4);

  fs::remove_all(folder / "out");
  sweep("time.end=1..4", {"--one-file"});
  expect(sweep("time.end=1..2", {"--one-file", "--resume"}), 2, "2 cases beyond these 2");
  expect(sweep("time.end=2..3", {"--one-file", "--overwrite", "--shard", "0/2"}), 0, "1 done");
  expect(sweep("time.end=2..3", {"--one-file", "--resume"}), 0, "2 done");
  EXPECT_EQ(SweepFile::open(folder / "out/sweep.h5").cases(), 2);
}

TEST_F(Keeping, ItsOwnFilesAreStillItsOwnWhenCutShort) {
  call("run", {}, {"output.checkpoint_every=0.5"});
  for (const char* name : {"checkpoint.h5", "checkpoint-previous.h5", "spectra.h5", "history.csv",
                           "case.toml", "fields/field-0000.h5", "fields/fields.xdmf"}) {
    for (const std::uintmax_t size : {0, 5, 700}) {
      const fs::path file = fs::path(folder / "out") / name;
      fs::resize_file(file, std::min(size, fs::file_size(file)));
      EXPECT_EQ(call("run", {"--overwrite"}, {"output.checkpoint_every=0.5"}).status, 0)
          << name << size;
    }
  }
  fs::resize_file(folder / "out/case.toml", 0);
  expect(call("run", {"--resume"}, {"time.end=2"}), 0, "resuming at step");
}

/// Rows of 6 kB, with a checkpoint after each fourth and a snapshot after each second.
Case wordy_case(int rows) {
  Case spec = burgers_case("none", 1e-4);
  spec.flow.modes = {512};
  spec.time.end = rows * 1e-4;
  spec.output = {1e-4, 2e-4, 4e-4};
  return spec;
}

TEST_F(Keeping, TheBytesWrittenGrowInProportionToTheOutput) {
  const auto bytes_for = [&](int rows) {
    const auto so_far = [] {
      const std::string counts = content_of("/proc/self/io");
      return std::stod(counts.substr(counts.find("wchar: ") + 7));
    };
    const double before = so_far();
    run(wordy_case(rows), {folder / std::to_string(rows), IfUsed::refuse, one_thread});
    return so_far() - before;
  };
  EXPECT_THAT(bytes_for(1000) / bytes_for(100), testing::AllOf(testing::Gt(8), testing::Lt(13)));
  EXPECT_THAT(content_of(folder / "1000/fields/fields.xdmf"), HasSubstr("field-0500.h5"));
}

TEST_F(Keeping, RowsThatWaitInTheJournalOutlastACrash) {
  const Case spec = wordy_case(200);
  run(spec, {folder / "whole", IfUsed::refuse, one_thread});
  const auto crash = [&](const Progress& progress) {
    return progress.step > 150 && progress.step % 4 == 3 && fs::exists(folder / "out/spectra.rows")
               ? throw std::domain_error("crash")
               : true;
  };
  EXPECT_THROW(run(spec, {folder / "out", IfUsed::refuse, one_thread, crash}), std::domain_error);
  append_text(folder / "out/spectra.rows", std::string(9000, '\0'));
  run(spec, {folder / "out", IfUsed::resume, one_thread});
  EXPECT_FALSE(fs::exists(folder / "out/spectra.rows"));
  for (const char* name : {"time", "energy", "transfer"}) {
    EXPECT_EQ(Hdf5File::open(folder / "out/spectra.h5").read(name),
              Hdf5File::open(folder / "whole/spectra.h5").read(name));
  }
  expect_same("out/fields/fields.xdmf", "whole/fields/fields.xdmf");
}

TEST_F(Keeping, AResumeLeavesNoGapUnsaid) {
  call("run", {});
  fs::copy(folder / "out", folder / "first", fs::copy_options::recursive);
  const std::string history = content_of(folder / "out/history.csv");
  for (const std::size_t size : {history.size() / 2, std::size_t{9}}) {
    folder.write("out/history.csv", history.substr(0, size));
    expect(call("run", {"--resume"}, {"time.end=2"}), 2, "history.csv: it is cut short");
  }
  folder.write("out/history.csv", history.substr(0, history.size() - 1));
  EXPECT_EQ(call("run", {"--resume"}, {"time.end=2"}).status, 0);
  EXPECT_EQ(columns_of(folder / "out/history.csv")["time"].size(), 21);

  fs::rename(folder / "first/spectra.h5", folder / "out/spectra.h5");
  expect(call("run", {"--resume"}, {"time.end=3"}), 2, "spectra.h5: it is cut short");
  fs::remove(folder / "out/spectra.h5");
  expect(call("run", {"--resume"}, {"time.end=2"}), 2, "spectra.h5: it is missing");
  expect(call("run", {"--resume"}, {"time.end=3"}), 0, "lacks the rows up to time 2");
  EXPECT_EQ(Hdf5File::open(folder / "out/spectra.h5").read("time").size(), 10);
}

TEST_F(Keeping, AFinishedRunWithoutItsCheckpointIsNotStartedAgain) {
  call("run", {});
  fs::remove(folder / "out/checkpoint.h5");
  const auto before = contents("out");
  expect(call("run", {"--resume"}), 2, "its checkpoints are gone");
  EXPECT_TRUE(contents("out") == before);

  // One whose only checkpoint could not be written has not finished.
  const std::string disk = "LD_PRELOAD=" MZLES_CLUSTER_DISK;
  expect(run_program(folder, {"env", disk, "DISK_FAIL=close checkpoint.h5", MZLES_PROGRAM, "run",
                              burgers, "--out", "out", "--overwrite", "--set", "time.end=1"}),
         1, "checkpoint.h5");
  EXPECT_EQ(call("run", {"--resume"}).status, 0);
}

TEST_F(Keeping, AveragesThatStartAgainAreSetAside) {
  const auto channel = [&](Words words, const char* end, const char* from) {
    words.insert(words.begin() + 1, MZLES_CASES "/channel-180.toml");
    return mzles(with(words, {"flow.modes=4,12,4", end, from})).status;
  };
  for (const Words& words : {Words{"run", "--out", "out", "--resume"},
                             {"sweep", "--out", "packed", "--one-file", "--resume"}}) {
    ASSERT_EQ(channel(words, "time.end=0.2", "output.statistics_from=0"), 0);
    ASSERT_EQ(channel(words, "time.end=0.3", "output.statistics_from=9"), 0);
  }
  EXPECT_FALSE(fs::exists(folder / "out/averages.csv"));
  EXPECT_NEAR(columns_of(folder / "out/averages-until-0.2/averages.csv")["duration"].at(0), 0.2,
              1e-12);
  const Arrays packed = SweepFile::open(folder / "packed/sweep.h5").read(0, 1)[0].arrays;
  EXPECT_FALSE(packed.contains("averages/duration"));
  EXPECT_NEAR(packed.at("averages-until-0.2/averages/duration").values.at(0), 0.2, 1e-12);
  channel({"run", "--out", "out", "--overwrite"}, "time.end=0.1", "output.statistics_from=0");
  EXPECT_FALSE(fs::exists(folder / "out/averages-until-0.2"));
}

TEST_F(Keeping, ARunsOwnCaseOrFolderResumesInPlace) {
  call("run", {});
  expect(mzles({"run", "out/case.toml", "--resume", "--set", "time.end=2"}), 0, "up to time 1,");
  expect(mzles({"run", "out/", "--resume", "--set", "time.end=3"}), 0, "up to time 2,");
  EXPECT_FALSE(fs::exists(folder / "runs"));
  expect(mzles({"run", "out/case.toml"}), 0, "the results are in runs/case");
}

TEST_F(Keeping, AStoredJournalIsTakenIn) {
  fs::copy(MZLES_CASES "/../tests/stored/format-1/burgers-journal", folder / "out",
           fs::copy_options::recursive);
  expect(mzles({"run", "out", "--resume"}), 0, "resuming");
  mzles({"run", "out", "--out", "whole"});
  EXPECT_THAT(Hdf5File::open(folder / "out/spectra.h5").read("transfer"),
              testing::Pointwise(testing::DoubleNear(1e-12),
                                 Hdf5File::open(folder / "whole/spectra.h5").read("transfer")));
}

}  // namespace
}  // namespace mzles
