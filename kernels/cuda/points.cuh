// Between a field and values that the caller has on the GPU, on the points of a snapshot. Their
// number can be any, so cuFFT transforms them.
#pragma once

#include <vector>

#include "kernels/core/gpu_values.hpp"
#include "kernels/cuda/context.cuh"
#include "kernels/cuda/mode.cuh"

namespace mzles::cuda {

/// The transforms' room, ordered (x, member, component, y, z).
template <class Real>
struct PointRoom {
  Complex<Real>* data;
  Extents points;
  Index fields;  // of all members

  MZLES_KERNEL Complex<Real>& at(Index field, Index x, Index y, Index z) const {
    return data[((x * fields + field) * points[1] + y) * points[2] + z];
  }

  MZLES_KERNEL Index size() const { return points[0] * points[1] * points[2]; }
  MZLES_KERNEL Extents place_of(Index point) const {
    return {point / points[2] / points[1], point / points[2] % points[1], point % points[2]};
  }
};

template <class Real>
struct CopyPoints : EqualGroups {
  PointRoom<Real> room;
  GpuValues values;
  bool is_inward;

  MZLES_KERNEL void operator()(Index field, Index point) const {
    const auto [x, y, z] = room.place_of(point);
    const Index index = field * room.size() + point;
    values.is_single ? copy(static_cast<float*>(values.data)[index], room.at(field, x, y, z))
                     : copy(static_cast<double*>(values.data)[index], room.at(field, x, y, z));
  }

  template <class Given>
  MZLES_KERNEL void copy(Given& given, Complex<Real>& own) const {
    if (is_inward) {
      own = {Real(given), 0};
    } else {
      given = Given(own.re);
    }
  }
};

/// Outward, it also fills in the conjugates, and zeros beyond the field's band.
template <class Real>
struct CopyModes : EqualGroups {
  PointRoom<Real> room;
  FieldView<Real> field;
  bool is_inward;

  MZLES_KERNEL void operator()(Index number, Index point) const {
    const Extents place = room.place_of(point);
    Extents n{};
    unrolled<3>([&](auto axis) {
      n[axis] = place[axis] - (2 * place[axis] > room.points[axis] ? room.points[axis] : 0);
    });
    const Index sign = n[2] < 0 ? -1 : 1;
    const Mode<Real> mode({}, {number / field.components, 1}, sign * n[0], sign * n[1],
                          sign * n[2]);
    const auto component = static_cast<int>(number % field.components);
    Complex<Real>& entry = room.at(number, place[0], place[1], place[2]);
    if (!is_inward) {
      const Complex<Real> value = mode.read(field, component);
      entry = sign > 0 ? value : conjugate(value);
    } else if (sign > 0) {
      mode.write(field, component, (1 / Real(room.size())) * entry);
    }
  }
};

template <class Real>
class Points {
 public:
  Points(Context& context, int components)
      : context_(&context),
        points_(context.geometry().points()),
        fields_(context.members() * components),
        room_(context.buffer<Complex<Real>>(fields_ * points_[0] * points_[1] * points_[2])) {
    const Index plane = points_[1] * points_[2];
    std::vector<long long> across{points_[2]};
    if (points_[1] > 1) {
      across.insert(across.begin(), points_[1]);
    }
    request({complex_type<Real>, across, points_[0] * fields_, {1, plane}, {1, plane}});
    if (points_[0] > 1) {
      const Transform::Strides strides{fields_ * plane, 1};
      request({complex_type<Real>, {points_[0]}, fields_ * plane, strides, strides});
    }
  }

  /// Both wait for the caller's stream first, and are done when they return.
  void read(const GpuValues& from, const FieldView<Real>& to) const {
    wait_for(from);
    each_point(CopyPoints<Real>{{room().size()}, room(), from, true});
    transform(CUFFT_FORWARD);
    each_point(CopyModes<Real>{{room().size()}, room(), to, true});
    context_->wait();
  }

  void write(const FieldView<Real>& from, const GpuValues& to) const {
    wait_for(to);
    each_point(CopyModes<Real>{{room().size()}, room(), from, false});
    transform(CUFFT_INVERSE);
    each_point(CopyPoints<Real>{{room().size()}, room(), to, false});
    context_->wait();
  }

 private:
  PointRoom<Real> room() const { return {room_.data(), points_, fields_}; }

  void request(const Transform::Shape& shape) {
    transforms_.push_back(context_->request_transform([shape] { return shape; }));
  }

  void transform(int direction) const {
    for (const std::size_t request : transforms_) {
      context_->transform(request).run(room_.data(), direction);
    }
  }

  template <class Body>
  void each_point(const Body& body) const {
    for_each_item(context_->stream(), fields_, body);
  }

  void wait_for(const GpuValues& values) const {
    static_cast<void>(context_->stream());  // the default stream is that of the current GPU
    check(cudaStreamSynchronize(static_cast<cudaStream_t>(values.stream)),
          "finish the caller's work");
  }

  Context* context_;
  Extents points_;
  Index fields_;
  Buffer<Complex<Real>> room_;
  std::vector<std::size_t> transforms_;
};

}  // namespace mzles::cuda
