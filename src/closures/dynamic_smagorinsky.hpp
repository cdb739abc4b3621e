// The dynamic Smagorinsky model of Germano et al. (1991), with Lilly's least squares (1992):
//
//   C_s^2 = <L:M> / <M:M>, clipped at zero
//
//   L = (uu)' - u'u'      M = Delta^2 (4 e(u') - e(u)')      e(u) = -2 |S| S
//
// A prime is the sharp test filter of twice the width, and the means are over the 3/2 grid. They
// are summed over modes: L has none beyond twice the test band, and the one term of M:M that has,
// e(u'):e(u'), is formed on the grid. A scalar has its own coefficient, from the same formula for
// its flux (Moin, Squires, Cabot and Lee, 1991), which makes its Prandtl number dynamic.
#pragma once

#include <string_view>

#include "src/closures/channel/eddy_viscosity.hpp"
#include "src/closures/eddy_viscosity.hpp"

namespace mzles {

/// Stores L, from the flux of u' and the filtered flux of u. Either is twice the momentum flux.
template <class Flow, class Real>
struct StoreLeonardStress {
  static constexpr int inputs = Flow::fluxes;
  FieldView<Real> filtered_flux;
  FieldView<Real> leonard;

  template <class Mode, class Flux>
  MZLES_KERNEL void operator()(const Mode& mode, const Flux& flux) const {
    write(mode, leonard, scaled(Real(0.5), read<inputs>(mode, filtered_flux) - flux));
  }
};

/// Sums L:M / Delta^2 and M:M / Delta^4 for each field, from e(u') and its square.
template <class Flow, class Real>
struct GermanoSums {
  static constexpr int inputs = Flow::fluxes + field_count<Flow>;

  FieldView<Real> leonard;
  FieldView<Real> filtered_eddy;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    if constexpr (has_scalar<Flow>) {
      return joined(terms<0>(mode, outputs), terms<1>(mode, outputs));
    } else {
      return terms<0>(mode, outputs);
    }
  }

  template <int Field, class Mode, class Outputs>
  MZLES_KERNEL auto terms(const Mode& mode, const Outputs& outputs) const {
    const auto coarse = scaled(Real(4), slice<0, Flow::fluxes>(outputs));
    const auto fine = read<Flow::fluxes>(mode, filtered_eddy);
    const auto coarse_square = 16 * mode.inside(Band{}) * outputs[Flow::fluxes + Field].re;
    return std::array{
        contract_part<Flow, Field>(read<Flow::fluxes>(mode, leonard), coarse - fine),
        coarse_square + contract_part<Flow, Field>(fine, fine - scaled(Real(2), coarse))};
  }
};

template <int Fields>
struct DynamicSmagorinskyFit {
  const Sums<std::size_t{2} * Fields>* sums;
  int first;  // of the field's two
  EddyStiffness stiffness;
  ClosureFit* fits;
  double width_squared;

  MZLES_KERNEL void operator()(Index member) const {
    set_dynamic(fits[member], sums[member][first], width_squared * sums[member][first + 1], 0);
    fits[member].stiffness = stiffness(member);
  }
};

struct DynamicSmagorinsky {
  static constexpr std::string_view name = "dynamic-smagorinsky";

  static ClosureDeclaration declaration() {
    return {.name = name, .dimensions = {.numerator = {.speed = 2, .time = -2}}};
  }

  template <class Device, class Flow>
  class Model : public EddyViscosityClosure<Device, Flow> {
    using Real = typename Device::Real;
    static constexpr int fields = field_count<Flow>;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& /*settings*/)
        : EddyViscosityClosure<Device, Flow>(device, resolved),
          test_(Band::of(device.geometry().modes, 2)),
          filtered_flux_(device.field(Flow::fluxes, test_)),
          filtered_eddy_(device.field(Flow::fluxes, test_)),
          leonard_(device.field(Flow::fluxes, test_ + test_)),
          test_flux_(device, test_, test_ + test_),
          test_eddy_(device, {Flow::fluxes, test_}, {Flow::fluxes + fields, test_ + test_},
                     three_halves_grid(device.geometry().modes)),
          sums_(device.template buffer<Sums<std::size_t{2} * fields>>(device.members())) {}

