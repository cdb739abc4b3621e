// The orthogonal ODE on a device. A step is the same calls for any number of members.
#pragma once

#include <optional>

#include "kernels/periodic/orthogonal.hpp"
#include "src/analysis/engines.hpp"
#include "src/flows/flows.hpp"
#include "src/schemes/rk4.hpp"

namespace mzles {

template <class Device, class Flow>
class DeviceOrthogonal final : public OrthogonalEngine {
  using Real = typename Device::Real;
  static constexpr int components = Flow::components;
  static constexpr int stages = Rk4::table.size();

 public:
  DeviceOrthogonal(const OrthogonalSpec& spec, const DeviceChoice& choice)
      : device_(spec.fine, spec.members, choice),
        fine_(device_.geometry().resolved()),
        coarse_(device_.geometry().coarsened(spec.modes).resolved()),
        linear_(spec.linear),
        friction_(spec.friction),
        epsilon_(spec.epsilon),
        u_(device_.field(components, coarse_)),
        kernel_(device_.field(components, coarse_)),
        shift_(device_.field(components, fine_)),
        spare_(device_.field(components, fine_)),
        losses_(device_.common_field(stages, fine_)),
        residual_(device_, coarse_, coarse_ + coarse_),
        u_transfer_(device_, u_),
        kernel_transfer_(device_, kernel_) {
    if (epsilon_ > 0) {
      nonlinear_.emplace(device_, FieldSet{2 * components, fine_}, FieldSet{Flow::fluxes, fine_});
    } else {
      tangent_.emplace(device_, coarse_, FieldSet{components, fine_},
                       FieldSet{Flow::fluxes, fine_});
    }
  }

  std::size_t bytes() override { return device_.bytes(); }
  void allocate() override { device_.allocate(); }

  void upload(Index member, const Spectrum& resolved) override {
    u_transfer_.upload(member, resolved);
  }

  void start(double dt) override {
    dt_ = dt;
    work_on(device_.members());
    device_.for_each_mode(fine_, ClearShift<Flow, Real>{shift_.view()});
    for (int i = 0; i < stages; ++i) {
      device_.for_each_mode(
          fine_, TabulateLoss<Real>{fields(), losses_.view(), i, dt * Rk4::table[i].length()});
    }
    residual_.convolve(LoadVelocity<Flow, Real>{u_.view()}, StartShift<Flow, Real>{fields()},
                       nullptr);
    if (tangent_) {
      tangent_->freeze(LoadVelocity<Flow, Real>{u_.view()});
    }
  }

  void advance(Index steps, Index live) override {
    const typename Device::Range range("orthogonal ODE");
    // Not for each member that finishes, as the steps must be recorded again.
    if (16 * live <= 15 * device_.live_members()) {
      work_on(live);
    }
    device_.replay(first_graph_, [this] { step(kernel_.view()); });
    kernel_transfer_.start_download();
    for (Index done = 1; done < steps; ++done) {
      device_.replay(later_graph_, [this] { step({}); });
    }
  }

  Spectrum kernel(Index member) override { return kernel_transfer_.finish_download(member); }

 private:
  void work_on(Index members) {
    if (members != device_.live_members()) {
      device_.set_live_members(members);
      first_graph_ = {};
      later_graph_ = {};
    }
  }

  OrthogonalFields<Real> fields() const {
    return {u_.view(), shift_.view(), spare_.view(), linear_, friction_, Real(epsilon_)};
  }

  void step(const FieldView<Real>& kernel) {
    std::array<AdvanceShift<Flow, Real>, stages> updates{};
    for (int i = 0; i < stages; ++i) {
      updates[i] = {fields(), i == 0 ? kernel : FieldView<Real>{}, losses_.view(), i, Rk4::table[i],
                    Real(dt_)};
    }
    if (tangent_) {
      tangent_->convolve(LoadUnresolved<Flow, Real>{fields()}, CrossFlux<Flow>{}, updates);
    }
    for (int i = 0; i < stages && nonlinear_; ++i) {
      nonlinear_->convolve(LoadBothFactors<Flow, Real>{fields()}, CrossFlux<Flow>{}, updates[i],
                           nullptr);
    }
  }

  Device device_;
  Band fine_;
  Band coarse_;
  std::array<LinearOperator, 2> linear_;
  Friction friction_;
  double epsilon_;
  double dt_ = 0;
  Field<Real> u_;
  Field<Real> kernel_;
  Field<Real> shift_;
  Field<Real> spare_;
  Field<Real> losses_;
  FluxConvolution<Device, Flow> residual_;
  std::optional<FrozenConvolution<Device, Flow>> tangent_;
  std::optional<Convolution<Device, Flow>> nonlinear_;
  typename Device::FieldTransfer u_transfer_;
  typename Device::FieldTransfer kernel_transfer_;
  typename Device::Graph first_graph_;
  typename Device::Graph later_graph_;
};

}  // namespace mzles
