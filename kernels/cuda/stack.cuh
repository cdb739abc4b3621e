// Where the fields of a convolution rest between its kernels.
#pragma once

#include <memory>

#include "kernels/cuda/mode.cuh"

namespace mzles::cuda {

/// Room that operands take turns with. It is laid out for the largest of them.
struct Area {
  Block* block;
  Index size = 0;  // in the grid's own measure
};

struct Operand {
  FieldSet fields;
  std::shared_ptr<Area> area;
  std::size_t across_z = 0;  // the context's cuFFT plans, where they are used
  std::size_t along_z = 0;
  std::size_t along_x = 0;
};

/// Several fields of a whole batch, as planes of x and y.
template <class Real>
struct Stack {
  Complex<Real>* data;
  Index z_stride;
  Index slab_stride;
  Index field_stride;

  MZLES_KERNEL Complex<Real>& at(Index field, Index slab, Index z, Index in_plane) const {
    return data[z * z_stride + field * field_stride + slab * slab_stride + in_plane];
  }
};

/// How many fields a load gives.
template <class Real, class Load>
inline constexpr int loaded_count =
    std::tuple_size_v<std::invoke_result_t<const Load&, const Mode<Real>&>>;

}  // namespace mzles::cuda
