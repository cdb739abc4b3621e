// The spectra of each component along each axis, and in a box E(k_perp, k) about each axis. They
// are densities: their sums times the spacings of their axes are mean squares, or energies.
#pragma once

#include "kernels/periodic/rings.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct DirectionalSpectra {
  static constexpr std::string_view name = "directional-spectra";

  static std::vector<Rings> rings_in(const OutputSetting& setting) {
    std::vector<Rings> all;
    all.reserve(setting.components);
    for (int i = 0; i < setting.components; ++i) {
      all.push_back({setting.geometry, axis_of(setting.components, i), setting.components == 3});
    }
    return all;
  }

  static int fields_in(const OutputSetting& setting) {
    return setting.components + (setting.scalar ? 1 : 0);
  }

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.wants(name)) {
      return {};
    }
    const std::vector<Rings> all = rings_in(setting);
    const int fields = fields_in(setting);
    OutputDeclaration declared{
        .group = GroupDeclaration{"directional_spectra", [all, fields](const Sample& at) {
                                    return group_of(all, fields, at.sampled);
                                  }}};
    for (const Rings& rings : all) {
      for (int i = 0; i < fields; ++i) {
        declared.sampled.push_back(
            {rings.along() * rings.count(), {.speed = i < setting.components ? 2 : 0}});
      }
    }
    return declared;
  }

  static ArrayGroup group_of(const std::vector<Rings>& all, int fields,
                             std::span<const double> sums) {
    ArrayGroup group;
    const Index most_rings = std::ranges::max(all, {}, &Rings::count).count();
    const double ring_width = all[0].geometry.shell_width();
    for (std::size_t own = 0; own < all.size(); ++own) {
      const std::string letter(1, "xyz"[own]);
      const Index along = all[own].along();
      const Index rings = all[own].count();
      const double width = all[own].geometry.spacing.at(all[own].axis);
      const ShapedArray blank = even_axis(along, 0);
      ShapedArray& energy = group.arrays["energy_" + letter] = blank;
      ShapedArray about{{most_rings, along}, std::vector<double>(most_rings * along)};
      for (int i = 0; i < fields; ++i, sums = sums.subspan(along * rings)) {
        const double share = i < std::ssize(all) ? 0.5 : 0;
        ShapedArray& line =
            group.arrays[(share > 0 ? std::string(2, "uvw"[i]) : "scalar") + '_' + letter] = blank;
        for (Index at = 0; at < along * rings; ++at) {
          line.values[at / rings] += sums[at] / width;
          energy.values[at / rings] += share * sums[at] / width;
          about.values[at % rings * along + at / rings] += share * sums[at] / (width * ring_width);
        }
      }
      group.axes['k' + letter] = even_axis(along, width);
      if (all[own].are_apart) {
        group.axes["k_perp"] = even_axis(most_rings, ring_width);
        group.arrays["energy_about_" + letter] = std::move(about);
      }
    }
    return group;
  }

  template <class Device>
  class Sampler final : public FieldSampler<typename Device::Real> {
    using Real = typename Device::Real;

   public:
    Sampler(Device& device, const OutputSetting& setting)
        : device_(&device), fields_(fields_in(setting)), all_(rings_in(setting)) {
      for (const Rings& rings : all_) {
        lists_.push_back(device.table(rings.list()));
      }
    }

    void sample(const OutputFields<Real>& fields, const SampleRoom& to) override {
      Index first = 0;
      for (std::size_t i = 0; i < all_.size(); ++i) {
        const Rings& rings = all_[i];
        const Index items = fields_ * rings.along() * rings.count();
        device_->for_each_item(items, SumRings<Real, typename Device::Entries>{
                                          fields.u, device_->share(), rings.axis, rings.along(),
                                          rings.count(), lists_[i].data(), to.from(first)});
        first += items;
      }
      device_->add_over_ranks(to.data, first);
    }

   private:
    Device* device_;
    int fields_;
    std::vector<Rings> all_;
    std::vector<Buffer<Index>> lists_;
  };
};

}  // namespace mzles::outputs
