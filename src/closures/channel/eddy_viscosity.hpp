// Smagorinsky's closures between walls, where (C_s Delta)^2 differs from plane to plane.
//
// Delta = (dx dy dz)^(1/3), with the local dy. The static model damps it by van Driest's (1956)
// 1 - exp(-y+ / 25), in the wall units of the moment. The dynamic one takes its means over each
// plane, and c is then the volume mean of C_s^2.
#pragma once

#include <cmath>

#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/dynamic_smagorinsky.hpp"

namespace mzles {

template <class Real>
struct LoadPlaneStrain {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    return Channel::strain(gradient_of(mode.k, read<plane_components>(mode, velocity)));
  }
};

template <class Real>
struct ScalePlanes {
  const double* scales;
  FieldView<Real> force;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const auto scale = Real(scales[mode.member * force.layers + mode.layer]);
    write(mode, force, scaled(scale, read<plane_components>(mode, force)));
  }
};

/// The mixing lengths of a member's planes.
struct PlaneLengths {
  const Plane* planes;
  Index count;
  double cell;          // dx dz
  double corner;        // the largest kx^2 + kz^2
  const double* peaks;  // of |S|^2
  double* scales;       // what multiplies the eddy force: (C_s Delta)^2 / c

  MZLES_KERNEL double width_squared(Index j) const {
    return std::pow(cell * planes[j].spacing, 2.0 / 3);
  }

  MZLES_KERNEL double stiffness(Index member) const {
    double largest = 0;
    for (Index j = 0; j < count; ++j) {
      const double across = std::numbers::pi / planes[j].spacing;
      const Index slab = member * count + j;
      largest =
          larger(largest, EddyStiffness{peaks, scales[slab] * (corner + across * across)}(slab));
    }
    return largest;
  }
};

template <class Real>
struct DampNearWalls {
  const CaseState* states;
  FieldView<Real> u;
  PlaneLengths lengths;
  Strength* strengths;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    constexpr double damping_length = 25;
    const CaseState& state = states[mode.member];
    const double re_tau = std::sqrt(absolute(wall_slope(mode, u)) / state.viscosity);
    for (Index j = 0; j < lengths.count; ++j) {
      const double damping =
          std::expm1((absolute(lengths.planes[j].y) - 1) * re_tau / damping_length);
      lengths.scales[mode.member * lengths.count + j] =
          damping * damping * lengths.width_squared(j);
    }
    strengths[mode.member] = {.coefficient = state.closure_constant * state.closure_constant,
                              .stiffness = lengths.stiffness(mode.member)};
  }
};

struct FitEachPlane {
  const Sums<2>* sums;
  PlaneLengths lengths;
  Strength* strengths;

  MZLES_KERNEL void operator()(Index member) const {
    double* scales = lengths.scales + member * lengths.count;
    double mean = 0;
    for (Index j = 0; j < lengths.count; ++j) {
      const Sums<2>& own = sums[member * lengths.count + j];
      scales[j] = dynamic_strength(own[0], own[1], 0).coefficient;
      mean += lengths.planes[j].weight * scales[j] / lengths.width_squared(j);
    }
    for (Index j = 0; j < lengths.count && mean > 0; ++j) {
      scales[j] /= mean;
    }
    strengths[member] = {.coefficient = mean, .stiffness = lengths.stiffness(member)};
  }
};

template <class Device>
class EddyViscosityClosure<Device, Channel> : public RightHandSide<Device> {
  using Real = typename Device::Real;

 public:
  explicit EddyViscosityClosure(Device& device)
      : RightHandSide<Device>(device, Channel::components, Channel::components),
        resolved_(device, this->b().band),
        eddy_(device, device.on_planes(Channel::fluxes, this->b().band),
              device.on_planes(Channel::fluxes, this->b().band),
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template plane_buffer<double>()),
        scales_(device.template plane_buffer<double>()) {}

