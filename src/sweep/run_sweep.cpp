#include "src/sweep/run_sweep.hpp"

#include <spdlog/spdlog.h>

#include <chrono>
#include <future>

#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "src/case/former_defaults.hpp"
#include "src/io/text.hpp"
#include "src/output/held_run.hpp"
#include "src/run/batch_run.hpp"
#include "src/sweep/summary.hpp"

namespace mzles {
namespace {

using Time = std::chrono::steady_clock;

/// Of a whole batch.
constexpr std::size_t most_held_bytes = 64'000'000;

class SweepRun {
 public:
  SweepRun(const Sweep& sweep, const BatchLimits& limits, const RunOptions& options)
      : sweep_(sweep),
        limits_(limits),
        options_(options),
        placement_(choose_backend_for(sweep.modes(), options.hardware)) {}

  SweepTally carry_out(const Share& share) {
    // Other shares may have begun to fill the folder.
    require_usable(options_.folder, share.count > 1 ? IfUsed::resume : options_.if_used);
    require_own(options_.folder / "summary.csv");
    require_own(options_.folder / "ensembles.csv");
    const std::vector<Group> groups = still_to_do(groups_of(sweep_, share));
    std::vector<PlannedBatch> batches = plan_batches(sweep_, groups, placement_, limits_);
    spdlog::info("back end: {}, because {}", placement_.description, placement_.reason);
    spdlog::info("{} cases to run in {} batches, and {} done already", tally_.unfinished,
                 batches.size(), tally_.done);

    create_folder(options_.folder);
    for (const Group& group : groups) {
      for (const Index number : group) {
        if (options_.if_used == IfUsed::overwrite && std::filesystem::exists(path_of(number))) {
          remove_case(number);
        }
      }
    }
    to_do_ = tally_.unfinished;
    write_summary(options_.folder, sweep_);
    for (PlannedBatch& batch : batches) {
      run(batch.cases, std::move(batch.engine));
    }
    finish_writing();
    write_summary(options_.folder, sweep_);
    return tally_;
  }

 private:
  std::filesystem::path path_of(Index number) const {
    return options_.folder / sweep_.cases[number].name;
  }

  std::unique_ptr<RunFolder> folder_of(Index number) const {
    return std::make_unique<RunFolder>(path_of(number), options_.if_used, sweep_.cases[number].spec,
                                       placement_.backend_name());
  }

  void remove_case(Index number) const {
    folder_of(number)->clear();
    std::error_code holds_other_files;
    std::filesystem::remove(path_of(number) / "fields", holds_other_files);
    std::filesystem::remove(path_of(number), holds_other_files);
  }

  /// Checks each case's folder and start on the way.
  std::vector<Group> still_to_do(std::vector<Group> groups) {
    for (Group& group : groups) {
      std::erase_if(group, [&](Index number) {
        const Case& spec = sweep_.cases[number].spec;
        const bool resumes = options_.if_used == IfUsed::resume;
        const bool is_done = resumes && read_result(path_of(number), spec).status == "done";
        if (!is_done) {
          folder_of(number);
        }
        if (spec.initial.path && !(resumes && std::filesystem::exists(path_of(number)))) {
          require_readable(*spec.initial.path, "start (initial.path)");
        }
        ++(is_done ? tally_.done : tally_.unfinished);
        return is_done;
      });
    }
    std::erase(groups, Group{});
    return groups;
  }

  /// Another process may have taken the memory since the plan was made.
  void run(const Group& numbers, std::unique_ptr<Engine> engine) {
    try {
      if (goes_on_) {
        run_together(numbers, std::move(engine));
      }
    } catch (const MemoryError&) {
      if (numbers.size() == 1) {
        throw;
      }
      spdlog::warn("the memory for {} cases is no longer free; they run as two batches",
                   numbers.size());
      const auto middle = numbers.begin() + std::ssize(numbers) / 2;
      run({numbers.begin(), middle}, nullptr);
      run({middle, numbers.end()}, nullptr);
    }
  }

