// The dynamic-tau model of Parish and Duraisamy (2017).
//
//   du/dt = P B(u,u) - nu k^2 u + c w      w = PLQL u      c = tau / 2 = Pi / D
//
// Pi and D are the two sides of Germano's identity. In a channel it is that of the fluctuations
// alone, unless mean_flow asks for the formula as printed. A channel may also measure the exponent,
// and add a mean stress.
#pragma once

#include <string_view>

#include "src/closures/channel/mean_stress.hpp"
#include "src/closures/channel/second_level.hpp"
#include "src/closures/germano.hpp"
#include "src/closures/test_level.hpp"

namespace mzles {

template <class Stiffness, int Fields>
struct DynamicTauFit {
  Germano germano;
  Stiffness stiffness;
  const Sums<Fields>* leaks;
  ClosureFit* fits;
  int field = 0;

  MZLES_KERNEL void operator()(Index member) const {
    germano.set(fits[member], stiffness.sums[member], stiffness.velocity_sums[member],
                leaks[member][Fields > 1 ? field : 0]);
    fits[member].stiffness = stiffness(member);
    fits[member].likely_stiffness = stiffness.likely(member);
  }
};

/// The same, with each member's measured exponent, which is the velocity's.
template <int Fields>
struct MeasuredTauFit {
  DynamicTauFit<ChannelPlqlStiffness, Fields> fit;
  const CaseState* states;
  double test_ratio;

  MZLES_KERNEL void operator()(Index member) const {
    const double exponent = measured_exponent(states[member].clock.closure_means, test_ratio);
    auto own = fit;
    own.germano.scale_factor = std::pow(test_ratio, exponent);
    own(member);
    fit.fits[member].own = {exponent};
  }
};

struct DynamicTau {
  static constexpr std::string_view name = "dynamic-tau";

  static ClosureDeclaration declaration() {
    ClosureDimensions dimensions = germano_dimensions();
    dimensions.means = second_level_dimensions();
    return {.name = name,
            .keys = with_germano_keys({{.name = "mean_flow",
                                        .fallback = false,
                                        .is_for_channel_alone = true,
                                        .formerly = true},
                                       {.name = "mean_stress",
                                        .fallback = false,
                                        .is_for_channel_alone = true,
                                        .channel_word = "attached"}}),
            .columns = {{.name = "exponent",
                         .value = [](const ClosureFit& fit, const Clock&) { return fit.own[0]; },
                         .is_for = measures_exponent,
                         .averaged = 0}},
            .dimensions = dimensions,
            .caveat = second_level_caveat,
            .form = ClosureForm::germano};
  }

  template <class Device, class Flow>
  class Model : public PlqlClosure<Device, Flow> {
    using Real = typename Device::Real;
    static constexpr int fields = field_count<Flow>;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : PlqlClosure<Device, Flow>(device, resolved, settings),
          germano_(Germano::of_fields<Flow, Real>(device.geometry(), settings, this->plql_noise())),
          test_{test_band_of(device.geometry(), settings)},
          test_level_(device, settings, test_.band),
          leaks_(device.template buffer<Sums<fields>>(device.members())) {}

    void evaluate(const FieldView<Real>& u, const CaseState* /*states*/) override {
      // |r'|^2
      test_level_.sum_leak(u, leaks_.data());
      // b and w come last, so that they are still in cache for the update
      const PlqlStiffness stiffness = this->form_plql(u, test_);
      // c = Pi / D
      for (int field = 0; field < fields; ++field) {
        this->device().for_each_member(DynamicTauFit<PlqlStiffness, fields>{
            germano_[field], for_field(stiffness, field, this->device().members()), leaks_.data(),
            this->fits_of(field), field});
      }
    }

   private:
    std::array<Germano, 2> germano_;
    TestFilter test_;
    TestLevel<Device, Flow> test_level_;
    Buffer<Sums<fields>> leaks_;
  };
};

template <class Device, int Scalars>
class DynamicTau::Model<Device, ChannelFlow<Scalars>>
    : public PlqlClosure<Device, ChannelFlow<Scalars>> {
  using Real = typename Device::Real;
  using ForVelocity = typename Device::ForVelocity;
  static constexpr int fields = 1 + Scalars;

 public:
  Model(Device& device, ResolvedTerm<Device, ChannelFlow<Scalars>>& resolved,
        const ClosureSettings& settings)
      : PlqlClosure<Device, ChannelFlow<Scalars>>(device, resolved, settings),
        germano_(Germano::of<Channel, Real>(device.geometry(), settings, this->plql_noise())),
        test_ratio_(settings.number("test_ratio")),
        measures_exponent_(measures_exponent(settings)),
        test_{test_band_of(device.geometry(), settings), settings.flag("mean_flow")},
        test_level_(device, settings, test_.band),
        leaks_(device.template buffer<Sums<fields>>(device.members())) {
    if (const std::optional<Band> second = second_band_of(device.geometry(), settings)) {
      second_level_.emplace(device, settings, *second);
    }
    if (has_mean_stress(settings)) {
      mean_stress_.emplace(device, settings, test_.band);
    }
  }

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    Device& device = this->device();
    // |r'|^2
    test_level_.sum_leak(u, leaks_.data());
    // b, and w on the planes
    const ChannelPlqlStiffness stiffness = this->form_on_planes(test_);
    if (second_level_) {
      second_level_->sum_terms(this->on_planes(test_));
    }
    for (int field = 0; field < fields; ++field) {
      // c = Pi / D
      const DynamicTauFit<ChannelPlqlStiffness, fields> fit{
          germano_, for_field(stiffness, field, device.members()), leaks_.data(),
          this->fits_of(field), field};
      if (measures_exponent_) {
        device.for_each_member(MeasuredTauFit<fields>{fit, states, test_ratio_});
      } else {
        device.for_each_member(fit);
      }
      if (mean_stress_) {
        mean_stress_->add(this->fits_of(field), field == 0 ? 0 : scalar_in_series);
      }
    }
    device.lower(this->w().view());
  }

  void remember(CaseState* states) override {
    if (second_level_) {
      second_level_->remember(states, this->fits().data(), this->plql_sums(), leaks_.data());
    }
  }

 private:
  Germano germano_;
  double test_ratio_;
  bool measures_exponent_;
  TestFilter test_;
  TestLevel<Device, ChannelFlow<Scalars>> test_level_;
  Buffer<Sums<fields>> leaks_;
  std::optional<SecondLevel<ForVelocity>> second_level_;
  std::optional<MeanStress<ForVelocity>> mean_stress_;
};

}  // namespace mzles
