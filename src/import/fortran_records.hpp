// Fortran's unformatted files, in which each record lies between two marks that give its size.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "kernels/core/portable.hpp"

namespace mzles {

struct FortranRecords {
  struct Record {
    Index offset;  // of its content
    Index size;
  };

  Index mark_size;
  bool is_big_endian;
  std::vector<Record> records = {};

  /// None unless marks of 4 or 8 bytes, in either order, lead exactly to the end.
  static std::optional<FortranRecords> of(std::string_view bytes);
};

}  // namespace mzles
