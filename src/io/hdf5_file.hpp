// The little of HDF5 that mzles uses: attributes of the root, and datasets of doubles or text.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/core/portable.hpp"
#include "mzles/error.hpp"
#include "mzles/statistics.hpp"
#include "src/io/draft.hpp"

namespace mzles {

using Shape = std::vector<Index>;

using Array = ShapedArray;

/// By the names of their datasets.
using Arrays = std::map<std::string, Array>;

Index count_of(const Shape& shape);

/// What every file records of its origin.
struct Provenance {
  std::string backend;
  std::string case_text;
};

/// The version of the layout of every kind of file.
inline constexpr Index hdf5_format_version = 1;

/// The file is whole, but from a later mzles.
class FormatError : public InputError {
 public:
  using InputError::InputError;
};

class Hdf5File {
 public:
  /// `format` is the kind of file, such as "spectra", "field" or "checkpoint". The file that is
  /// written appears, whole, at close().
  static Hdf5File create(const std::filesystem::path& path, const std::string& format,
                         const Provenance& provenance, bool has_checksum = false);

  /// Changes a copy, so that a reader or a crash never meets a half-written file.
  static Hdf5File open_to_write(const std::filesystem::path& path);

  /// Refuses a file that is damaged, not ours or too new. Faults in reading are InputErrors.
  static Hdf5File open(const std::filesystem::path& path);

  /// Any program's file, or a NetCDF-4 one.
  static Hdf5File open_foreign(const std::filesystem::path& path);
  static bool is_hdf5(const std::filesystem::path& path);

  /// Whether the library was built so that two threads may each have files open.
  static bool is_thread_safe();

  Hdf5File(Hdf5File&& other) noexcept;
  Hdf5File& operator=(Hdf5File&&) = delete;
  ~Hdf5File();

  /// Without this, what was written is dropped.
  void close();

  const std::filesystem::path& path() const { return path_; }
  std::string format() const { return get<std::string>("format"); }

  bool is_ours() const { return has_attribute("program_version") && has_attribute("case"); }
  bool has_attribute(const std::string& name) const;

  /// Attributes: T is double, Index or std::string.
  template <class T>
  void set(const std::string& name, const T& value);
  template <class T>
  T get(const std::string& name) const;

  bool has(const std::string& dataset) const;
  /// The members of a group; none if there is no such group.
  std::vector<std::string> names_in(const std::string& group) const;
  /// Those in a group and all groups within it, with their paths from there.
  std::vector<std::string> datasets_in(const std::string& group) const;
  bool holds_reals(const std::string& dataset) const;
  /// An attribute of any object, or none if it has no such numbers.
  std::vector<double> numbers_of(const std::string& object, const std::string& attribute) const;
  /// What stands where nothing was written, if the file's maker chose that.
  std::optional<double> fill_value(const std::string& dataset) const;
  /// For each axis, the dataset that is attached as its coordinates, or "".
  std::vector<std::string> scales_of(const std::string& dataset) const;
  /// For each axis, its label or "".
  std::vector<std::string> labels_of(const std::string& dataset) const;
  /// Why some of its values would be read as zeros, or "" if none would.
  std::string gap_in(const std::string& dataset) const;
  Shape shape(const std::string& dataset) const;
  void write(const std::string& dataset, const Shape& shape, const double* values,
             bool is_single = false);
  std::vector<double> read(const std::string& dataset) const;
  /// Throws unless the dataset has this shape.
  void read(const std::string& dataset, const Shape& expected, double* values) const;

  /// The block of this shape that starts at `first`.
  void read_block(const std::string& dataset, const Shape& first, const Shape& block,
                  double* values) const;

  void write_block(const std::string& dataset, const Shape& first, const Shape& block,
                   const double* values);

  /// Datasets that are written in blocks, or in runs of rows, which are their first axis. Groups
  /// are made as needed.
  void create_array(const std::string& dataset, const Shape& shape, bool is_single = false);
  void write_rows(const std::string& dataset, Index first, Index rows, const double* values);
  std::vector<double> read_rows(const std::string& dataset, Index first, Index rows) const;
  void create_texts(const std::string& dataset, Index rows);
  void write_texts(const std::string& dataset, Index first, const std::vector<std::string>& texts);
  std::vector<std::string> read_texts(const std::string& dataset, Index first, Index rows) const;

  /// A dataset that grows by rows of this shape, which is empty for single numbers.
  void create_table(const std::string& dataset, const Shape& row,
                    std::span<const double> first_rows = {});
  void append_rows(const std::string& dataset, Index rows, std::span<const double> values);
  void resize_table(const std::string& dataset, Index rows);

 private:
  class Handle;

  explicit Hdf5File(std::filesystem::path path);
  std::int64_t checked(std::int64_t result, const std::string& what) const;
  template <class T>
  void create_rows(const std::string& dataset, const Shape& shape);
  /// Calls move(dataset, space in memory, space in the file).
  template <class Move>
  void move_block(const std::string& dataset, const Shape& first, const Shape& block,
                  const Move& move) const;
  template <class Move>
  void move_rows(const std::string& dataset, Index first, Index rows, const Move& move) const;
  std::string gap_in_parts(std::int64_t layout, Index count) const;
  Handle dataset_named(const std::string& name) const;

  std::filesystem::path path_;
  std::unique_ptr<Draft> draft_;  // while it is written
  bool has_checksum_ = false;
  std::int64_t id_ = -1;
};

}  // namespace mzles