  void run_together(const Group& numbers, std::unique_ptr<Engine> engine) {
    std::vector<Case> cases;
    std::deque<HeldRun> runs;
    std::vector<RunRecord*> records;
    for (const Index number : numbers) {
      cases.push_back(sweep_.cases[number].spec);
      records.push_back(&runs.emplace_back(folder_of(number), limits_.most_unsaved,
                                           most_held_bytes / numbers.size()));
    }
    const auto keep_going = [&](Progress progress) {
      progress.fraction = (static_cast<double>(to_do_ - tally_.unfinished) +
                           progress.fraction * static_cast<double>(numbers.size())) /
                          static_cast<double>(to_do_);
      goes_on_ = goes_on_ && (!options_.keep_going || options_.keep_going(progress));
      return goes_on_;
    };
    const Time::time_point started = Time::now();
    if (!engine) {
      engine = make_engine(cases.front(), std::ssize(cases), placement_);
    }
    const std::vector<CaseOutcome> outcomes =
        run_batch(cases, records, std::move(engine), keep_going, limits_.most_unsaved);
    const std::chrono::duration<double> elapsed = Time::now() - started;
    std::vector<CaseResult> results;
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const CaseResult& result = results.emplace_back(
          result_of(outcomes[i], cases[i], elapsed.count(), std::ssize(cases)));
      if (result.status == "failed") {
        spdlog::error("{} failed: {}", sweep_.cases[numbers[i]].name, result.reason);
      }
      if (result.status != "stopped") {
        --tally_.unfinished;
        ++(result.status == "done" ? tally_.done : tally_.failed);
      }
    }
    start_writing(numbers, std::move(runs), std::move(results));
    // The summary reads every case's result, so it is renewed only now and then.
    if (Time::now() - summarised_ > std::chrono::seconds(60)) {
      write_summary(options_.folder, sweep_);
      summarised_ = Time::now();
    }
  }

  /// While the next batch steps, if HDF5 can bear that.
  void start_writing(const Group& numbers, std::deque<HeldRun> runs,
                     std::vector<CaseResult> results) {
    finish_writing();
    writing_ = std::async(std::launch::async,
                          [this, numbers, held = std::move(runs), all = std::move(results)] {
                            DraftFolders drafts(options_.folder);
                            for (std::size_t i = 0; i < numbers.size(); ++i) {
                              keep(numbers[i], held[i], all[i], drafts);
                            }
                            drafts.publish();
                          });
    if (!Hdf5File::is_thread_safe()) {
      finish_writing();
    }
  }

  void finish_writing() {
    if (writing_.valid()) {
      writing_.get();
    }
  }

  void keep(Index number, const HeldRun& run, const CaseResult& result,
            DraftFolders& drafts) const {
    if (run.is_held()) {
      const SweepCase& entry = sweep_.cases[number];
      RunFolder draft(drafts.add(entry.name), IfUsed::refuse, entry.spec,
                      placement_.backend_name());
      run.write_to(draft);
      write_result(draft.path(), result);
    } else {
      create_folder(path_of(number));
      write_result(path_of(number), result);
    }
  }

  const Sweep& sweep_;
  BatchLimits limits_;
  const RunOptions& options_;
  Placement placement_;
  SweepTally tally_;
  Index to_do_ = 0;
  bool goes_on_ = true;
  Time::time_point summarised_ = Time::now();
  std::future<void> writing_;  // last, so that it is waited for while the rest still exists
};

/// Cases that have not begun follow those that have, so that a sweep never mixes two formulas.
void keep_begun_formula(Sweep& sweep, const std::filesystem::path& folder) {
  std::optional<Case> stored;
  for (const SweepCase& entry : sweep.cases) {
    if (!stored && !entry.spec.closure.defaulted.empty()) {
      stored = stored_case(folder / entry.name);
    }
  }
  std::vector<std::string> inherited;
  for (SweepCase& entry : sweep.cases) {
    if (stored && !entry.spec.closure.defaulted.empty()) {
      inherited = inherit(entry.spec, *stored);
    }
  }
  warn_of_inherited(folder, inherited);
}

}  // namespace

SweepTally run_sweep(Sweep sweep, const Share& share, const BatchLimits& limits,
                     const RunOptions& options) {
  if (options.if_used == IfUsed::resume) {
    keep_begun_formula(sweep, options.folder);
  }
  return SweepRun(sweep, limits, options).carry_out(share);
}

}  // namespace mzles
