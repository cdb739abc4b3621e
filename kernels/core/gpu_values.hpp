#pragma once

namespace mzles {

/// The caller's values of a batch in a GPU's memory, ordered (member, component, x, y, z).
struct GpuValues {
  void* data;
  bool is_single;
  void* stream;  // on which the caller last used them
};

}  // namespace mzles
