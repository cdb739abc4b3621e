// What a cluster's disks, schedulers and limits do to the program.
#include <csignal>

#include "kernels/core/storage.hpp"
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

TEST_F(Cluster, TasksOfSrunShareASweepWithoutMpi) {
  const auto cases_of = [&](Words environment, const Words& options = {}) {
    Words words{"sweep", burgers, "--vary", "time.end=1..8", "--dry-run"};
    words.insert(words.end(), options.begin(), options.end());
    environment.insert(environment.end(), {"SLURM_JOB_ID=7", "SLURM_NTASKS=2"});
    std::string numbers;
    const std::string plan = call(environment, words).out;
    for (std::size_t at = plan.find("case-000"); at != std::string::npos;
         at = plan.find("case-000", at + 1)) {
      numbers += plan[at + 8];
    }
    return numbers;
  };
  Words task{"SLURM_PROCID=1", "SLURM_STEP_ID=0", "SLURM_STEP_NUM_TASKS=2"};
  EXPECT_EQ(cases_of(task), "1357");
  EXPECT_EQ(cases_of({"SLURM_PROCID=0"}), "01234567") << "the batch script is no task of srun";
  EXPECT_EQ(cases_of(task, {"--shard", "1/2"}), "1357") << "it was told its own part";
  Words shell = task;
  shell.emplace_back("SLURM_PTY_PORT=40000");
  EXPECT_EQ(cases_of(shell), "01234567") << "the other tasks of srun --pty run nothing";
  expect(call(task, {"sweep", burgers, "--vary", "time.end=1..7", "--dry-run"}), 0,
         "shard 1/2, and takes 3 of the 7 cases");
  task.insert(task.end(), {"SLURM_ARRAY_TASK_ID=0", "SLURM_ARRAY_TASK_COUNT=2"});
  EXPECT_EQ(cases_of(task, {"--shard", "0/2"}), "26") << "the array's part is divided";
}

TEST_F(Cluster, ABuildWithoutMpiTakesItsShardUnderALauncher) {
  const auto without_mpi = [&](const Words& environment, const Words& options) {
    Words words{"env"};
    words.insert(words.end(), environment.begin(), environment.end());
    words.insert(words.end(), {std::string(MZLES_PROGRAM) + "-without-mpi", "sweep", burgers,
                               "--vary", "time.end=1..6", "--dry-run"});
    words.insert(words.end(), options.begin(), options.end());
    return run_program(folder, words);
  };
  expect(without_mpi({"PMIX_RANK=1"}, {}), 2, "--shard I/N");
  EXPECT_THAT(without_mpi({"PMIX_RANK=1"}, {"--shard", "1/3"}).out, HasSubstr("batch 1: 2 cases"));
  EXPECT_THAT(without_mpi({"PMI_RANK=1", "PMI_SIZE=2"}, {}).out, HasSubstr("batch 1: 3 cases"));
}

TEST_F(Cluster, TheFreeMemoryIsThatOfTheTightestControlGroup) {
  const auto put = [&](const fs::path& name, const std::string& text) {
    fs::create_directories(folder / name.parent_path());
    folder.write(name, text);
  };
  put("proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n");
  EXPECT_EQ(free_host_memory(folder / ""), 8'192'000);

  put("proc/self/cgroup", "0::/slurm/job_7/step_0/task_0\n");
  put("sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max", "max\n");
  put("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "4500\n");
  put("sys/fs/cgroup/slurm/job_7/memory.max", "5000\n");
  EXPECT_EQ(free_host_memory(folder / ""), 4500);
  put("sys/fs/cgroup/slurm/job_7/memory.current", "3000\n");
  put("sys/fs/cgroup/slurm/job_7/memory.stat", "anon 2500\ninactive_file 400\nactive_file 100\n");
  EXPECT_EQ(free_host_memory(folder / ""), 2500);

  // Version 1, in a container that has only its own part mounted.
  put("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/box/job_7\n0::/\n");
  put("proc/self/mountinfo",
      "30 20 0:26 / /groups/cpu rw shared:5 - cgroup cgroup rw,cpu,cpuacct\n"
      "31 20 0:27 /box /groups/mem rw shared:6 - cgroup cgroup rw,memory\n");
  put("groups/mem/memory.limit_in_bytes", "9223372036854771712\n");
  put("groups/mem/job_7/memory.limit_in_bytes", "7000\n");
  put("groups/mem/job_7/memory.usage_in_bytes", "1000\n");
  put("groups/mem/job_7/memory.stat", "inactive_file 5\ntotal_inactive_file 300\n");
  EXPECT_EQ(free_host_memory(folder / ""), 6300);
}

}  // namespace
}  // namespace mzles
