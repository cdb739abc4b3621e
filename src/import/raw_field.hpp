// A file of bare values, perhaps in Fortran's records.
#pragma once

#include "mzles/case.hpp"
#include "src/import/stored_array.hpp"

namespace mzles {

struct RawField {
  std::unique_ptr<StoredArray> array;
  std::string format;
  std::string axes = {};
  std::string warning = {};
};

/// As the case describes it, or else PeleC's cube. Throws an InputError that names the format if it
/// is one that must be converted, or the key that would make the file fit.
RawField raw_field(const FileBytes& file, const Case::Initial& initial);

}  // namespace mzles
