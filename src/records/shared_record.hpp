// The results of a run that ranks share. Rank 0 has the folder, and the others pass it their parts.
#pragma once

#include "src/records/run_folder.hpp"

namespace mzles {

class SharedRecord final : public RunRecord {
 public:
  SharedRecord(const RunOptions& options, const Case& spec, const std::string& backend,
               const RankShare& share);

  const std::filesystem::path& path() const override { return path_; }
  std::optional<Checkpoint> load_checkpoint() override;
  void begin() override;
  void resume_at(double time) override;
  void append(const Statistics& row, Index sharers) override;
  void flush() override;
  void add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) override;
  void save(const Checkpoint& checkpoint) override;

 private:
  std::filesystem::path path_;
  Case spec_;
  RankShare share_;
  std::optional<RunFolder> folder_;
};

}  // namespace mzles
