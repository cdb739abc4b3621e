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

}  // namespace
}  // namespace mzles