    void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
      // (uu)', which comes with b
      this->resolved().form(u, filtered_flux_.view());
      // w and e(u)'
      const EddyStiffness stiffness = this->form_eddy_force(u, filtered_eddy_.view());
      // L
      test_flux_.convolve(LoadVelocity<Flow, Real>{u},
                          StoreLeonardStress<Flow, Real>{filtered_flux_.view(), leonard_.view()},
                          nullptr);
      // <L:M> and <M:M>
      test_eddy_.convolve(LoadStrain<Flow, Real>{u}, EddyFlux<Flow, true>{},
                          GermanoSums<Flow, Real>{leonard_.view(), filtered_eddy_.view()}, nullptr,
                          sums_.data());
      for (int field = 0; field < fields; ++field) {
        this->device().for_each_member(
            DynamicSmagorinskyFit<fields>{sums_.data(), 2 * field, stiffness.of_field(field),
                                          this->fits_of(field), this->width_squared()});
      }
    }

   private:
    Band test_;
    Field<Real> filtered_flux_;
    Field<Real> filtered_eddy_;
    Field<Real> leonard_;
    FluxConvolution<Device, Flow> test_flux_;
    Convolution<Device, Flow> test_eddy_;
    Buffer<Sums<std::size_t{2} * fields>> sums_;
  };
};

template <class Device, int Scalars>
class DynamicSmagorinsky::Model<Device, ChannelFlow<Scalars>>
    : public EddyViscosityClosure<Device, ChannelFlow<Scalars>> {
  using Flow = ChannelFlow<Scalars>;
  using Real = typename Device::Real;
  using Alike = typename Flow::Alike;
  static constexpr int fluxes = Flow::fluxes;
  static constexpr int fields = field_count<Flow>;

 public:
  Model(Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved,
        const ClosureSettings& /*settings*/)
      : EddyViscosityClosure<Device, ChannelFlow<Scalars>>(device, resolved),
        test_(Band::of(device.geometry().modes, 2)),
        filtered_flux_(device.plane_field(fluxes, test_)),
        filtered_eddy_(device.plane_field(fluxes, test_)),
        leonard_(device.plane_field(fluxes, test_ + test_)),
        test_flux_(device, device.on_planes(Flow::components, test_),
                   device.on_planes(fluxes, test_ + test_)),
        test_eddy_(device, device.on_planes(fluxes, test_),
                   device.on_planes(fluxes + fields, test_ + test_),
                   three_halves_grid(device.geometry().modes)),
        sums_(device.template plane_buffer<Sums<std::size_t{2} * fields>>()) {}

  void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
    const FieldView<Real> velocity = this->device().velocity();
    // (uu)', which comes with b
    this->resolved().form(u, filtered_flux_.view());
    // e(u)'
    const PlaneLengths lengths = this->form_eddy_flux(filtered_eddy_.view());
    // L
    test_flux_.convolve(LoadFromPlanes<Flow, Real>{velocity}, PlaneFlux<Flow>{},
                        StoreLeonardStress<Alike, Real>{filtered_flux_.view(), leonard_.view()},
                        nullptr);
    // <L:M> and <M:M> on each plane
    test_eddy_.convolve(LoadPlaneStrain<Flow, Real>{velocity}, EddyFlux<Alike, true>{},
                        GermanoSums<Alike, Real>{leonard_.view(), filtered_eddy_.view()}, nullptr,
                        sums_.data());
    for (int field = 0; field < fields; ++field) {
      this->device().team_for_each_member(FitEachPlane<fields>{
          sums_.data(), 2 * field, lengths.of_field(field, this->device().members()),
          this->fits_of(field)});
    }
    this->form_force();
  }

 private:
  Band test_;
  Field<Real> filtered_flux_;
  Field<Real> filtered_eddy_;
  Field<Real> leonard_;
  Convolution<Device, Channel> test_flux_;
  Convolution<Device, Channel> test_eddy_;
  Buffer<Sums<std::size_t{2} * fields>> sums_;
};

}  // namespace mzles
