// mzles sweep --one-file. The Python tests compare its contents with those of the folders.
#include "src/sweep/run_sweep.hpp"
#include "src/sweep/sweep_parts.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

class OneFile : public Program {
 protected:
  Outcome sweep(const std::string& out, const Words& more = {}) const {
    Words words = with({"sweep", burgers, "--one-file", "--out", out, "--vary",
                        "flow.viscosity=0.02,0.05,0.1", "--vary", "flow.modes=12,16"},
                       {"time.end=1", "time.dt=0.025", "time.scheme=ab3", "output.every=0.25"});
    words.insert(words.end(), more.begin(), more.end());
    return mzles(words);
  }

  std::vector<PackedCase> cases_in(const std::string& out) const {
    const SweepFile file = SweepFile::open(folder / (out + "/sweep.h5"));
    EXPECT_FALSE(fs::exists(folder / (out + "/sweep-parts")));
    return file.read(0, file.cases());
  }

  void expect_same_runs(const std::string& out, const std::string& other) const {
    const std::vector<PackedCase> found = cases_in(out);
    const std::vector<PackedCase> expected = cases_in(other);
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t i = 0; i < found.size(); ++i) {
      EXPECT_EQ(found[i].text, expected[i].text);
      for (const char* name : {"history/energy", "spectra/transfer", "checkpoint/state"}) {
        EXPECT_EQ(found[i].arrays.at(name).values, expected[i].arrays.at(name).values) << name;
      }
    }
  }
};

TEST_F(OneFile, SharesStopsAndALaterEndGiveTheSameFile) {
  expect(sweep("whole"), 0, "6 done");
  expect(sweep("out", with({"--shard", "1/2"}, {"time.end=0.5"})), 0, "once all cases have ended");
  expect(sweep("out", with({"--shard", "1/2"}, {"time.end=0.5"})), 2, "the folder is in use");
  expect(sweep("out", with({"--shard", "0/2"}, {"time.end=0.5"})), 0, "3 done");
  EXPECT_EQ(cases_in("out").size(), 6);
  expect(sweep("out", {"--resume", "--wall-time", "0"}), 3, "resuming at step 20");
  expect(sweep("out", {"--resume", "--batch", "2"}), 0, "6 done");
  expect(sweep("out", {"--resume"}), 0, "0 cases to run");
  EXPECT_EQ(cases_in("out")[5].changes, "time,key,before,after\n0.5,time.end,0.5,1.0\n");
  expect_same_runs("out", "whole");
  expect_same("out/ensembles.csv", "whole/ensembles.csv");
}

TEST_F(OneFile, ASweepThatDiesBetweenOutputsResumesToTheSameBits) {
  const Sweep cases =
      expand_sweep({burgers}, {"time.dt=0.05,0.04"}, {"time.end=2", "output.every="});
  RunOptions options{folder / "dies", IfUsed::resume, {Backend::cpu, 1}};
  options.keep_going = [](const Progress& progress) {
    return progress.time < 1.2 ? true : throw std::logic_error("killed");
  };
  EXPECT_THROW(run_sweep(cases, {}, {.most_unsaved = 0, .has_one_file = true}, options),
               std::logic_error);
  EXPECT_EQ(std::distance(fs::directory_iterator(folder / "dies/sweep-parts"), {}), 1);
  double earliest = 2;
  options.keep_going = [&](const Progress& progress) {
    return (earliest = std::min(earliest, progress.time)) >= 0;
  };
  EXPECT_EQ(run_sweep(cases, {}, {.has_one_file = true}, options).done, 2);
  EXPECT_GT(earliest, 1.1);
  run_sweep(cases, {}, {.has_one_file = true},
            {folder / "whole", IfUsed::refuse, {Backend::cpu, 1}});
  expect_same_runs("dies", "whole");
}

TEST_F(OneFile, AFailedCaseKeepsItsReasonAndStartsAgain) {
  const Words words = with({"sweep", burgers, "--one-file", "--out", "out"}, {"output.every=5"});
  expect(mzles(with(words, {"time.dt=5"})), 1, "case-0000 failed");
  EXPECT_THAT(cases_in("out")[0].result.reason, HasSubstr("lower time.dt from 5"));
  Words again = words;
  again.emplace_back("--resume");
  expect(mzles(again), 0, "1 done");
  EXPECT_THAT(cases_in("out")[0].arrays["history/time"].values, testing::ElementsAre(0, 5, 10, 15));
}

TEST_F(OneFile, OverwritingAShareLeavesTheOthers) {
  sweep("out");
  expect(sweep("out", with({"--overwrite", "--shard", "0/2"}, {"closure.type=none"})), 0, "3 done");
  expect(sweep("out", with({"--overwrite", "--shard", "1/2"}, {"closure.type=none"})), 0, "3 done");
  sweep("whole");
  sweep("whole", with({"--overwrite"}, {"closure.type=none"}));
  expect_same_runs("out", "whole");
  EXPECT_THAT(cases_in("out")[5].text, HasSubstr("none"));
}

TEST_F(OneFile, WhatCannotBeKeptIsRefusedAndNothingIsLost) {
  sweep("out");
  const std::string before = content_of(folder / "out/sweep.h5");
  expect(sweep("out", with({"--resume"}, {"closure.type=none"})), 2, "the run has closure.type");
  expect(mzles({"sweep", burgers, "--out", "out", "--resume"}), 2, "add --one-file");
  EXPECT_EQ(content_of(folder / "out/sweep.h5"), before);
  mzles({"sweep", burgers, "--out", "folders"});
  expect(sweep("folders", {"--resume"}), 2, "leave out --one-file");
  folder.write("sweep.h5", "mine");
  expect(sweep(".", {"--overwrite"}), 2, "mzles did not write this file");
  expect(mzles({"sweep", burgers, taylor_green, "--one-file"}), 2, "one kind of flow");
  expect(mzles(with({"sweep", taylor_green, "--one-file"}, {"output.fields_every=0.01"})), 2,
         "up to 250.0 MB");
}

}  // namespace
}  // namespace mzles
