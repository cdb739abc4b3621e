// A closure that the caller gives as a function, which runs on the host:
//
//   du/dt = P B(u,u) - nu k^2 u + P f(u, t, PLQL u)
//
// It takes one case at a time.
#pragma once

#include <string_view>

#include "kernels/core/backup.hpp"
#include "kernels/terms/comparison.hpp"
#include "src/closures/host_closure.hpp"
#include "src/closures/mori_zwanzig.hpp"
#include "src/closures/work_gauge.hpp"

namespace mzles {

/// Between walls, the solve for the pressure does it.
template <class Flow, class Real>
struct ProjectForce {
  FieldView<Real> w;

  template <class Mode>
  MZLES_KERNEL void operator()([[maybe_unused]] const Mode& mode) const {
    if constexpr (!is_walled<Flow>) {
      write(mode, w, Flow::project(mode.k, read<Flow::components>(mode, w)));
    }
  }
};

struct Custom {
  static constexpr std::string_view name = "custom";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = with_plql_keys({}),
            .calls_host = true,
            .needs_exact_products = false};
  }

  MZLES_KERNEL static ClosureFit fit(const CaseState& /*state*/, double rho) {
    return {.coefficient = 1, .stiffness = rho};
  }

  /// w carries each field to the host in turn, and the force back.
  template <class Device, class Flow>
  class Model : public PrescribedPlql<Custom, Device, Flow>, DeviceStage {
    using Base = PrescribedPlql<Custom, Device, Flow>;
    using Real = typename Device::Real;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : Base(device, resolved, settings),
          host_(settings.host),
          gauge_(*this),
          state_(device.template buffer<CaseState>(1)),
          state_transfer_(device, state_, 1),
          fit_transfer_(device, this->fits(), field_count<Flow>),
          field_transfer_(device, this->w()) {}

    bool always_yields_b() const override { return false; }

    void evaluate(const FieldView<Real>& u, const CaseState* states) override {
      u_ = u;
      states_ = states;
      const HostClosure::Force force = host_->force_at(*this);
      field_transfer_.upload(0, *force.term);
      std::vector<ClosureFit> fits(field_count<Flow>);  // a scalar gets no force
      fits[0] = force.fit;
      fit_transfer_.upload(fits);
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

    ClosureFit plql(Spectrum& to) override {
      Base::evaluate(u_, states_);
      fit_transfer_.start_download();
      field_transfer_.download(0, to);
      return *fit_transfer_.finish_download();
    }

    std::shared_ptr<HostClosure> host_;
    WorkGauge<Device, Flow> gauge_;
    Buffer<CaseState> state_;
    typename Device::template Transfer<CaseState> state_transfer_;
    typename Device::template Transfer<ClosureFit> fit_transfer_;
    typename Device::FieldTransfer field_transfer_;
    FieldView<Real> u_;
    const CaseState* states_ = nullptr;
  };
};

}  // namespace mzles
