// Between the Chebyshev coefficients of a field and its values on planes, column by column.
#pragma once

#include <vector>

#include "kernels/core/chebyshev.hpp"
#include "kernels/cpu/context.hpp"
#include "kernels/cpu/line_transform.hpp"

namespace mzles::cpu {

template <class Real>
class ChebyshevTransform {
 public:
  /// For the leading components of fields of this band; `series.layers` counts their coefficients.
  ChebyshevTransform(Context& context, const FieldSet& series, Index planes);

  /// The two fields may be one.
  void to_planes(const FieldView<Real>& series, const FieldView<Real>& planes) const;
  void to_series(const FieldView<Real>& planes, const FieldView<Real>& series) const;

 private:
  template <class Move>
  void each_column(const FieldView<Real>& from, const FieldView<Real>& to, const Move& move) const;
  CosineFold<Real> fold() const { return {series_.layers, std::ssize(turns_), turns_.data()}; }

  Context* context_;
  FieldSet series_;
  LineTransform<Real> fourier_;
  std::vector<Complex<Real>> turns_;
  std::vector<Index> planes_;  // at each place of a transformed line
};

}  // namespace mzles::cpu