 protected:
  /// Fills b and the rates, and leaves the eddy force on the planes. The two fluxes also go to the
  /// fields given, within their bands.
  PlaneLengths form_fluxes(const FieldView<Real>& momentum_flux = {},
                           const FieldView<Real>& eddy_flux = {}) {
    Device& device = this->device();
    resolved_.form(this->b().view(), this->rates().data(), momentum_flux);
    eddy_.convolve(LoadPlaneStrain<Real>{device.velocity()}, EddyFlux<Box>{},
                   StorePlaneForce<Real>{1, device.force(), eddy_flux}, peaks_.data());
    const auto cutoff = device.geometry().template cutoff<double>();
    return {device.planes(),
            device.plane_count(),
            std::numbers::pi * std::numbers::pi / (cutoff[0] * cutoff[2]),
            squared(device.geometry().corner()),
            peaks_.data(),
            scales_.data()};
  }

  /// Fills w, once the lengths have their scales.
  void form_force() {
    Device& device = this->device();
    device.for_each_layer(this->w().band, device.plane_count(),
                          ScalePlanes<Real>{scales_.data(), device.force()});
    device.lower(this->w().view());
  }

 private:
  ResolvedChannelTerm<Device> resolved_;
  Convolution<Device> eddy_;
  Buffer<double> peaks_;
  Buffer<double> scales_;
};

template <class Device>
class Smagorinsky::Model<Device, Channel> : public EddyViscosityClosure<Device, Channel> {
  using Real = typename Device::Real;

 public:
  Model(Device& device, const Case::Closure& /*settings*/)
      : EddyViscosityClosure<Device, Channel>(device) {}

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    this->device().for_each_mode(
        Band{}, DampNearWalls<Real>{states, u, this->form_fluxes(), this->strengths().data()});
    this->form_force();
  }
};

template <class Device>
class DynamicSmagorinsky::Model<Device, Channel> : public EddyViscosityClosure<Device, Channel> {
  using Real = typename Device::Real;
  static constexpr int fluxes = Channel::fluxes;

 public:
  Model(Device& device, const Case::Closure& /*settings*/)
      : EddyViscosityClosure<Device, Channel>(device),
        test_(Band::of(device.geometry().modes, 2)),
        filtered_flux_(device.plane_field(fluxes, test_)),
        filtered_eddy_(device.plane_field(fluxes, test_)),
        leonard_(device.plane_field(fluxes, test_ + test_)),
        test_flux_(device, device.on_planes(3, test_), device.on_planes(fluxes, test_ + test_)),
        test_eddy_(device, device.on_planes(fluxes, test_),
                   device.on_planes(fluxes + 1, test_ + test_),
                   three_halves_grid(device.geometry().modes)),
        sums_(device.template plane_buffer<Sums<2>>()) {}

  void evaluate(const FieldView<Real>& /*u*/, const CaseState* /*states*/) override {
    const FieldView<Real> velocity = this->device().velocity();
    // b, (uu)' and e(u)'
    const PlaneLengths lengths = this->form_fluxes(filtered_flux_.view(), filtered_eddy_.view());
    // L
    test_flux_.convolve(LoadVelocity<Channel, Real>{velocity}, ChannelFlux{},
                        StoreLeonardStress<Box, Real>{filtered_flux_.view(), leonard_.view()},
                        nullptr);
    // <L:M> and <M:M> on each plane
    test_eddy_.convolve(LoadPlaneStrain<Real>{velocity}, EddyFlux<Box, true>{},
                        GermanoSums<Box, Real>{leonard_.view(), filtered_eddy_.view()}, nullptr,
                        sums_.data());
    this->device().for_each_member(FitEachPlane{sums_.data(), lengths, this->strengths().data()});
    this->form_force();
  }

 private:
  Band test_;
  Field<Real> filtered_flux_;
  Field<Real> filtered_eddy_;
  Field<Real> leonard_;
  Convolution<Device> test_flux_;
  Convolution<Device> test_eddy_;
  Buffer<Sums<2>> sums_;
};

}  // namespace mzles
