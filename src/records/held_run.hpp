// The results of a short, small run, held in memory so that its folder can be written in one go.
#pragma once

#include <deque>
#include <tuple>

#include "src/io/stopwatch.hpp"
#include "src/records/run_folder.hpp"

namespace mzles {

/// Once a run has become too old or too large for that, or if its folder has files already, all
/// goes straight to the folder.
class HeldRun final : public RunRecord {
 public:
  /// on_save(run) follows each checkpoint that goes straight to the folder, and a resume.
  HeldRun(std::unique_ptr<RunFolder> folder, const FolderMark& parent, double most_seconds,
          std::size_t most_bytes, std::function<void(const RunRecord&)> on_save);

  bool is_held() const { return is_held_; }
  bool has_lost_its_folder() const { return folder_->is_lost(); }

  /// Of a run that is still held.
  void write_to(RunFolder& folder) const;

  const std::filesystem::path& path() const override { return folder_->path(); }
  std::optional<Checkpoint> load_checkpoint() override { return folder_->load_checkpoint(); }
  void begin() override;
  void resume_at(double time) override;
  void append(const Statistics& row, Index sharers) override;
  void flush() override { folder_->flush(); }
  void add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) override;
  void save(const Checkpoint& checkpoint) override;

 private:
  /// Whether so much more is to be held. If not, the folder gets all that was.
  bool holds(std::size_t bytes);

  std::unique_ptr<RunFolder> folder_;
  const FolderMark* parent_;
  Stopwatch age_;
  double most_seconds_;
  std::size_t bytes_left_;
  std::function<void(const RunRecord&)> on_save_;
  bool is_held_ = false;
  std::vector<Statistics> rows_;
  std::vector<std::tuple<Spectrum, Clock, std::size_t>> snapshots_;
  std::deque<Checkpoint> checkpoints_;  // the last two
};

}  // namespace mzles
