// The means of (u_j(x + r e_i) - u_j(x))^n over the points, for n = 2 ... 6. They are longitudinal
// for j = i, and transverse otherwise, and are averaged over all such pairs.
#pragma once

#include <bit>
#include <deque>
#include <numbers>

#include "kernels/periodic/sheet_sums.hpp"
#include "src/flows/box.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct StructureFunctions {
  static constexpr std::string_view name = "structure-functions";

  /// The axes whose points are as far apart as those of the first along which the flow varies.
  struct Separations {
    std::vector<int> axes;
    double spacing = 0;
    std::vector<Index> steps;  // all up to 16, and then four to each doubling

    explicit Separations(const Geometry& geometry) {
      const Extents points = sheet_points(geometry);
      Index most = std::ranges::max(points);
      for (int axis = 0; axis < 3; ++axis) {
        const double own =
            2 * std::numbers::pi / geometry.spacing.at(axis) / static_cast<double>(points.at(axis));
        if (geometry.modes.at(axis) > 2 && (axes.empty() || std::abs(own / spacing - 1) < 1e-6)) {
          spacing = axes.empty() ? own : spacing;
          axes.push_back(axis);
          most = std::min(most, points.at(axis) / 2);
        }
      }
      for (Index step = 1; step < most;) {
        steps.push_back(step);
        step += step < 16 ? 1 : static_cast<Index>(std::bit_floor<std::uint64_t>(step)) / 4;
      }
      steps.push_back(most);
    }

    Index count() const { return std::ssize(steps); }
  };

  static int kinds_in(const OutputSetting& setting) { return setting.components > 1 ? 2 : 1; }

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.wants(name)) {
      return {};
    }
    const Separations separations(setting.geometry);
    OutputDeclaration declared{
        .group = GroupDeclaration{"structure_functions", [separations](const Sample& at) {
                                    return group_of(separations, at.sampled);
                                  }}};
    for (int i = 0; i < kinds_in(setting) * order_count; ++i) {
      declared.sampled.push_back({separations.count(), {.speed = lowest_order + i % order_count}});
    }
    return declared;
  }

  static ArrayGroup group_of(const Separations& separations, std::span<const double> values) {
    ArrayGroup group{
        {{"order", even_axis(order_count, 1, lowest_order)}, {"r", {{separations.count()}, {}}}},
        {}};
    for (const Index step : separations.steps) {
      group.axes["r"].values.push_back(static_cast<double>(step) * separations.spacing);
    }
    const Index size = order_count * separations.count();
    for (Index first = 0; first < std::ssize(values); first += size) {
      group.arrays[first == 0 ? "longitudinal" : "transverse"] = {
          {order_count, separations.count()},
          {values.begin() + first, values.begin() + first + size}};
    }
    return group;
  }

  template <class Device>
  class Sampler final : public FieldSampler<typename Device::Real> {
    using Real = typename Device::Real;

   public:
    Sampler(Device& device, const OutputSetting& setting)
        : device_(&device),
          velocities_(setting.components),
          separations_(setting.geometry),
          steps_(device.table(separations_.steps)),
          count_(separations_.count() * kinds_in(setting) * order_count) {
      for (const int axis : separations_.axes) {
        Geometry geometry = setting.geometry;
        const bool is_swapped = axis == 0 && geometry.modes[1] > 2;
        if (is_swapped) {
          std::swap(geometry.modes[0], geometry.modes[2]);
        }
        passes_.push_back(
            {axis, is_swapped, geometry.resolved(), {device, geometry, is_swapped ? 2 : axis, 1}});
        sheets_ = std::max(sheets_, passes_.back().sheets.layout().all);
      }
      partials_ =
          device.template buffer<double>(device.members() * sheets_ * count_ * std::ssize(passes_));
    }

    void sample(const OutputFields<Real>& fields, const SampleRoom& to) override {
      const SheetSums sums{partials_.data(), sheets_ * std::ssize(passes_), count_};
      device_->for_each_item(sums.size(), ClearRoom{sums.room()});
      for (Index number = 0; Pass & pass : passes_) {
        for (int component = 0; component < velocities_; ++component) {
          add(pass, fields.u, component, sums, number * sheets_);
        }
        ++number;
      }
      device_->add_over_ranks(sums.data, sums.size());
      device_->for_each_item(count_, AddUpSheets{sums, to});
    }

   private:
    struct Pass {
      int axis;
      bool is_swapped;
      Band band;
      Sheets<Device, Box> sheets;
    };

    /// Each pass has sums of its own, as ranks may share its sheets in another way.
    void add(Pass& pass, const FieldView<Real>& u, int component, const SheetSums& sums,
             Index first_sheet) {
      using Swapped = LoadSwapped<Real, typename Device::Entries>;
      SheetView<Real> field = pass.is_swapped ? pass.sheets.fill(Swapped{u, component, pass.band})
                                              : pass.sheets.fill(LoadComponent<Real>{u, component});
      field.first += first_sheet;
      const bool is_along = axis_of(velocities_, component) == pass.axis;
      const auto pairs = static_cast<double>(passes_.size() * (is_along ? 1 : velocities_ - 1));
      const Index count = separations_.count();
      device_->team_for_each_item(
          field.own * count, field.size(),
          AddIncrements<Real>{field, steps_.data(), count, sums, is_along ? 0 : order_count * count,
                              1 / (pairs * field.points())});
    }

    Device* device_;
    int velocities_;
    Separations separations_;
    Buffer<Index> steps_;
    Index count_;
    Index sheets_ = 0;  // the most of any pass
    std::deque<Pass> passes_;
    Buffer<double> partials_;
  };
};

}  // namespace mzles::outputs
