// The little of HDF5 that mzles uses: attributes of the root, and datasets of doubles.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "kernels/portable.hpp"

namespace mzles {

using Shape = std::vector<Index>;

/// What every file records of its origin.
struct Provenance {
  std::string backend;
  std::string case_text;
};

/// The version of the layout of every kind of file.
inline constexpr Index hdf5_format_version = 1;

class Hdf5File {
 public:
  /// `format` is the kind of file, such as "spectra", "field" or "checkpoint".
  static Hdf5File create(const std::filesystem::path& path, const std::string& format,
                         const Provenance& provenance);

  /// Refuses a file that is not ours or is too new. Faults in reading are InputErrors.
  static Hdf5File open(const std::filesystem::path& path);
  static Hdf5File open_to_write(const std::filesystem::path& path);

  Hdf5File(Hdf5File&& other) noexcept;
  Hdf5File& operator=(Hdf5File&&) = delete;
  ~Hdf5File();

  /// Unlike the destructor, this reports a write that failed.
  void close();

  const std::filesystem::path& path() const { return path_; }
  std::string format() const { return get<std::string>("format"); }

  /// Attributes: T is double, Index or std::string.
  template <class T>
  void set(const std::string& name, const T& value);
  template <class T>
  T get(const std::string& name) const;

  bool has(const std::string& dataset) const;
  Shape shape(const std::string& dataset) const;
  void write(const std::string& dataset, const Shape& shape, const double* values);
  std::vector<double> read(const std::string& dataset) const;
  /// Throws unless the dataset has this shape.
  void read(const std::string& dataset, const Shape& expected, double* values) const;

  /// The block of this shape that starts at `first`.
  void read_block(const std::string& dataset, const Shape& first, const Shape& block,
                  double* values) const;

  /// A dataset that grows by rows of this shape, which is empty for single numbers.
  void create_table(const std::string& dataset, const Shape& row);
  void append_row(const std::string& dataset, std::span<const double> row);
  void resize_table(const std::string& dataset, Index rows);

 private:
  class Handle;

  Hdf5File(std::filesystem::path path, bool is_writing);
  static Hdf5File open_as(const std::filesystem::path& path, bool is_writing);
  std::int64_t checked(std::int64_t result, const std::string& what) const;
  Handle dataset_named(const std::string& name) const;

  std::filesystem::path path_;
  bool is_writing_;
  std::int64_t id_ = -1;
};

}  // namespace mzles
