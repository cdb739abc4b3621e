// Sums of fields and their inner products, with factors that stay on the device.
#pragma once

#include <array>

#include "kernels/core/storage.hpp"
#include "kernels/core/totals.hpp"
#include "kernels/periodic/forcing.hpp"

namespace mzles {

/// A number for each member: a constant, times up to three numbers in device memory.
class Factor {
 public:
  Factor(double scale = 1) : scale_(scale) {}  // NOLINT(google-explicit-constructor)

  /// One entry of each member's array.
  template <std::size_t Count>
  Factor(const Sums<Count>* numbers, std::size_t entry)
      : lists_{{{reinterpret_cast<const double*>(numbers) + entry, Count}}}, count_(1) {}

  friend Factor operator*(Factor a, const Factor& b) {
    a.scale_ *= b.scale_;
    for (int i = 0; i < b.count_; ++i) {
      a.lists_.at(a.count_++) = b.lists_[i];
    }
    return a;
  }

  MZLES_KERNEL double operator()(Index member) const {
    double product = scale_;
    unrolled<most>([&](auto i) {
      if (i < count_) {
        product *= lists_[i].first[member * lists_[i].stride];
      }
    });
    return product;
  }

 private:
  static constexpr int most = 3;

  struct List {
    const double* first;
    Index stride;
  };

  double scale_ = 1;
  std::array<List, most> lists_{};
  int count_ = 0;
};

/// A number for each mode: a polynomial in k^2 within a band, and within a forcing's modes if
/// there is one.
struct Weight {
  Band band;
  std::array<double, 3> polynomial{1};
  Stirring forced = {};

  template <class Real, class Mode>
  MZLES_KERNEL auto at(const Mode& mode) const {
    const auto k2 = squared(mode.k);
    const auto weight = mode.inside(band) * (Real(polynomial[0]) +
                                             k2 * (Real(polynomial[1]) + k2 * Real(polynomial[2])));
    return forced.kind == ForcingKind::none ? weight : weight * forced.inside<Real>(k2);
  }
};

/// to = factor weight from, or to += that. With no `from` it clears.
template <class Real>
struct AddMultiple {
  FieldView<Real> to;
  FieldView<Real> from;
  Factor factor;
  Weight weight;
  bool adds;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    using Entry = Complex<typename Mode::Value>;
    const auto multiple = Real(factor(mode.member)) * weight.at<Real>(mode);
    for (int i = 0; i < to.components; ++i) {
      const Entry more = from.components > 0 ? multiple * mode.read(from, i) : Entry{};
      mode.write(to, i, adds ? mode.read(to, i) + more : more);
    }
  }
};

template <class Real>
struct WeightedInner {
  FieldView<Real> a;
  FieldView<Real> b;
  Weight weight;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    typename Mode::Value sum{};
    for (int i = 0; i < a.components; ++i) {
      sum += inner(mode.read(a, i), mode.read(b, i));
    }
    return std::array{weight.at<Real>(mode) * sum};
  }
};

struct AddNumber {
  Sums<1>* to;
  Factor factor;
  bool adds;

  MZLES_KERNEL void operator()(Index member) const {
    to[member][0] = (adds ? to[member][0] : 0) + factor(member);
  }
};

template <class Flow, class Real>
struct ProjectField {
  FieldView<Real> u;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, u, Flow::project(mode.k, read<Flow::components>(mode, u)));
  }
};

}  // namespace mzles
