// Moments of a periodic flow. With g_i = du_i/dx_i, and means over the domain and over i:
//
//   skewness = <g^3> / <g^2>^3/2      flatness = <g^4> / <g^2>^2
#pragma once

#include <cmath>
#include <numbers>

#include "src/flows/box.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct Moments {
  static constexpr std::string_view name = "moments";

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (setting.has_walls || !setting.wants(name)) {
      return {};
    }
    const int axes = setting.components;
    OutputDeclaration declared{
        .columns = {{"skewness", [axes](const Sample& at) { return standardised(at, 3, axes); }},
                    {"flatness", [axes](const Sample& at) { return standardised(at, 4, axes); }},
                    {"integral_scale",
                     [axes](const Sample& at) { return integral_scale(at, axes); }}},
        .sums = std::vector<Dimension>(axes, {.speed = 2}),
        .sampled = {{1, {.time = -2}}, {1, {.time = -3}}, {1, {.time = -4}}}};
    constexpr std::array<std::string_view, 3> energies{"energy_x", "energy_y", "energy_z"};
    for (int i = 0; i < axes; ++i) {
      declared.columns.push_back(
          {energies.at(i), [i](const Sample& at) { return at.own.total.at(i) / 2; }});
    }
    return declared;
  }

  static double standardised(const Sample& at, int order, int axes) {
    const double unit = std::pow(at.sampled[0] / axes, order / 2.0);
    return unit > 0 ? at.sampled[order - 2] / axes / unit : 0;
  }

  /// The mean of 1 / k over the energy of the shells. With its factor, that is the longitudinal
  /// scale of isotropic flow in a box or a plane.
  static double integral_scale(const Sample& at, int axes) {
    double weighted = 0;
    double all = 0;
    for (std::size_t i = 1; i < at.common.shells.size(); ++i) {
      all += at.common.shells[i][shell::square];
      weighted += at.common.shells[i][shell::square] / static_cast<double>(i);
    }
    const double factor = axes == 3 ? 3 * std::numbers::pi / 4 : axes;
    return all > 0 ? factor * weighted / all / at.geometry.shell_width() : 0;
  }

  template <class Flow, class Real>
  struct Terms {
    OutputFields<Real> fields;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      const auto u = read<Flow::velocities>(mode, fields.u);
      std::array<typename Mode::Value, Flow::velocities> squares{};
      for (int i = 0; i < Flow::velocities; ++i) {
        squares[i] = inner(u[i], u[i]);
      }
      return squares;
    }
  };

  /// The g_i, with zeros for the axes that the flow lacks.
  template <class Real>
  struct LoadStretching {
    FieldView<Real> u;
    int axes;

    template <class Mode>
    MZLES_KERNEL auto operator()(const Mode& mode) const {
      Coefficients<typename Mode::Value, 3> g{};
      g[2] = times_i(mode.k[2] * mode.read(u, axes - 1));
      if (axes > 1) {
        g[0] = times_i(mode.k[0] * mode.read(u, 0));
      }
      if (axes > 2) {
        g[1] = times_i(mode.k[1] * mode.read(u, 1));
      }
      return g;
    }
  };

  struct Powers {
    static constexpr int inputs = 3;
    static constexpr int outputs = 3;

    template <class Value>
    MZLES_KERNEL std::array<Value, 3> operator()(const std::array<Value, 3>& g) const {
      std::array<Value, 3> sums{};
      for (std::size_t i = 0; i < 3; ++i) {
        const Value square = g[i] * g[i];
        sums = {sums[0] + square, sums[1] + square * g[i], sums[2] + square * square};
      }
      return sums;
    }
  };

  struct Means {
    static constexpr int inputs = 3;

    template <class Mode, class Outputs>
    MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& powers) const {
      const auto is_mean = mode.inside(Band{});
      return std::array{is_mean * powers[0].re, is_mean * powers[1].re, is_mean * powers[2].re};
    }
  };

  /// On a grid that leaves the mean of a fourth power exact.
  template <class Device>
  class Sampler final : public FieldSampler<typename Device::Real> {
    using Real = typename Device::Real;

   public:
    Sampler(Device& device, const OutputSetting& setting)
        : Sampler(device, setting.geometry.resolved(), setting.components) {}

    void sample(const OutputFields<Real>& fields, const SampleRoom& to) override {
      powers_.convolve(LoadStretching<Real>{fields.u, axes_}, Powers{}, Means{}, nullptr,
                       sums_.data());
      device_->for_each_item(3, TakeSums<3>{sums_.data(), 1, to});
    }

   private:
    Sampler(Device& device, const Band& band, int axes)
        : device_(&device),
          axes_(axes),
          powers_(device, {3, band},
                  {3, {std::min<Index>(band.x, 1), std::min<Index>(band.y, 1), 0}},
                  alias_free_grid(band + band, band + band, {})),
          sums_(device.template buffer<Sums<3>>(device.members())) {}

    Device* device_;
    int axes_;
    Convolution<Device, Box> powers_;
    Buffer<Sums<3>> sums_;
  };
};

}  // namespace mzles::outputs
