// What an output tells the rest of the program: the columns and spectra that it adds to each row,
// how they follow from what the device has measured, and what it keeps in a checkpoint.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kernels/channel/measures.hpp"
#include "kernels/core/case_state.hpp"
#include "kernels/core/field_parts.hpp"
#include "kernels/core/sample_room.hpp"
#include "kernels/periodic/forcing.hpp"
#include "kernels/terms/shell_terms.hpp"
#include "mzles/statistics.hpp"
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
  std::span<const std::string> statistics = {};  // of output.statistics
  bool has_subgrid_term = false;
  bool has_forces = false;  // besides the closure's and a channel's drive

  bool wants(std::string_view statistic) const {
    return std::ranges::find(statistics, statistic) != statistics.end();
  }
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
  std::span<const double> sampled = {};  // by the output's Sampler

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
  bool is_optional = false;  // a checkpoint of an earlier release lacks it, and it is then zeros
};

/// Arrays over time and axes of their own: the file NAME.h5. Their shapes must not depend on the
/// values.
struct GroupDeclaration {
  std::string_view name;
  std::function<ArrayGroup(const Sample&)> values;
  bool has_file = true;  // and is not only averaged
};

/// So many numbers of one dimension, in what a Sampler gives.
struct SampledRun {
  Index count;
  Dimension dimension;
};

inline Index count_in(std::span<const SampledRun> runs) {
  Index count = 0;
  for (const SampledRun& run : runs) {
    count += run.count;
  }
  return count;
}

/// The coordinates 0, step, 2 step and so on, from `first`.
inline ShapedArray even_axis(Index count, double step, double first = 0) {
  ShapedArray axis{{count}, {}};
  for (Index i = 0; i < count; ++i) {
    axis.values.push_back(first + static_cast<double>(i) * step);
  }
  return axis;
}

struct OutputDeclaration {
  std::vector<HistoryColumn> columns = {};
  std::vector<ShellSpectrum> spectra = {};
  /// The dimension of each sum of the output's Terms. With none, the device leaves those out.
  std::vector<Dimension> sums = {};
  std::vector<KeptArray> kept = {};
  /// What the output's Sampler gives. With none, the device has no Sampler.
  std::vector<SampledRun> sampled = {};
  std::optional<GroupDeclaration> group = {};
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
  /// For a Sampler between walls: u on the planes, and the sum of the listed terms, if any.
  FieldView<Real> on_planes = {};
  FieldView<Real> terms = {};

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

/// Work of an output's own on the device, at each row. It plans its memory when it is made.
template <class Real>
class FieldSampler {
 public:
  FieldSampler() = default;
  FieldSampler(const FieldSampler&) = delete;
  FieldSampler& operator=(const FieldSampler&) = delete;
  virtual ~FieldSampler() = default;

  /// All ranks get the whole result.
  virtual void sample(const OutputFields<Real>& fields, const SampleRoom& to) = 0;
};

template <class Output, class Flow>
inline constexpr bool has_terms = requires { typename Output::template Terms<Flow, double>; };

}  // namespace mzles
