#include "src/sweep/run_sweep.hpp"

#include <numeric>
#include <span>

#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/former_defaults.hpp"
#include "src/io/log.hpp"
#include "src/io/stopwatch.hpp"
#include "src/io/text.hpp"
#include "src/records/run_folder.hpp"
#include "src/run/batch_run.hpp"
#include "src/sweep/file_store.hpp"
#include "src/sweep/folder_store.hpp"

namespace mzles {
namespace {

class SweepRun final : CaseQueue {
 public:
  SweepRun(Sweep sweep, const BatchLimits& limits, const RunOptions& options)
      : sweep_(std::move(sweep)),
        limits_(limits),
        options_(options),
        placement_(choose_backend_for(sweep_.modes(), options.hardware)) {}

  SweepTally carry_out(const Shard& shard) {
    // Other shares may have begun to fill the folder.
    require_usable(options_.folder, shard.count > 1 ? IfUsed::resume : options_.if_used);
    require_own(options_.folder / "summary.csv");
    require_own(options_.folder / "ensembles.csv");
    const double most_held = nearly_overdue * limits_.most_unsaved;
    store_ = limits_.has_one_file
                 ? make_file_store(sweep_, shard, options_, placement_.backend_name(), most_held)
                 : make_folder_store(sweep_, options_, placement_.backend_name(), most_held);
    if (options_.if_used == IfUsed::resume) {
      keep_begun_formula();
    }
    const std::vector<Group> groups = still_to_do(groups_of(sweep_, shard));
    std::vector<PlannedGroup> plans = plan_groups(sweep_, groups, placement_, limits_);
    log_info("back end: {}, because {}", placement_.description, placement_.reason);
    log_info("{} cases to run in {} batches, and {} done already", tally_.unfinished,
             std::transform_reduce(plans.begin(), plans.end(), Index{0}, std::plus{},
                                   std::mem_fn(&PlannedGroup::batches)),
             tally_.done);

    create_folder(options_.folder);
    Group all;
    for (const Group& group : groups) {
      all.insert(all.end(), group.begin(), group.end());
    }
    store_->prepare(all);
    to_do_ = tally_.unfinished;
    store_->summarise();
    run_all(plans);
    store_->finish();
    require_all_kept();
    return tally_;
  }

 private:
  /// Whatever ends the sweep, the cases that have ended are kept.
  void run_all(std::vector<PlannedGroup>& plans) {
    try {
      for (PlannedGroup& plan : plans) {
        run(std::move(plan));
      }
    } catch (...) {
      try {
        store_->finish();
      } catch (const std::runtime_error& later) {
        log_warning("{}", later.what());
      }
      throw;
    }
  }

  void require_all_kept() {
    std::erase_if(done_, [&](Index number) { return store_->result(number).status == "done"; });
    if (!done_.empty()) {
      throw RunError(
          fmt::format("{}: the results of {}{} were removed while the sweep ran; add --resume to "
                      "run what is missing",
                      options_.folder.string(), sweep_.cases[done_[0]].name,
                      done_.size() > 1 ? fmt::format(" and {} more", done_.size() - 1) : ""));
    }
  }

  /// Cases that have not begun follow those that have, so that a sweep never mixes two formulas.
  void keep_begun_formula() {
    std::optional<Case> stored;
    for (Index number = 0; !stored && number < std::ssize(sweep_.cases); ++number) {
      if (!sweep_.cases[number].spec.closure.defaulted.empty()) {
        stored = store_->stored_case(number);
      }
    }
    std::vector<std::string> inherited;
    for (SweepCase& entry : sweep_.cases) {
      if (stored && !entry.spec.closure.defaulted.empty()) {
        inherited = inherit(entry.spec, *stored);
      }
    }
    warn_of_inherited(options_.folder, inherited);
  }

  /// Checks each case's place and start on the way.
  std::vector<Group> still_to_do(std::vector<Group> groups) {
    for (Group& group : groups) {
      std::erase_if(group, [&](Index number) {
        const Case& spec = sweep_.cases[number].spec;
        const bool is_done =
            options_.if_used == IfUsed::resume && store_->result(number).status == "done";
        if (!is_done && !store_->check(number) && spec.initial.path) {
          require_readable(*spec.initial.path, "start (initial.path)");
        }
        ++(is_done ? tally_.done : tally_.unfinished);
        if (is_done) {
          done_.push_back(number);
        }
        return is_done;
      });
    }
    std::erase(groups, Group{});
    return groups;
  }

  /// Another process may have taken the memory since the plan was made.
  void run(PlannedGroup plan) {
    waiting_ = plan.cases;
    members_ = plan.members;
    while (goes_on_ && waiting() > 0) {
      members_ = std::min(members_, waiting());
      try {
        const Case& spec = sweep_.cases[waiting_.front()].spec;
        run_batch(*this, members_,
                  plan.engine ? std::move(plan.engine) : make_engine(spec, members_, placement_),
                  limits_.most_unsaved);
      } catch (const MemoryError&) {
        if (members_ == 1) {
          throw;
        }
        log_warning("the memory for {} cases is no longer free; half as many run at a time",
                    members_);
        members_ = divide_up(members_, 2);
      }
    }
  }

  Index waiting() const override { return std::ssize(waiting_); }

  Entry next() override {
    const Index number = waiting_.front();
    waiting_ = waiting_.subspan(1);
    return {&sweep_.cases[number].spec, &store_->begin(number, members_), number};
  }

  void end(Index number, const CaseOutcome& outcome) override {
    const CaseResult result = result_of(outcome, sweep_.cases[number].spec, members_);
    if (result.status == "failed") {
      log_error("{} failed: {}", sweep_.cases[number].name, result.reason);
    }
    if (result.status != "stopped") {
      --tally_.unfinished;
      ++(result.status == "done" ? tally_.done : tally_.failed);
    }
    if (result.status == "done") {
      done_.push_back(number);
    }
    store_->end(number, result);
  }

  bool keep_going(const Progress& last, double fractions) override {
    store_->write_if_due();
    // The summary reads every case's result, so it is renewed only now and then.
    if (summarised_.seconds() > 60) {
      store_->summarise();
      summarised_ = {};
    }
    Progress progress = last;
    progress.fraction =
        (static_cast<double>(to_do_ - tally_.unfinished) + fractions) / static_cast<double>(to_do_);
    goes_on_ = goes_on_ && (!options_.keep_going || options_.keep_going(progress));
    return goes_on_;
  }

  bool is_writing() const override { return store_->is_writing(); }

  Sweep sweep_;
  BatchLimits limits_;
  const RunOptions& options_;
  Placement placement_;
  std::unique_ptr<SweepStore> store_;
  std::span<const Index> waiting_;
  Index members_ = 0;
  SweepTally tally_;
  std::vector<Index> done_;
  Index to_do_ = 0;
  bool goes_on_ = true;
  Stopwatch summarised_;
};

}  // namespace

SweepTally run_sweep(Sweep sweep, const Shard& shard, const BatchLimits& limits,
                     const RunOptions& options) {
  return SweepRun(std::move(sweep), limits, options).carry_out(shard);
}

}  // namespace mzles
