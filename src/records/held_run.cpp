#include "src/records/held_run.hpp"

namespace mzles {
namespace {

std::size_t bytes_in(const Spectrum& spectrum) {
  return spectrum.values().size() * sizeof(Complex<double>);
}

std::size_t bytes_in(const Arrays& arrays) {
  std::size_t values = 0;
  for (const auto& [name, array] : arrays) {
    values += array.values.size();
  }
  return values * sizeof(double);
}

/// No filtered row is larger than the run's own.
std::size_t bytes_in(const Statistics& row) {
  std::size_t values = row.spectra.k.size();
  for_each_spectrum(row.spectra,
                    [&](const auto& /*name*/, const auto& spectrum) { values += spectrum.size(); });
  for (const auto& [name, group] : row.groups) {
    values += bytes_in(group.arrays) / sizeof(double);
  }
  return (1 + row.filtered.size()) *
         (sizeof(row) + row.columns.size() * sizeof(NamedValue) + values * sizeof(double));
}

}  // namespace

HeldRun::HeldRun(std::unique_ptr<RunFolder> folder, const FolderMark& parent, double most_seconds,
                 std::size_t most_bytes, std::function<void(const RunRecord&)> on_save)
    : folder_(std::move(folder)),
      parent_(&parent),
      most_seconds_(most_seconds),
      bytes_left_(most_bytes),
      on_save_(std::move(on_save)) {}

void HeldRun::begin() {
  is_held_ = !std::filesystem::exists(path());
  if (!is_held_) {
    folder_->begin();
  }
}

void HeldRun::resume_at(double time) {
  folder_->resume_at(time);
  on_save_(*this);
}

bool HeldRun::holds(std::size_t bytes) {
  if (is_held_ && (bytes > bytes_left_ || age_.seconds() >= most_seconds_)) {
    parent_->require_same();
    is_held_ = false;
    write_to(*folder_);
    rows_ = {};
    snapshots_ = {};
    checkpoints_ = {};
  }
  bytes_left_ -= is_held_ ? bytes : 0;
  return is_held_;
}

void HeldRun::append(const Statistics& row, Index sharers) {
  if (holds(bytes_in(row))) {
    rows_.push_back(row);
  } else {
    folder_->append(row, sharers);
  }
}

void HeldRun::add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) {
  if (holds(bytes_in(state))) {
    snapshots_.emplace_back(state, clock, level);
  } else {
    folder_->add_snapshot(state, clock, level);
  }
}

void HeldRun::save(const Checkpoint& checkpoint) {
  auto bytes =
      bytes_in(checkpoint.state) + bytes_in(checkpoint.samples) + bytes_in(checkpoint.row_sums);
  for (const auto& [name, field] : checkpoint.sums.fields) {
    bytes += bytes_in(field);
  }
  for (const auto& [name, numbers] : checkpoint.sums.numbers) {
    bytes += numbers.size() * sizeof(double);
  }
  if (!holds(bytes)) {
    folder_->save(checkpoint);
    on_save_(*this);
    return;
  }
  checkpoints_.push_back(checkpoint);
  if (checkpoints_.size() > 2) {
    checkpoints_.pop_front();
  }
}

void HeldRun::write_to(RunFolder& folder) const {
  folder.begin_with(rows_);
  for (const auto& [state, clock, level] : snapshots_) {
    folder.add_snapshot(state, clock, level);
  }
  folder.flush();
  for (const Checkpoint& checkpoint : checkpoints_) {
    folder.save(checkpoint);
  }
}

}  // namespace mzles
