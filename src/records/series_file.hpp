// spectra.h5. HDF5 cannot be changed safely in place, so each change copies the file. To keep the
// cost of that in proportion, new rows wait in a journal beside it, which only grows, until the run
// has written half as much as the file holds. docs/formats.md has the journal's layout.
#pragma once

#include <filesystem>
#include <functional>
#include <set>
#include <span>
#include <vector>

#include "mzles/statistics.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {

inline constexpr auto spectra_journal_name = "spectra.rows";
inline constexpr std::string_view spectra_journal_heading = "mzles spectra rows 1\n";

class SpectraFile {
 public:
  SpectraFile(const std::filesystem::path& folder, const RowLayout& layout)
      : path_(folder / "spectra.h5"),
        journal_(folder / spectra_journal_name),
        k_(layout.k),
        names_(layout.spectra.begin(), layout.spectra.end()) {}

  const std::filesystem::path& path() const { return path_; }

  /// With the rows that have been added.
  void create(const Provenance& provenance);

  /// Of the rows on the disk up to `time`.
  std::vector<double> times_until(double time) const;

  /// Drops the rows after `time`, and takes in the journal.
  void resume_at(double time, const Provenance& provenance);

  /// To memory.
  void add(const Statistics& row);
  Index waiting_values() const { return std::ssize(waiting_); }

  /// Puts the rows on the disk, in either file. The run is about to write `other_bytes` too.
  void store(std::uintmax_t other_bytes);

  /// Puts all rows in spectra.h5.
  void merge();

 private:
  /// A row is its time and then each spectrum.
  using Rows = std::span<const double>;

  /// With the spectra that the file on the disk has, which an earlier release may have written.
  SpectraFile as_stored() const;
  std::size_t row_size() const;
  std::vector<double> column_of(Rows rows, std::size_t first, std::size_t count) const;
  void append_to(Hdf5File& file, Rows rows) const;
  /// Some at a time, of those whose times lie after `from` and up to `until`.
  void read_journal(double from, double until, const std::function<void(Rows)>& visit) const;

  std::filesystem::path path_;
  std::filesystem::path journal_;
  std::vector<double> k_;
  std::set<std::string> names_;
  std::vector<double> waiting_;
  bool has_journal_ = false;
  std::uintmax_t written_since_merge_ = 0;
};

}  // namespace mzles
