// One box under mpirun: what only real processes show.
#include <csignal>

#include "src/io/hdf5_file.hpp"
#include "tests/support/program.hpp"
#include "tests/support/shared_runs.hpp"

namespace mzles {
namespace {

constexpr auto forced = MZLES_CASES "/forced.toml";

class Mpi : public Program {
 protected:
  void SetUp() override {
    if (mzles({"--version"}).out.find("MPI: yes") == std::string::npos) {
      GTEST_SKIP() << "this build has no MPI";
    }
  }

  static Words box(const std::string& out, const Words& settings = {}) {
    return with(with({"run", forced, "--out", out, "--resume"},
                     {"flow.modes=10,12,9", "time.end=0.2", "output.every=0.1",
                      "closure.precision=double"}),
                settings);
  }

  /// A shell runs `prelude` in each rank first, with the rank's number in R.
  Outcome launched(int count, const Words& words, const std::string& prelude = ":",
                   const std::function<void(pid_t)>& meanwhile = nullptr,
                   const char* program = MZLES_PROGRAM) const {
    Words all{"timeout",
              "120",
              "env",
              "CUDA_VISIBLE_DEVICES=-1",
              "mpirun",
              "--allow-run-as-root",
              "--oversubscribe",
              "--mca",
              "btl",
              "self,vader",
              "-n",
              std::to_string(count),
              "sh",
              "-c",
              "R=$OMPI_COMM_WORLD_RANK; " + prelude + R"(; exec "$0" "$@")",
              program};
    all.insert(all.end(), words.begin(), words.end());
    return run_program(folder, all, meanwhile);
  }

  static void expect_one_error(const Outcome& outcome, int status, const std::string& text) {
    expect(outcome, status, text);
    EXPECT_EQ(outcome.err.find("error: "), outcome.err.rfind("error: ")) << outcome.err;
  }

  void signal_rank(int rank, int signal) const {
    wait_for("out/spectra.h5");
    kill(std::stoi(content_of(folder / ("pid-" + std::to_string(rank)))), signal);
  }
};

TEST_F(Mpi, ThreeRanksGiveTheBitsOfOne) {
  ASSERT_EQ(mzles(box("alone")).status, 0);
  const Outcome outcome = launched(3, box("out"));
  expect(outcome, 0, "3 ranks");
  EXPECT_EQ(outcome.err.find("back end"), outcome.err.rfind("back end"));
  expect_same_results(folder / "out", folder / "alone");

  Words on_gpus = box("gpu");
  on_gpus.insert(on_gpus.end(), {"--backend", "cuda"});
  const Outcome apart =
      launched(2, on_gpus, "export MZLES_EMULATED_GPUS=2", nullptr, MZLES_PROGRAM "-emulated");
  expect(apart, 0, "cuda (device 0");
  expect(apart, 0, "through pinned memory");
  expect_same_results(folder / "gpu", folder / "alone", 1e-11);
  EXPECT_THAT(apart.err, testing::Not(HasSubstr("ranks share")));
  expect(launched(2, on_gpus, ":", nullptr, MZLES_PROGRAM "-emulated"), 0,
         "the 2 ranks share 1 GPU");
  // A rank that finds its card taken ends both.
  expect_one_error(launched(2, on_gpus, "export MZLES_EMULATED_BUSY_GPUS=$R", nullptr,
                            MZLES_PROGRAM "-emulated"),
                   2, "error: rank 1: the cuda back end cannot run");
}

TEST_F(Mpi, ASignalToOneRankStopsAllWithACheckpoint) {
  const Words endless = box("out", {"time.end=1e6"});
  expect(launched(3, endless, "echo $$ >pid-$R", [&](pid_t) { signal_rank(2, SIGTERM); }), 3,
         "--resume");
  EXPECT_EQ(Hdf5File::open(folder / "out/checkpoint.h5").shape("state"), (Shape{3, 9, 11, 5, 2}));
  std::filesystem::remove_all(folder / "out");
  EXPECT_EQ(launched(2, endless, "echo $$ >pid-$R", [&](pid_t) { signal_rank(1, SIGKILL); }).status,
            128 + SIGKILL);
}

TEST_F(Mpi, AFullDiskEndsAllWithOneMessageAndTheRunResumes) {
  ASSERT_EQ(launched(2, box("out", {"time.end=0.1"})).status, 0);
  for (const std::string name : {"history.csv", "fields/field-", "checkpoint.h5"}) {
    const std::string disk =
        "export LD_PRELOAD=" MZLES_CLUSTER_DISK " DISK_FAIL='close " + name + "'";
    expect_one_error(launched(3, box("out"), disk), 1, name);
  }
  ASSERT_EQ(launched(3, box("out")).status, 0);
  ASSERT_EQ(mzles(box("alone", {"output.fields_every=0.1"})).status, 0);
  expect_same("out/history.csv", "alone/history.csv");
}

TEST_F(Mpi, AFaultOfAllRanksIsToldOnce) {
  expect_one_error(launched(3, box("out", {"flow.mode=8"})), 2, "unknown key");
  expect_one_error(launched(3, box("out", {"time.dt=5", "time.end=1000", "output.every=1000"})), 1,
                   "lower time.dt");
  expect_one_error(launched(2, {"run", burgers}), 2, "cannot be split over 2 ranks");
}

TEST_F(Mpi, RanksWithTheirOwnFoldersRunTheirOwnCases) {
  expect(launched(2, {"run", burgers}, R"(set -- "$@" --out out-$R --set time.end=1$R)"), 0,
         "runs a case alone");
  EXPECT_EQ(columns_of(folder / "out-0/history.csv")["time"].back(), 10);
  EXPECT_EQ(columns_of(folder / "out-1/history.csv")["time"].back(), 11);
  expect(launched(2, {"run", burgers, "--alone"}, "[ $R = 1 ] || exit 0"), 0, "energy");
}

TEST_F(Mpi, ARanksMemoryIsWhatCheckSays) {
  const Words settings{"flow.modes=96", "time.end=0.001", "closure.type=none"};
  const std::string said = mzles(with({"check", taylor_green, "--ranks", "2"}, settings)).out;
  const double promised = 1e6 * std::stod(said.substr(said.find("each of 2 ranks: ") + 17));
  const Outcome outcome = launched(2, with({"run", taylor_green}, settings));
  ASSERT_EQ(outcome.status, 0);
  EXPECT_NEAR(outcome.peak_bytes / promised, 0.95, 0.2);
}

TEST_F(Mpi, UnderAnotherMpisLauncherEachRankStillTakesItsOwnCases) {
  const Outcome outcome =
      run_program(folder, {"env", "PMI_RANK=0", "PMI_SIZE=2", "OMPI_MCA_btl=self", MZLES_PROGRAM,
                           "sweep", burgers, "--vary", "time.end=1..6", "--dry-run"});
  expect(outcome, 0, "MPI does not join them");
  EXPECT_THAT(outcome.out, HasSubstr("batch 1: 3 cases"));
}

}  // namespace
}  // namespace mzles
