// Probability densities over the points, each of a quantity less its mean and over its rms. They
// are those of the velocity, its gradients, any scalar, and the subgrid term's local work u . s.
#pragma once

#include "kernels/periodic/sheet_sums.hpp"
#include "src/flows/box.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Pdfs {
  static constexpr std::string_view name = "pdfs";
  static constexpr Index numbers = Bins::count + 2;  // with the mean and the rms
  static constexpr int of_work = -1;

  struct Quantity {
    std::string name;
    Dimension dimension;
    int component;
    int axis = -1;  // of a derivative
  };

  static std::vector<Quantity> quantities_in(const OutputSetting& setting) {
    std::vector<Quantity> all;
    for (int i = 0; i < setting.components; ++i) {
      const std::string velocity(1, "uvw"[i]);
      all.push_back({velocity, {.speed = 1}, i});
      for (int j = 0; j < setting.components; ++j) {
        all.push_back(
            {'d' + velocity + "_d" + "xyz" [j], { .time = -1 }, i, axis_of(setting.components, j)});
      }
    }
    if (setting.scalar) {
      all.push_back({"scalar", {}, setting.components});
    }
    if (setting.has_subgrid_term) {
      all.push_back({"sgs_transfer", {2, -1}, of_work});
    }
    return all;
  }

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.wants(name)) {
      return {};
    }
    const std::vector<Quantity> quantities = quantities_in(setting);
    OutputDeclaration declared{.group = GroupDeclaration{name, [quantities](const Sample& at) {
                                                           return group_of(quantities, at);
                                                         }}};
    for (const Quantity& quantity : quantities) {
      declared.sampled.insert(declared.sampled.end(), {{Bins::count, {}}, {2, quantity.dimension}});
    }
    return declared;
  }

  static ArrayGroup group_of(const std::vector<Quantity>& quantities, const Sample& at) {
    constexpr double width = 1.0 / Bins::per_rms;
    const auto [x, y, z] = sheet_points(at.geometry);
    ArrayGroup group{{{"value", even_axis(Bins::count, width, -width * Bins::middle)}}, {}};
    std::span<const double> rest = at.sampled;
    for (const Quantity& quantity : quantities) {
      ShapedArray& density = group.arrays[quantity.name] = {{Bins::count}, {}};
      for (const double count : rest.first(Bins::count)) {
        density.values.push_back(count / (static_cast<double>(x * y * z) * width));
      }
      group.arrays[quantity.name + "_mean"] = {{}, {rest[Bins::count]}};
      group.arrays[quantity.name + "_rms"] = {{}, {rest[Bins::count + 1]}};
      rest = rest.subspan(numbers);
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
          quantities_(quantities_in(setting)),
          sheets_(device, setting.geometry, setting.geometry.modes[1] > 2 ? 1 : 0,
                  setting.has_subgrid_term ? 3 : 1),
          partials_(device.template buffer<double>(device.members() * sheets_.layout().all * 2)),
          counts_(device.template buffer<unsigned>(device.members() * sheets_.layout().room *
                                                   Bins::count)) {}

    void sample(const OutputFields<Real>& fields, const SampleRoom& to) override {
      for (Index number = 0; const Quantity& quantity : quantities_) {
        count(quantity.component == of_work
                  ? local_work(fields)
                  : sheets_.fill(LoadComponent<Real>{fields.u, quantity.component, quantity.axis}),
              to.from(numbers * number++));
      }
    }

   private:
    /// Of the velocity less its mean, so that it does not depend on the frame.
    SheetView<Real> local_work(const OutputFields<Real>& fields) {
      const SheetView<Real> work = sheets_.view(0);
      for (int i = 0; i < velocities_; ++i) {
        const SheetView<Real> u = sheets_.fill(LoadComponent<Real>{fields.u, i, -1, true}, 1);
        const SheetView<Real> s =
            sheets_.fill(LoadComponent<Real>{fields.w, i, -1, false, fields.fits}, 2);
        device_->for_each_item(work.own * work.size(), MultiplySheets<Real>{u, s, work, i > 0});
      }
      return work;
    }

    void count(const SheetView<Real>& field, const SampleRoom& to) {
      const SheetSums sums{partials_.data(), field.all, 2};
      if (device_->share().is_shared()) {
        device_->for_each_item(sums.size(), ClearRoom{sums.room()});
      }
      device_->team_for_each_item(field.own, field.size(), SumValues<Real>{field, sums});
      device_->add_over_ranks(sums.data, sums.size());
      device_->team_for_each_item(field.own, field.size(),
                                  CountInBins<Real>{field, sums, counts_.data()});
      device_->for_each_item(Bins::count, AddUpBins{field, sums, counts_.data(), to});
      device_->add_over_ranks(to.data, Bins::count);
    }

    Device* device_;
    int velocities_;
    std::vector<Quantity> quantities_;
    Sheets<Device, Box> sheets_;
    Buffer<double> partials_;
    Buffer<unsigned> counts_;
  };
};

}  // namespace mzles::outputs
