// An array of numbers in a file of any kind.
#pragma once

#include <filesystem>
#include <memory>
#include <string>

#include "src/import/file_bytes.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles {

class StoredArray {
 public:
  StoredArray() = default;
  StoredArray(const StoredArray&) = delete;
  StoredArray& operator=(const StoredArray&) = delete;
  virtual ~StoredArray() = default;

  virtual Shape shape() const = 0;

  /// The block of this shape that starts at `first`, in C's order.
  virtual void read(const Shape& first, const Shape& block, double* values) const = 0;

  /// The values that the file declares to mean "no data".
  virtual std::vector<double> fill_values() const { return {}; }

  std::vector<double> read_all() const;
};

/// Plain values, one after another.
struct BinaryLayout {
  Shape shape;
  std::string value_type = "<f8";  // as NumPy writes it
  Index offset = 0;                // of the first value, in bytes
  bool is_fortran = false;
};

/// These throw an InputError for a type that is not a real number, or a file that is too short.
std::unique_ptr<StoredArray> binary_array(const FileBytes& file, const BinaryLayout& layout);
std::unique_ptr<StoredArray> hdf5_array(const std::filesystem::path& path,
                                        const std::string& dataset);

/// The same values with the axes in another order. Each letter of `from` is once in `to`.
std::unique_ptr<StoredArray> transposed(std::unique_ptr<StoredArray> array, const std::string& from,
                                        const std::string& to);

/// Of all values. Throws like binary_array().
double bytes_in(const std::string& name, const BinaryLayout& layout);

}  // namespace mzles
