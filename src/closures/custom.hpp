// A closure that the caller gives as a function, which runs on the host:
//
//   du/dt = P B(u,u) - nu k^2 u + P f(u, t, PLQL u)
//
// It takes one case at a time.
#pragma once

#include <string_view>

#include "kernels/terms/comparison.hpp"
#include "src/closures/channel/resolved_term.hpp"
#include "src/closures/host_closure.hpp"
#include "src/closures/mori_zwanzig.hpp"
#include "src/closures/work_gauge.hpp"

namespace mzles {

struct CopyState {
  const CaseState* states;
  CaseState* copies;

  MZLES_KERNEL void operator()(Index member) const { copies[member] = states[member]; }
};

template <class Flow, class Real>
struct ProjectForce {
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    write(mode, w, Flow::project(mode.k, read<Flow::components>(mode, w)));
  }
};

/// What differs with walls: how b is formed without PLQL, and who projects the force.
template <class Device, class Flow>
class CustomParts {
  using Real = typename Device::Real;

 public:
  CustomParts(Device& device, const Band& band) : device_(&device), flux_(device, band, band) {}

  void form_resolved(const FieldView<Real>& u, const FieldView<Real>& b, double* rates) {
    flux_.convolve(LoadVelocity<Flow, Real>{u}, StoreNonlinearTerm<Flow, Real>{b}, rates);
  }
  void project(const FieldView<Real>& w) {
    device_->for_each_mode(w.band, ProjectForce<Flow, Real>{w});
  }

 private:
  Device* device_;
  FluxConvolution<Device, Flow> flux_;
};

template <class Device>
class CustomParts<Device, Channel> {
  using Real = typename Device::Real;

 public:
  CustomParts(Device& device, const Band& band) : resolved_(device, band) {}

  void form_resolved(const FieldView<Real>& /*u*/, const FieldView<Real>& b, double* rates) {
    resolved_.form(b, rates);
  }
  /// The solve for the pressure does it.
  void project(const FieldView<Real>& /*w*/) {}

 private:
  ResolvedChannelTerm<Device> resolved_;
};

struct Custom {
  static constexpr std::string_view name = "custom";

  static ClosureDeclaration declaration() {
    return {.name = name, .keys = with_plql_keys({}), .calls_host = true};
  }

  MZLES_KERNEL static Strength strength(const CaseState& /*state*/, double rho) {
    return {.coefficient = 1, .stiffness = rho};
  }

  /// w carries each field to the host in turn, and the force back.
  template <class Device, class Flow>
  class Model : public PrescribedPlql<Custom, Device, Flow>, DeviceStage {
    using Base = PrescribedPlql<Custom, Device, Flow>;
    using Real = typename Device::Real;

   public:
    Model(Device& device, const ClosureSettings& settings)
        : Base(device, settings),
          host_(settings.host),
          gauge_(*this),
          state_(device.template buffer<CaseState>(1)),
          state_transfer_(device, state_, 1),
          strength_transfer_(device, this->strengths(), 1),
          field_transfer_(device, this->w()) {}

    void evaluate(const FieldView<Real>& u, const CaseState* states) override {
      u_ = u;
      states_ = states;
      has_b_ = false;
      const HostClosure::Force force = host_->force_at(*this);
      if (!has_b_) {
        parts_.form_resolved(u, this->b().view(), this->rates().data());
      }
      field_transfer_.upload(0, *force.term);
      fit_transfer_.upload({force.fit});
      gauge_.measure(u, ProjectForce<Flow, Real>{this->w().view()}, DoNothing{});
    }

   private:
    CaseState state() override {
      this->device().for_each_member(CopyState{states_, state_.data()});
      state_transfer_.start_download();
      return *state_transfer_.finish_download();
    }

    void velocity(Spectrum& to) override {
      this->device().for_each_layer(u_.band, u_.layers, Subtract<Real>{u_, {}, this->w().view()});
      field_transfer_.download(0, to);
    }

    Strength plql(Spectrum& to) override {
      Base::evaluate(u_, states_);
      has_b_ = true;
      strength_transfer_.start_download();
      field_transfer_.download(0, to);
      return *strength_transfer_.finish_download();
    }

    std::shared_ptr<HostClosure> host_;
    WorkGauge<Device, Flow> gauge_;
    Buffer<CaseState> state_;
    typename Device::template Transfer<CaseState> state_transfer_;
    typename Device::template Transfer<Strength> strength_transfer_;
    typename Device::FieldTransfer field_transfer_;
    FieldView<Real> u_;
    const CaseState* states_ = nullptr;
    bool has_b_ = false;  // PLQL brings it along
  };
};

}  // namespace mzles
