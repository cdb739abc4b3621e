// One batched cuFFT plan.
#pragma once

#include <vector>

#include "kernels/cuda/runtime.cuh"

namespace mzles::cuda {

template <class Real>
inline constexpr cufftType complex_type = std::is_same_v<Real, double> ? CUFFT_Z2Z : CUFFT_C2C;

class Transform {
 public:
  /// Between the points of a line, and between lines, in elements.
  struct Strides {
    Index point;
    Index line;
  };

  struct Shape {
    cufftType type;
    std::vector<long long> points;
    Index lines;
    Strides in;
    Strides out;
  };

  Transform(Shape shape, cudaStream_t stream) {
    const cufftHandle plan = handle_.value;
    std::vector<long long> in = shape.points;
    std::vector<long long> out = shape.points;
    if (shape.type == CUFFT_D2Z) {
      out.back() = out.back() / 2 + 1;
    }
    check(cufftSetAutoAllocation(plan, 0), "share a work area");
    check(cufftMakePlanMany64(plan, static_cast<int>(shape.points.size()), shape.points.data(),
                              in.data(), shape.in.point, shape.in.line, out.data(), shape.out.point,
                              shape.out.line, shape.type, shape.lines, &work_bytes_),
          "plan a transform");
    // A plan on any other stream would be left out of a graph without a word.
    check(cufftSetStream(plan, stream), "use the stream");
  }

  std::size_t work_bytes() const { return work_bytes_; }
  void use_work_area(void* area) const {
    check(cufftSetWorkArea(handle_.value, area), "take its work area");
  }

  void run(Complex<double>* data, int direction) const {
    check(cufftExecZ2Z(handle_.value, cast(data), cast(data), direction), "transform");
  }
  void run(Complex<float>* data, int direction) const {
    check(cufftExecC2C(handle_.value, cast(data), cast(data), direction), "transform");
  }
  /// For the yardstick.
  void run(double* in, Complex<double>* out) const {
    check(cufftExecD2Z(handle_.value, in, cast(out)), "transform real values");
  }

 private:
  struct Handle {
    cufftHandle value = 0;

    Handle() { check(cufftCreate(&value), "create a plan"); }
    Handle(const Handle&) = delete;
    Handle& operator=(const Handle&) = delete;
    ~Handle() { Releaser<cufftDestroy>{}(value); }
  };

  static cufftDoubleComplex* cast(Complex<double>* data) {
    return reinterpret_cast<cufftDoubleComplex*>(data);
  }
  static cufftComplex* cast(Complex<float>* data) { return reinterpret_cast<cufftComplex*>(data); }

  Handle handle_;
  std::size_t work_bytes_ = 0;
};

}  // namespace mzles::cuda
