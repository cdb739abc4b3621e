#include "src/sweep/folder_store.hpp"

#include <algorithm>
#include <future>
#include <map>
#include <set>

#include "src/io/log.hpp"
#include "src/io/stopwatch.hpp"
#include "src/io/text.hpp"
#include "src/records/held_run.hpp"
#include "src/records/resume_rules.hpp"
#include "src/sweep/sweep_parts.hpp"

namespace mzles {
namespace {

class FolderStore final : public SweepStore {
 public:
  FolderStore(const Sweep& sweep, const RunOptions& options, std::string backend, double most_held)
      : sweep_(&sweep),
        folder_(options.folder),
        if_used_(options.if_used),
        backend_(std::move(backend)),
        most_held_(most_held) {
    if (std::filesystem::exists(folder_ / sweep_file_name) ||
        std::filesystem::exists(folder_ / sweep_parts_name)) {
      throw InputError(folder_.string() +
                       ": this sweep is in one file; add --one-file, or choose another --out");
    }
  }

  std::optional<Case> stored_case(Index number) const override {
    return mzles::stored_case(path_of(number));
  }

  CaseResult result(Index number) const override {
    return read_result(path_of(number), sweep_->cases[number].spec);
  }

  bool check(Index number) const override {
    folder_of(number);
    const bool goes_on = if_used_ == IfUsed::resume && std::filesystem::exists(path_of(number));
    if (const std::optional<Case> stored = goes_on ? stored_case(number) : std::nullopt) {
      require_end_ahead(saved_time(read_result(path_of(number), *stored)),
                        sweep_->cases[number].spec, path_of(number));
    }
    return goes_on;
  }

  void prepare(const std::vector<Index>& numbers) override {
    mark_ = std::make_unique<FolderMark>(folder_);
    for (const Index number : numbers) {
      if (if_used_ == IfUsed::overwrite && std::filesystem::exists(path_of(number))) {
        remove_case(path_of(number), sweep_->cases[number].spec);
      }
    }
    // Of several shares, the one with the first case removes them.
    const bool has_first = std::ranges::count(numbers, 0) > 0;
    for (const std::filesystem::path& surplus : surplus_cases()) {
      if (if_used_ != IfUsed::overwrite) {
        log_warning("{} and any after it are from a larger sweep, and are not in the summary",
                    surplus.string());
        break;
      }
      if (has_first) {
        remove_case(surplus, sweep_->cases[0].spec);
      }
    }
  }

  RunRecord& begin(Index number, Index members) override {
    constexpr Index most_held_bytes = 64'000'000;  // by a whole batch
    members_ = members;
    mark_->require_same();
    const auto note_seconds = [](const RunRecord& run) {
      write_result(run.path(), pending_after(run.seconds()));
    };
    RunRecord& run =
        *(running_[number] = std::make_unique<HeldRun>(folder_of(number), *mark_, most_held_,
                                                       most_held_bytes / members, note_seconds));
    run.spend(if_used_ == IfUsed::resume ? stored_seconds(path_of(number)) : 0);
    return run;
  }

  void end(Index number, const CaseResult& result) override {
    if (ended_.empty()) {
      unwritten_ = {};
    }
    ended_.push_back({number, std::move(running_.extract(number).mapped()), result});
    write_if_due();
  }

  void write_if_due() override {
    if (std::ssize(ended_) >= members_ ||
        (!ended_.empty() && unwritten_.seconds() > most_unwritten)) {
      start_writing();
    }
  }

  bool is_writing() const override {
    return writing_.valid() &&
           writing_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  }

  void summarise() override {
    const FolderLock lock(folder_, true);  // other shares may be doing the same
    renew_tables();
  }

  void finish() override {
    start_writing();
    finish_writing();
    const FolderLock lock(folder_, true);
    // On a disk without shared locks, this may have replaced the tables of a share that has ended
    // meanwhile.
    for (bool is_outdated = true; is_outdated;) {
      is_outdated = std::ranges::any_of(renew_tables(),
                                        [this](Index number) { return has_ended(result(number)); });
    }
  }

 private:
  struct Ended {
    Index number;
    std::unique_ptr<HeldRun> run;
    CaseResult result;
  };

  /// Those that an earlier, larger sweep left, in their order.
  std::set<std::filesystem::path> surplus_cases() const {
    std::set<std::filesystem::path> found;
    for (const std::filesystem::path& path : std::filesystem::directory_iterator(folder_)) {
      const std::string name = path.filename().string();
      const Index number = number_after_dash(name);
      if (number >= std::ssize(sweep_->cases) && name == case_name(number)) {
        found.insert(path);
      }
    }
    return found;
  }

  void remove_case(const std::filesystem::path& path, const Case& spec) const {
    RunFolder(path, IfUsed::overwrite, spec, backend_).clear();
    std::error_code holds_other_files;
    std::filesystem::remove(path / "fields", holds_other_files);
    std::filesystem::remove(path, holds_other_files);
  }

  /// Gives the cases that have not ended.
  std::vector<Index> renew_tables() const {
    mark_->require_same();
    std::vector<Index> open_cases;
    write_summary(folder_, *sweep_, [&](Index number) {
      CaseResult found = result(number);
      if (!has_ended(found)) {
        open_cases.push_back(number);
      }
      return found;
    });
    return open_cases;
  }

  std::filesystem::path path_of(Index number) const { return folder_ / sweep_->cases[number].name; }

  std::unique_ptr<RunFolder> folder_of(Index number) const {
    return std::make_unique<RunFolder>(path_of(number), if_used_, sweep_->cases[number].spec,
                                       backend_);
  }

  /// While the next cases step, if HDF5 can bear that.
  void start_writing() {
    finish_writing();
    writing_ = std::async(std::launch::async, [this, all = std::exchange(ended_, {})]() mutable {
      mark_->require_same();
      DraftFolders drafts(folder_);
      for (const Ended& ended : std::exchange(all, {})) {
        write(ended, drafts);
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

  void write(const Ended& ended, DraftFolders& drafts) const {
    if (ended.run->is_held()) {
      const SweepCase& entry = sweep_->cases[ended.number];
      RunFolder draft(drafts.add(entry.name), IfUsed::refuse, entry.spec, backend_);
      ended.run->write_to(draft);
      write_result(draft.path(), ended.result);
    } else if (!ended.run->has_lost_its_folder()) {
      create_folder(path_of(ended.number));
      write_result(path_of(ended.number), ended.result);
    }
  }

  const Sweep* sweep_;
  std::filesystem::path folder_;
  IfUsed if_used_;
  std::string backend_;
  double most_held_;
  std::unique_ptr<FolderMark> mark_;
  Index members_ = 1;
  std::map<Index, std::unique_ptr<HeldRun>> running_;
  std::vector<Ended> ended_;
  Stopwatch unwritten_;
  std::future<void> writing_;  // last, so that it is waited for while the rest still exists
};

}  // namespace

std::unique_ptr<SweepStore> make_folder_store(const Sweep& sweep, const RunOptions& options,
                                              const std::string& backend, double most_held) {
  return std::make_unique<FolderStore>(sweep, options, backend, most_held);
}

}  // namespace mzles
