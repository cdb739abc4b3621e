// What an output tells the rest of the program: the columns and spectra that it adds to each row,
// how they follow from what the device has measured, and what it keeps in a checkpoint.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "kernels/channel/measures.hpp"
#include "kernels/core/case_state.hpp"
#include "kernels/core/field_parts.hpp"
#include "kernels/periodic/forcing.hpp"
#include "kernels/terms/shell_terms.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/case/term_declaration.hpp"

namespace mzles {

/// What decides which outputs a row has.
struct OutputSetting {
  int components = 0;
  bool has_walls = false;
  bool damps_beyond_viscosity = false;
  std::span<const ClosureColumn> closure_columns = {};
  std::span<const TermSettings> terms = {};
  Geometry geometry = {};
  std::optional<ScalarTerms> scalar = {};
  bool has_custom_forcing = false;
  Stirring stirring = {};
};

/// Sums of some terms over each shell of |k|, and over all.
struct ShellTotals {
  std::span<const ShellSums> shells = {};
  ShellSums total = {};

  static ShellTotals of(std::span<const ShellSums> shells) {
    ShellTotals totals{shells};
    for (const ShellSums& sums : shells) {
      take_in<Add>(totals.total, sums);
    }
    return totals;
  }
};

/// The field of a case at one time, or that field under the filter of a filtered record.
struct Sample {
  Geometry geometry;
  CaseState state;
  ClosureFit fit;
  double subgrid_factor = 0;  // times w, this gives the subgrid term
  MeanFlow mean_flow;         // of a channel
  ShellTotals common;         // in the order of the namespace `shell`
  ShellTotals own = {};       // of the output's Terms
  ShellTotals unfiltered_own = {};
  ClosureFit scalar_fit = {};

  /// For each shell, value(its common sums) over its width.
  template <class Value>
  std::vector<double> per_shell(const Value& value) const {
    std::vector<double> values;
    values.reserve(common.shells.size());
    for (const ShellSums& sums : common.shells) {
      values.push_back(value(sums) / geometry.shell_width());
    }
    return values;
  }
};

/// A number over time: a column of history.csv.
struct HistoryColumn {
  std::string_view name;
  std::function<double(const Sample&)> value;
};

/// An array over time and k: a dataset of spectra.h5.
struct ShellSpectrum {
  std::string_view name;
  std::vector<double> (*values)(const Sample&);
};

/// A sum over time that the device gathers, and that goes into each checkpoint.
struct KeptArray {
  std::string_view name;
  /// Of a field on the flow's modes, with `length` layers. With none, it is `length` numbers.
  int components = 0;
  Index length = 0;
};

struct OutputDeclaration {
  std::vector<HistoryColumn> columns = {};
  std::vector<ShellSpectrum> spectra = {};
  /// The dimension of each sum of the output's Terms. With none, the device leaves those out.
  std::vector<Dimension> sums = {};
  std::vector<KeptArray> kept = {};
};

/// What an output's Terms are made from, in a periodic flow. They give a few numbers for a mode.
template <class Real>
struct OutputFields {
  const CaseState* states;
  FieldView<Real> u;
  FieldView<Real> b;
  FieldView<Real> w;       // may have no components
  const ClosureFit* fits;  // null if w is the exact subgrid term of a filtered field
  const ClosureFit* scalar_fits;
  Stirring stirring;
  FieldView<Real> force;  // of the caller's; may have no components

  /// <u,force> at a mode.
  template <int Velocities, class Mode>
  MZLES_KERNEL auto custom_power(const Mode& mode) const {
    return force.components > 0 ? inner(read<Velocities>(mode, u), read<Velocities>(mode, force))
                                : typename Mode::Value{};
  }

  /// The subgrid term of one field.
  template <class Part, class Mode>
  MZLES_KERNEL auto subgrid(const Mode& mode) const {
    const ClosureFit* own = Part::field == 0 ? fits : scalar_fits;
    const auto c = Real(own != nullptr ? own[mode.member].coefficient : 1);
    return w.components > 0 ? scaled(c, read<Part::count>(mode, w, Part::first))
                            : Coefficients<typename Mode::Value, Part::count>{};
  }
};

template <class Output, class Flow>
inline constexpr bool has_terms = requires { typename Output::template Terms<Flow, double>; };

}  // namespace mzles
