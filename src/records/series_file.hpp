// A file of arrays over time, such as spectra.h5. HDF5 cannot be changed safely in place, so each
// change copies the file. To keep the cost of that in proportion, new rows wait in a journal beside
// it, which only grows, until the run has written half as much as the file holds. docs/formats.md
// has the journal's layout.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <span>
#include <vector>

#include "mzles/statistics.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {

inline constexpr auto journal_extension = ".rows";
inline constexpr std::string_view journal_heading = "mzles spectra rows 1\n";

/// The spectra and the groups that have files, by the names of those.
std::map<std::string, ArrayGroup> series_in(const RowLayout& layout);

/// Calls visit(name, shape, values) for each array that a row has for such a file.
template <class Visit>
void for_each_in_series(const Statistics& row, const std::string& series, const Visit& visit) {
  if (series == "spectra") {
    const Shape shells{std::ssize(row.spectra.k)};
    for_each_spectrum(row.spectra, [&](const std::string& name, const std::vector<double>& values) {
      visit(name, shells, values);
    });
  } else {
    for (const auto& [name, array] : row.groups.at(series).arrays) {
      visit(name, array.shape, array.values);
    }
  }
}

/// Its name in words, such as "mean spectra".
std::string format_of(const std::filesystem::path& file);

class SeriesFile {
 public:
  /// Only the shapes of the layout's arrays count.
  SeriesFile(const std::filesystem::path& folder, const std::string& name,
             const ArrayGroup& layout);

  const std::string& name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }
  const std::filesystem::path& journal() const { return journal_; }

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

  /// Puts all rows in the file itself.
  void merge();

 private:
  /// A row is its time and then each array.
  using Rows = std::span<const double>;

  /// With the arrays that the file on the disk has, which an earlier release may have written.
  SeriesFile as_stored() const;
  std::size_t row_size() const;
  std::vector<double> column_of(Rows rows, std::size_t first, std::size_t count) const;
  /// Calls visit(name, shape, the array's values in these rows) for each array.
  void for_each_column(
      Rows rows, const std::function<void(const std::string&, const Shape&, Rows)>& visit) const;
  void append_to(Hdf5File& file, Rows rows) const;
  /// Some at a time, of those whose times lie after `from` and up to `until`.
  void read_journal(double from, double until, const std::function<void(Rows)>& visit) const;

  std::string name_;
  std::filesystem::path path_;
  std::filesystem::path journal_;
  Arrays axes_;
  std::map<std::string, Shape> shapes_;
  std::vector<double> waiting_;
  bool has_journal_ = false;
  std::uintmax_t written_since_merge_ = 0;
};

}  // namespace mzles
