#include "src/sweep/file_store.hpp"

#include <algorithm>

#include "src/case/former_defaults.hpp"
#include "src/case/keys.hpp"
#include "src/io/log.hpp"
#include "src/io/stopwatch.hpp"
#include "src/records/output_folder.hpp"
#include "src/records/packed_run.hpp"
#include "src/records/resume_rules.hpp"
#include "src/sweep/sweep_parts.hpp"

namespace mzles {
namespace {

class FileStore final : public SweepStore {
 public:
  FileStore(const Sweep& sweep, const Shard& shard, const RunOptions& options, std::string backend,
            double most_held)
      : sweep_(&sweep),
        is_alone_(shard.count == 1),
        folder_(options.folder),
        if_used_(options.if_used),
        backend_(std::move(backend)),
        most_held_(most_held),
        parts_(folder_) {
    require_own(folder_ / sweep_file_name);
    if (std::filesystem::exists(folder_) && !starts_afresh()) {
      const FolderLock lock(folder_, true);
      parts_.refresh();
    }
    if (const Index surplus = std::ssize(surplus_cases());
        surplus > 0 && if_used_ == IfUsed::resume) {
      throw InputError(
          fmt::format("{}: it has {} cases beyond these {}; give the same --vary again, or choose "
                      "another --out",
                      folder_.string(), surplus, sweep.cases.size()));
    }
  }

  std::optional<Case> stored_case(Index number) const override {
    const SweepParts::Entry* entry = entry_of(number);
    if (entry == nullptr) {
      return std::nullopt;
    }
    return as_written(parse_case(stored_text(*entry), entry->source->path));
  }

  /// The same text settles it quickly. An earlier release may have written fewer keys.
  CaseResult result(Index number) const override {
    const SweepParts::Entry* entry = entry_of(number);
    if (entry == nullptr) {
      return {};
    }
    auto& [checked_hash, is_same] = verdicts_[number];
    if (std::exchange(checked_hash, entry->text_hash) != entry->text_hash) {
      const std::string wanted = to_toml(sweep_->cases[number].spec);
      is_same = std::hash<std::string>{}(wanted) == entry->text_hash ||
                to_toml(stored_case(number).value_or(Case{})) == wanted;
    }
    return is_same ? entry->result : CaseResult{};
  }

  bool check(Index number) const override {
    const SweepCase& wanted = sweep_->cases[number];
    if (std::filesystem::exists(folder_ / wanted.name)) {
      throw InputError(
          folder_.string() +
          ": this sweep has a folder for each case; leave out --one-file, or choose another --out");
    }
    if (wanted.spec.flow.type != sweep_->cases[0].spec.flow.type) {
      throw InputError(
          fmt::format("--one-file takes one kind of flow, and {} is not a {} like the first case; "
                      "give each kind its own sweep",
                      wanted.name, sweep_->cases[0].spec.flow.type));
    }
    const std::optional<Case> stored =
        if_used_ == IfUsed::overwrite ? std::nullopt : stored_case(number);
    if (stored && if_used_ == IfUsed::refuse) {
      require_usable(folder_, if_used_);
    }
    if (const auto change = stored ? forbidden_change(*stored, wanted.spec) : std::nullopt) {
      throw InputError(fmt::format("{}: {}; restore it, or choose another --out",
                                   name_of(number).string(), *change));
    }
    if (stored) {
      require_end_ahead(saved_time(entry_of(number)->result), wanted.spec, name_of(number));
    }
    return stored.has_value();
  }

  void prepare(const std::vector<Index>& numbers) override {
    mark_ = std::make_unique<FolderMark>(folder_);
    {
      const FolderLock lock(folder_, true);
      if (is_alone_) {
        sole_writer_.emplace(folder_, false, "-writer");
        create_folder(folder_ / sweep_parts_name);
      }
      if (starts_afresh()) {
        parts_.remove_all();
      }
    }
    // A share can only outdate its own cases, as the others may have begun.
    for (const Index number : numbers) {
      if (if_used_ == IfUsed::overwrite && entry_of(number) != nullptr) {
        post(number, {}, {}, "");
      }
    }
    if (if_used_ == IfUsed::overwrite && std::ranges::count(numbers, 0) > 0) {
      for (const Index number : surplus_cases()) {
        outbox_[number].number = number;
      }
    }
    write();
  }

  RunRecord& begin(Index number, Index /*members*/) override {
    const auto on_save = [this, number, unsaved = Stopwatch()]() mutable {
      if (unsaved.seconds() >= most_held_) {
        PackedRun& own = *running_.at(number);
        post(number, pending_after(own.seconds()), own.arrays(), own.changes());
        unsaved = {};
      }
    };
    auto& run = running_[number] =
        std::make_unique<PackedRun>(name_of(number), sweep_->cases[number].spec, on_save);
    if (const SweepParts::Entry* entry = entry_of(number);
        entry != nullptr && if_used_ == IfUsed::resume) {
      PackedCase stored = std::move(opened(*entry).read(entry->row, 1)[0]);
      run->spend(stored.result.figures[seconds_figure].value_or(0));
      run->go_on_from(std::move(stored.arrays), stored.changes,
                      as_written(parse_case(stored.text, entry->source->path)));
    }
    return *run;
  }

