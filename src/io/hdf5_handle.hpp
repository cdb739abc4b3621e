// For the files that implement Hdf5File, which alone see HDF5.
#pragma once

#include <hdf5.h>

#include "src/io/hdf5_file.hpp"

namespace mzles {

class Hdf5File::Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }

  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

}  // namespace mzles
