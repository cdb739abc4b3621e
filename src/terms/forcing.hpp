// Forcing at constant power P: f = P u_f / |u_f|^2, with u_f the modes 0 < |k| <= k_f.
#pragma once

#include <cmath>

#include "kernels/periodic/forcing.hpp"
#include "src/flows/flows.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

/// Finds the growth rate P / |u_f|^2, and has the adaptive step resolve it.
struct SetForcingGain {
  const CaseState* states;
  int first;  // of the term's numbers
  const Sums<1>* squares;
  double* gains;
  double* rates;

  MZLES_KERNEL void operator()(Index member) const {
    const double square = squares[member][0];
    gains[member] = square > 0 ? states[member].term_numbers[first] / square : 0;
    rates[member] = peak_with(rates[member], 10 * gains[member]);
  }
};

template <class Flow, class Real>
struct AddForce {
  ForcedVelocity<Flow, Real> velocity;
  const double* gains;
  FieldView<Real> b;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, b,
          read<Flow::components>(mode, b) + scaled(Real(gains[mode.member]), velocity(mode)));
  }
};

struct Forcing {
  static constexpr std::string_view name = "forcing";

  static TermDeclaration declaration() {
    return {.name = name,
            .keys = {{.key = {.name = "forcing.power",
                              .limit = at_least(0),
                              .flows = KeyFlows::periodic,
                              .may_differ = MayDiffer::anywhere},
                      .dimension = {.speed = 2, .time = -1}},
                     {.key = {.name = "forcing.wavenumber",
                              .limit = above(0),
                              .may_differ = MayDiffer::on_resume},
                      .dimension = {.speed = -1, .time = -1},
                      .needs = "forcing.power"}},
            .effect = [](const TermSettings& term) {
              return TermEffect{.power = term["forcing.power"]};
            }};
  }

  /// It needs a sum over the modes first, and so cannot be part of the update.
  template <class Device, class Flow>
    requires(!is_walled<Flow>)
  class Model : public TermModel<Device> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, const TermSettings& settings)
        : device_(&device),
          first_(settings.first),
          limit_(forced_limit(settings.shared.at(0).value)),
          squares_(device.template buffer<Sums<1>>(device.members())),
          gains_(device.template buffer<double>(device.members())) {}

    void add_to(Tendency<Real>& tendency, const FieldView<Real>& u,
                const CaseState* states) override {
      const Band band = device_->geometry().band_within(std::sqrt(limit_));
      const ForcedVelocity<Flow, Real> velocity{u, Real(limit_)};
      device_->reduce(band, ForcedSquare<decltype(velocity)>{velocity}, squares_.data());
      device_->for_each_member_then_mode(
          SetForcingGain{states, first_, squares_.data(), gains_.data(), tendency.rates}, band,
          AddForce<Flow, Real>{velocity, gains_.data(), tendency.b});
      tendency.gains = gains_.data();
    }

   private:
    Device* device_;
    int first_;
    double limit_;
    Buffer<Sums<1>> squares_;
    Buffer<double> gains_;
  };
};

}  // namespace mzles