  void end(Index number, const CaseResult& result) override {
    const std::unique_ptr<PackedRun> run = std::move(running_.extract(number).mapped());
    post(number, result, std::move(run->arrays()), run->changes());
  }

  void write_if_due() override {
    if (unwritten_.seconds() > std::min(most_unwritten, most_held_)) {
      write();
    }
  }

  void summarise() override {
    const FolderLock lock(folder_, true);
    renew_tables();
  }

  void finish() override {
    write();
    const FolderLock lock(folder_, true);
    if (renew_tables() == 0) {
      parts_.gather(backend_);
    } else {
      log_info("{} is gathered from {}/ once all cases have ended",
               (folder_ / sweep_file_name).string(), sweep_parts_name);
    }
  }

 private:
  bool starts_afresh() const { return is_alone_ && if_used_ == IfUsed::overwrite; }

  /// Those that an earlier, larger sweep left.
  std::vector<Index> surplus_cases() const {
    std::vector<Index> numbers;
    for (const auto& [number, entry] : parts_.entries()) {
      if (number >= std::ssize(sweep_->cases) && !entry.is_dropped()) {
        numbers.push_back(number);
      }
    }
    return numbers;
  }

  void require_held() const {
    mark_->require_same();
    if (sole_writer_ && !sole_writer_->is_held()) {
      fail_for_lost_folder(folder_);
    }
  }

  std::filesystem::path name_of(Index number) const {
    return folder_ / sweep_file_name / sweep_->cases[number].name;
  }

  const SweepParts::Entry* entry_of(Index number) const {
    const auto found = parts_.entries().find(number);
    return found == parts_.entries().end() || found->second.is_dropped() ? nullptr : &found->second;
  }

  /// Neighbouring cases are mostly in the same file.
  const SweepFile& opened(const SweepParts::Entry& entry) const {
    const auto wanted = std::pair(entry.source->path, entry.source->changed);
    if (!opened_ || opened_from_ != wanted) {
      opened_.emplace(SweepFile::open(wanted.first));
      opened_from_ = wanted;
    }
    return *opened_;
  }

  std::string stored_text(const SweepParts::Entry& entry) const {
    return opened(entry).text_at(entry.row);
  }

  /// Gives how many cases have not ended.
  Index renew_tables() {
    require_held();
    parts_.refresh();
    Index open_cases = 0;
    write_summary(folder_, *sweep_, [&](Index number) {
      CaseResult found = result(number);
      open_cases += has_ended(found) ? 0 : 1;
      return found;
    });
    return open_cases;
  }

  void post(Index number, CaseResult result, Arrays arrays, const std::string& changes) {
    for (auto entry = arrays.lower_bound(std::string(averages_group));
         entry != arrays.end() && entry->first.starts_with(averages_group); ++entry) {
      note_average(result, entry->first, entry->second.values.at(0));
    }
    Layout wider = layout_;
    wider.include(arrays);
    if (wider.bytes() * std::ssize(outbox_) > most_part_bytes) {
      write();
    }
    if (outbox_.empty()) {
      unwritten_ = {};
    }
    layout_.include(arrays);
    const PackedCase& packed = outbox_[number] = {number, to_toml(sweep_->cases[number].spec),
                                                  std::move(result), std::move(arrays), changes};
    verdicts_[number] = {std::hash<std::string>{}(packed.text), true};
  }

  void write() {
    if (outbox_.empty()) {
      return;
    }
    std::vector<PackedCase> cases;
    for (auto& [number, packed] : std::exchange(outbox_, {})) {
      cases.push_back(std::move(packed));
    }
    layout_ = {};
    require_held();
    const FolderLock lock(folder_, true);
    parts_.add(cases, backend_);
  }

  const Sweep* sweep_;
  bool is_alone_;
  std::filesystem::path folder_;
  IfUsed if_used_;
  std::string backend_;
  double most_held_;
  SweepParts parts_;
  std::unique_ptr<FolderMark> mark_;
  std::optional<FolderLock> sole_writer_;
  std::map<Index, std::unique_ptr<PackedRun>> running_;
  std::map<Index, PackedCase> outbox_;
  Layout layout_;  // of the outbox
  Stopwatch unwritten_;
  /// For each case, the hash of a stored text and whether that is the wanted case.
  mutable std::map<Index, std::pair<std::size_t, bool>> verdicts_;
  mutable std::optional<SweepFile> opened_;
  mutable std::pair<std::filesystem::path, std::filesystem::file_time_type> opened_from_;
};

}  // namespace

std::unique_ptr<SweepStore> make_file_store(const Sweep& sweep, const Shard& shard,
                                            const RunOptions& options, const std::string& backend,
                                            double most_held) {
  return std::make_unique<FileStore>(sweep, shard, options, backend, most_held);
}

}  // namespace mzles
