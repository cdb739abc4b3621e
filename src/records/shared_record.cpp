#include "src/records/shared_record.hpp"

#include "src/fields/shared_fields.hpp"

namespace mzles {

SharedRecord::SharedRecord(const RunOptions& options, const Case& spec, const std::string& backend,
                           const RankShare& share)
    : path_(options.folder), spec_(spec), share_(share) {
  if (share.is_root()) {
    folder_.emplace(options.folder, options.if_used, spec, backend);
  }
}

std::optional<Checkpoint> SharedRecord::load_checkpoint() {
  std::optional<Hdf5File> file;
  const auto read_without_fields = [&](Hdf5File opened) {
    const Hdf5File& own = file.emplace(std::move(opened));
    return Checkpoint{read_clock(own), {}, {}, {}, read_row_sums(own)};
  };
  const auto found = folder_ ? folder_->load_checkpoint_by(read_without_fields) : std::nullopt;
  const auto clock = from_root(share_, found ? std::optional(found->clock) : std::nullopt);
  if (!clock) {
    return std::nullopt;
  }
  Checkpoint checkpoint = read_shared_fields(file ? &*file : nullptr, spec_, *clock, share_);
  if (found) {  // the other ranks' sums are never written
    checkpoint.row_sums = found->row_sums;
  }
  return checkpoint;
}

void SharedRecord::begin() {
  if (folder_) {
    folder_->begin();
  }
}

void SharedRecord::resume_at(double time) {
  if (folder_) {
    folder_->resume_at(time);
  }
}

void SharedRecord::append(const Statistics& row, Index sharers) {
  if (folder_) {
    folder_->append(row, sharers);
  }
}

void SharedRecord::flush() {
  if (folder_) {
    folder_->flush();
  }
}

void SharedRecord::add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) {
  folder_ ? folder_->add_snapshot(state, clock, level)
          : send_snapshot(state, snapshot_case(spec_, level));
}

void SharedRecord::save(const Checkpoint& checkpoint) {
  folder_ ? folder_->save(checkpoint) : send_checkpoint(checkpoint);
}

}  // namespace mzles
