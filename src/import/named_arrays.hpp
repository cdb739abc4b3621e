// A file of arrays with names: HDF5, NetCDF-4 or NumPy's .npz.
#pragma once

#include <optional>

#include "src/import/stored_array.hpp"

namespace mzles {

class NamedArrays {
 public:
  /// None if the file is of another kind.
  static std::optional<NamedArrays> open(const std::filesystem::path& path);

  const std::filesystem::path& path() const { return path_; }
  /// None for a .npz file.
  const Hdf5File* hdf5() const { return hdf5_.get(); }

  /// With the groups that they are in.
  const std::vector<std::string>& names() const { return names_; }
  bool has(const std::string& name) const;
  std::unique_ptr<StoredArray> array(const std::string& name) const;

 private:
  explicit NamedArrays(std::filesystem::path path) : path_(std::move(path)) {}

  std::filesystem::path path_;
  std::shared_ptr<const Hdf5File> hdf5_;
  std::vector<std::string> names_;
};

}  // namespace mzles
