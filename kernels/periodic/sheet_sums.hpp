// The functors of the statistics that need a field at its points: increments and histograms.
//
// Each sheet has its own partial sums, so their total has the same bits on any number of ranks.
#pragma once

#include "kernels/core/case_state.hpp"
#include "kernels/core/sample_room.hpp"
#include "kernels/core/sheets.hpp"

namespace mzles {

/// One component of a field, or its derivative along an axis.
template <class Real>
struct LoadComponent {
  FieldView<Real> field;
  int component = 0;
  int axis = -1;
  bool drops_mean = false;
  const ClosureFit* fits = nullptr;  // if any, their coefficient is a factor

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    auto value = mode.read(field, component);
    if (axis >= 0) {
      value = times_i((axis == 0 ? mode.k[0] : axis == 1 ? mode.k[1] : mode.k[2]) * value);
    }
    if (drops_mean) {
      value = (1 - mode.inside(Band{})) * value;
    }
    return std::array{fits != nullptr ? Real(fits[mode.member].coefficient) * value : value};
  }
};

/// One component with x and z swapped, which brings lines along x into the sheets. A rank has all
/// that this takes. The band is that after the swap.
template <class Real, class Entries>
struct LoadSwapped {
  FieldView<Real> field;
  int component;
  Band band;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const bool is_mirrored = mode.nx < 0;
    const Index slot = is_mirrored ? mirrored_slot(mode.slot, field.rows) : mode.slot;
    const Index sign = is_mirrored ? -1 : 1;
    Complex<Value> value{};
    for (int lane = 0; lane < lane_count<Value>(); ++lane) {
      if (const auto nz = static_cast<Index>(lane_of(mode.nz, lane)); nz <= band.z) {
        const Complex<Real> entry =
            Entries::at(field, mode.member, component, sign * nz, slot, sign * mode.nx);
        set_lane(value.re, lane, entry.re);
        set_lane(value.im, lane, Real(sign) * entry.im);
      }
    }
    return std::array{value};
  }
};

/// `count` sums for each sheet of all ranks.
struct SheetSums {
  double* data;
  Index sheets;
  Index count;

  MZLES_KERNEL Index size() const { return sheets * count; }
  MZLES_KERNEL SampleRoom room() const { return {data, size()}; }
  MZLES_KERNEL double& at(Index member, Index sheet, Index i) const {
    return room().at(member, sheet * count + i);
  }
  MZLES_KERNEL double total(Index member, Index i) const {
    double sum = 0;
    for (Index sheet = 0; sheet < sheets; ++sheet) {
      sum += at(member, sheet, i);
    }
    return sum;
  }
};

inline constexpr int lowest_order = 2;
inline constexpr int order_count = 5;

/// Adds the powers of the increments across a sheet's rows to sums[order][separation]. An item is
/// one separation of one sheet.
template <class Real>
struct AddIncrements {
  SheetView<Real> field;
  const Index* separations;  // in rows
  Index count;
  SheetSums sums;
  Index first;  // of these sums, among a sheet's
  double weight;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, Index item, const Team& team) const {
    const auto powers = [&](const Real* from, const Real* to, Index length) {
      return team.total_along(length, [&](const auto& at) {
        const auto step = at(to) - at(from);
        const auto square = step * step;
        const auto cube = square * step;
        return std::array{square, cube, square * square, square * cube, cube * cube};
      });
    };
    const Real* sheet = field.sheet(member, item / count);
    const Index shift = separations[item % count] * field.columns;
    const Sums<order_count> inside = powers(sheet, sheet + shift, field.size() - shift);
    const Sums<order_count> around = powers(sheet + field.size() - shift, sheet, shift);
    once(team, [&] {
      for (int order = 0; order < order_count; ++order) {
        sums.at(member, field.first + item / count, first + order * count + item % count) +=
            weight * (inside[order] + around[order]);
      }
    });
  }
};

struct AddUpSheets {
  SheetSums sums;
  SampleRoom to;

  MZLES_KERNEL void operator()(Index member, Index i) const {
    to.at(member, i) = sums.total(member, i);
  }
};

/// to = a b, or to + a b.
template <class Real>
struct MultiplySheets {
  SheetView<Real> a;
  SheetView<Real> b;
  SheetView<Real> to;
  bool adds;

  MZLES_KERNEL void operator()(Index member, Index point) const {
    Real& result = to.sheet(member, 0)[point];
    result = (adds ? result : 0) + a.sheet(member, 0)[point] * b.sheet(member, 0)[point];
  }
};

/// A sheet's share of the field's mean and of its mean square.
template <class Real>
struct SumValues {
  SheetView<Real> field;
  SheetSums sums;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, Index sheet, const Team& team) const {
    const Real* values = field.sheet(member, sheet);
    const Sums<2> own = team.total_along(field.size(), [&](const auto& at) {
      return std::array{at(values), at(values) * at(values)};
    });
    once(team, [&] {
      sums.at(member, field.first + sheet, 0) = own[0] / field.points();
      sums.at(member, field.first + sheet, 1) = own[1] / field.points();
    });
  }
};

/// The bins of (value - mean) / rms. The two at the ends also take all that lies beyond them.
struct Bins {
  static constexpr Index per_rms = 8;
  static constexpr Index middle = 20 * per_rms;
  static constexpr Index count = 2 * middle + 1;

  double mean;
  double rms;  // about the mean; 0 where that is round-off

  MZLES_KERNEL static Bins of(const SheetSums& sums, Index member) {
    const double mean = sums.total(member, 0);
    const double variance = sums.total(member, 1) - mean * mean;
    return {mean, variance > 1e-13 * mean * mean ? std::sqrt(variance) : 0};
  }
};

template <class Real>
struct CountInBins {
  SheetView<Real> field;
  SheetSums sums;
  unsigned* counts;  // [member][sheet][bin]

  template <class Team>
  MZLES_KERNEL void operator()(Index member, Index sheet, const Team& team) const {
    const Bins bins = Bins::of(sums, member);
    const double scale = bins.rms > 0 ? Bins::per_rms / bins.rms : 0;
    const double offset = Bins::middle + 0.5 - scale * bins.mean;
    const Real* values = field.sheet(member, sheet);
    unsigned* own = counts + (member * field.room + sheet) * Bins::count;
    team.for_each(Bins::count, [&](Index bin) { own[bin] = 0; });
    team.for_each(field.size(), [&](Index point) {
      const double place = larger(scale * values[point] + offset, 0.0);  // also for a NaN
      team.tally(own[static_cast<int>(smaller(place, Bins::count - 0.5))]);
    });
  }
};

/// This rank's count in each bin, and then the mean and the rms.
struct AddUpBins {
  SheetLayout layout;
  SheetSums sums;
  const unsigned* counts;
  SampleRoom to;

  MZLES_KERNEL void operator()(Index member, Index bin) const {
    double count = 0;
    for (Index sheet = 0; sheet < layout.own; ++sheet) {
      count += counts[(member * layout.room + sheet) * Bins::count + bin];
    }
    to.at(member, bin) = count;
    if (bin == 0) {
      const Bins bins = Bins::of(sums, member);
      to.at(member, Bins::count) = bins.mean;
      to.at(member, Bins::count + 1) = bins.rms;
    }
  }
};

}  // namespace mzles
