// All results of a run as arrays in memory, under the names that its files would give them.
#pragma once

#include <functional>

#include "src/io/csv.hpp"
#include "src/records/run_record.hpp"

namespace mzles {

/// About how much a PackedRun of this case will hold.
double packed_bytes(const Case& spec);

class PackedRun final : public RunRecord {
 public:
  /// `name` is for messages. on_save() is called whenever the arrays are whole up to a checkpoint.
  PackedRun(std::filesystem::path name, const Case& spec, std::function<void()> on_save)
      : name_(std::move(name)), spec_(&spec), on_save_(std::move(on_save)) {}

  /// From the arrays of the `stored` case. Those of one that failed have rows beyond its
  /// checkpoint.
  void go_on_from(Arrays arrays, std::string changes, const Case& stored);

  Arrays& arrays() { return arrays_; }
  /// The text of its changes.csv.
  const std::string& changes() const { return changes_; }

  const std::filesystem::path& path() const override { return name_; }
  std::optional<Checkpoint> load_checkpoint() override;
  void begin() override {
    arrays_.clear();
    changes_.clear();
  }
  void resume_at(double time) override;
  void append(const Statistics& row, Index sharers) override;
  void flush() override {}
  void add_snapshot(const Spectrum& state, const Clock& clock, std::size_t level) override;
  void save(const Checkpoint& checkpoint) override;

 private:
  void add_row(const std::string& name, const Shape& shape, std::span<const double> values);
  /// After NaN for any of the `earlier` rows that it lacks, as a resumed case may have more
  /// outputs.
  void add_row_after(Index earlier, const std::string& name, const Shape& shape,
                     std::span<const double> values);
  void add_row(const std::string& group, const CsvRow& row);
  void add_statistics(const std::string& folder, const Statistics& row);
  void add_series(const std::string& folder, const std::string& series, const Arrays& axes,
                  const Statistics& row);
  void drop_rows_after(double time, const std::string& group, const Arrays& axes);
  void set_aside(const std::string& group, double time);
  void replace_group(const std::string& group, Arrays arrays);

  std::filesystem::path name_;
  const Case* spec_;
  std::function<void()> on_save_;
  std::optional<Case> stored_;
  Arrays arrays_;
  std::string changes_;
};

}  // namespace mzles
