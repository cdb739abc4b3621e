// What a cluster's disks, schedulers and limits do to the program.
#include <csignal>

#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

class Cluster : public Program {
 protected:
  /// tests/support/cluster_disk.cpp has the settings of the disk.
  static Words on_disk(Words settings, const Words& words) {
    settings.insert(settings.begin(),
                    {"env", "CUDA_VISIBLE_DEVICES=-1", "LD_PRELOAD=" MZLES_CLUSTER_DISK});
    settings.emplace_back(MZLES_PROGRAM);
    settings.insert(settings.end(), words.begin(), words.end());
    return settings;
  }

  Outcome call(const Words& settings, const Words& words) const {
    return run_program(folder, on_disk(settings, words));
  }
};

TEST_F(Cluster, AQuotaThatShowsOnlyInCloseOrSyncFailsTheRun) {
  const Words words = with({"run", burgers, "--out", "out", "--overwrite"},
                           {"time.end=1", "output.filtered_modes=8"});
  for (const std::string name : {"history.csv", "case.toml", "spectra.h5", "checkpoint.h5",
                                 "field-0000.h5", "fields.xdmf", "filtered-8/history.csv"}) {
    for (const std::string failing : {"DISK_FAIL=close ", "DISK_FAIL=fsync "}) {
      expect(call({failing + name}, words), 1, name);
    }
  }
  EXPECT_EQ(call({}, words).status, 0);
  expect(run_program(folder, {"sh", "-c", R"("$0" check "$1" >/dev/full)", MZLES_PROGRAM, burgers}),
         1, "cannot write to the standard output");
}

TEST_F(Cluster, TheFolderIsSyncedOnceTheCheckpointHasItsName) {
  call({"DISK_LOG=calls"}, with({"run", burgers, "--out", "out"}, {"time.end=1"}));
  EXPECT_THAT(
      content_of(folder / "calls"),
      testing::ContainsRegex("checkpoint.h5.draft\nrename out/checkpoint.h5\nfsync [^\n]*/out\n"));
}

TEST_F(Cluster, ASecondRunIsRefusedFromAnotherNode) {
  const Words words =
      on_disk({}, with({"run", burgers, "--out", folder / "out", "--resume"}, {"time.end=1e7"}));
  run_program(folder, words, [&](pid_t first) {
    wait_for("out/history.csv");
    expect(run_program(TemporaryFolder(), words), 2, "another run is writing");
    kill(first, SIGKILL);
  });
  ASSERT_TRUE(fs::exists(folder / "out/.mzles-lock"));
  expect(call({}, with({"run", burgers, "--out", "out", "--resume"}, {"time.end=1"})), 0, "energy");
  EXPECT_FALSE(fs::exists(folder / "out/.mzles-lock"));
}

TEST_F(Cluster, ShardsThatEndTogetherLoseNothing) {
  for (const Words& kind :
       {Words{"DISK=with locks"}, {"DISK_NO_LOCKS=1"}, {"DISK=with locks", "--one-file"}}) {
    for (int turn = 0; turn < 4; ++turn) {
      fs::remove_all(folder / "out");
      std::vector<std::jthread> shards;
      for (const char* shard : {"0/4", "1/4", "2/4", "3/4"}) {
        shards.emplace_back([&, shard] {
          Words words = with({"sweep", burgers, "--vary", "time.end=1..8", "--shard", shard,
                              "--out", folder / "out"},
                             {"time.dt=0.05"});
          words.insert(words.end(), kind.begin() + 1, kind.end());
          expect(run_program(TemporaryFolder(), on_disk({kind[0]}, words)), 0, "2 done");
        });
      }
      shards.clear();
      EXPECT_THAT(content_of(folder / "out/summary.csv"),
                  testing::ContainsRegex("(,done,[^\n]*\n[^\n]*){8}"));
    }
  }
}

}  // namespace
}  // namespace mzles
