// A channel that was stored with the mean flow in Germano's identity keeps it, and no other does.
#include "tests/support/program.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;
using testing::Not;

class FormerFormula : public Program {
 protected:
  static constexpr auto stored = MZLES_CASES "/../tests/stored/format-1/channel";
  static constexpr auto notice = "goes on with closure.mean_flow = true";

  void SetUp() override { fs::copy(fs::path(stored) / "case.toml", folder / "own.toml"); }

  void copy_stored_to(const std::string& name) const {
    fs::create_directories(folder / name);
    fs::copy(stored, folder / name, fs::copy_options::recursive);
  }

  Outcome resume(const std::string& out, const Words& settings) const {
    return mzles(with({"run", "own.toml", "--resume", "--out", out}, settings));
  }
};

TEST_F(FormerFormula, ANewRunHasTheCorrectedOne) {
  EXPECT_THAT(resume("new", {}).err, Not(HasSubstr("mean_flow")));
  EXPECT_THAT(resume("new", {"time.end=1"}).err, Not(HasSubstr("mean_flow")));
  EXPECT_THAT(content_of(folder / "new/case.toml"), HasSubstr("mean_flow = false"));
}

TEST_F(FormerFormula, AStoredRunKeepsItHoweverOftenItResumes) {
  copy_stored_to("old");
  expect(resume("old", {"closure.mean_flow=false"}), 2, "the run has closure.mean_flow = true");
  fs::remove(folder / "old/case.toml");  // the checkpoint knows it too
  expect(resume("old", {"time.end=0.75"}), 0, notice);
  expect(resume("old", {"time.end=1"}), 0, notice);
  EXPECT_THAT(content_of(folder / "old/case.toml"), HasSubstr("mean_flow = true"));
  EXPECT_THAT(resume("old", {"time.end=1", "closure.mean_flow=true"}).err, Not(HasSubstr(notice)));
}

TEST_F(FormerFormula, AStoredSweepKeepsItsResultsAndItsOtherCasesFollow) {
  const Words sweep{"sweep", "own.toml", "--vary", "initial.seed=2,1", "--resume", "--out", "all"};
  ASSERT_EQ(mzles(sweep).status, 0);
  const std::string result = content_of(folder / "all/case-0001/result.toml");
  fs::remove_all(folder / "all");
  copy_stored_to("all/case-0001");
  folder.write("all/case-0001/result.toml", result);

  const Outcome outcome = mzles(sweep);
  expect(outcome, 0, notice);
  EXPECT_THAT(outcome.err, HasSubstr("1 done already"));
  EXPECT_THAT(content_of(folder / "all/case-0000/case.toml"), HasSubstr("mean_flow = true"));
}

TEST_F(FormerFormula, AprioriHasTheCorrectedOneEvenForAStoredField) {
  ASSERT_EQ(resume("dns", {"flow.modes=16,16,16", "initial.energy=0.1", "initial.seed=5",
                           "time.dt=0.05", "closure.mean_flow=true"})
                .status,
            0);
  const auto tau_of = [&](const Words& settings) {
    mzles(with({"apriori", "dns", "--modes", "8", "--overwrite", "--out", "tables"}, settings));
    const std::string table = content_of(folder / "tables/apriori.csv");
    return std::stod(table.substr(table.rfind(',') + 1));
  };
  const auto tau_of_run = [&](const std::string& mean_flow) {
    resume(mean_flow, {"flow.modes=8,16,8", "initial.type=file", "initial.path=dns/checkpoint.h5",
                       "time.end=0", "closure.mean_flow=" + mean_flow});
    return columns_of(folder / (mean_flow + "/history.csv"))["tau"].at(0);
  };
  EXPECT_NEAR(tau_of({}) / tau_of_run("false"), 1, 1e-9);
  EXPECT_NEAR(tau_of({"closure.mean_flow=true"}) / tau_of_run("true"), 1, 1e-9);
  EXPECT_GT(std::abs(tau_of_run("true") / tau_of_run("false") - 1), 0.01);
}

}  // namespace
}  // namespace mzles
