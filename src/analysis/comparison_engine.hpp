// The exact subgrid term s = P B(U,U) - P B(u,u) of a fine field U with u = P U, beside the terms
// that the coarse model's closures make of u. The device has the coarse geometry.
#pragma once

#include "kernels/terms/eddy_viscosity.hpp"
#include "src/analysis/engines.hpp"
#include "src/closures/channel/plane_residual.hpp"
#include "src/closures/make_model.hpp"
#include "src/flows/flows.hpp"

namespace mzles {

/// What differs with walls: how P B(U,U) is formed, and what is done to the terms before the sums.
template <class Device, class Flow>
class FineTerm {
  using Real = typename Device::Real;

 public:
  FineTerm(Device& device, const Band& fine) : flux_(device, fine, device.geometry().resolved()) {}

  void form(const FieldView<Real>& fine, const FieldView<Real>& b) {
    flux_.convolve(LoadVelocity<Flow, Real>{fine}, StoreNonlinearTerm<Flow, Real>{b}, nullptr);
  }
  void lift(const FieldView<Real>& /*u*/) {}
  ComparisonTerms<Real> comparable(const ComparisonTerms<Real>& terms) { return terms; }

 private:
  FluxConvolution<Device, Flow> flux_;
};

template <class Device>
class FineTerm<Device, Channel> {
  using Real = typename Device::Real;

 public:
  FineTerm(Device& device, const Band& fine)
      : device_(&device),
        band_(device.geometry().resolved()),
        transform_(device, {3, fine, device.geometry().layers}, device.plane_count()),
        planes_(device.plane_field(3, fine)),
        flux_(device, device.on_planes(3, fine), device.on_planes(Channel::fluxes, band_)),
        pressure_(device, band_),
        terms_{device.plane_field(3, band_), device.plane_field(3, band_),
               device.plane_field(3, band_)} {}

  void form(const FieldView<Real>& fine, const FieldView<Real>& b) {
    transform_.to_planes(fine, planes_.view());
    flux_.convolve(LoadVelocity<Channel, Real>{planes_.view()}, PlaneFlux<Channel>{},
                   StoreForceAndFlux<Channel, Real>{Real(0.5), device_->force(), {}}, nullptr);
    device_->lower(b);
  }

  void lift(const FieldView<Real>& u) { device_->lift(u); }

  /// Only a term's divergence-free part acts on the flow.
  ComparisonTerms<Real> comparable(const ComparisonTerms<Real>& series) {
    const std::array from{series.s, series.w, series.e};
    for (std::size_t i = 0; i < from.size(); ++i) {
      device_->vectors().to_planes(from[i], terms_[i].view());
      pressure_.remove_from(terms_[i].view());
    }
    return {device_->velocity(), terms_[0].view(), terms_[1].view(), terms_[2].view(),
            device_->planes()};
  }

 private:
  Device* device_;
  Band band_;
  typename Device::ChebyshevTransform transform_;
  Field<Real> planes_;
  Convolution<Device, Channel> flux_;
  PlanePressure<Device> pressure_;
  std::array<Field<Real>, 3> terms_;
};

template <class Device, class Flow>
class DeviceComparison final : public ComparisonEngine {
  using Real = typename Device::Real;

 public:
  DeviceComparison(const ComparisonSpec& spec, const DeviceChoice& choice)
      : device_(spec.coarse, 1, choice),
        field_(spec.field),
        shell_count_(device_.geometry().shell_count()),
        fine_(vector_field(spec.fine.resolved())),
        u_(vector_field(device_.geometry().resolved())),
        exact_(vector_field(u_.band)),
        fine_term_(device_, fine_.band),
        resolved_(device_, Flow::components),
        dynamic_(make_model(device_, resolved_, spec.dynamic)),
        eddy_(make_model(device_, resolved_, spec.eddy)),
        state_(device_.table(std::vector{
            CaseState{.fields = {{{.linear = spec.linear[0]}, {.linear = spec.linear[1]}}},
                      .closure_constant = spec.eddy_constant}})),
        shells_(device_.template buffer<ComparisonSums>(shell_count_)),
        fine_transfer_(device_, fine_),
        exact_transfer_(device_, exact_),
        shell_transfer_(device_, shells_, shell_count_),
        dynamic_transfer_(device_, dynamic_->fits(), field_count<Flow>),
        eddy_transfer_(device_, eddy_->fits(), field_count<Flow>) {
    resolved_.plan_own_route();
  }

  std::size_t bytes() override { return device_.bytes(); }
  void allocate() override { device_.allocate(); }

  void form_exact_term(const Spectrum& fine) override {
    const FieldView<Real> u = u_.view();
    const FieldView<Real> exact = exact_.view();
    fine_transfer_.upload(0, fine);
    fine_term_.form(fine_.view(), exact);
    device_.for_each_layer(u.band, u.layers, Subtract<Real>{fine_.view(), {}, u});
    fine_term_.lift(u);
    resolved_.begin_stage();
    resolved_.form(u);
    device_.for_each_layer(u.band, u.layers, Subtract<Real>{exact, resolved_.b().view(), exact});
  }

  Comparison compare(const Spectrum& fine) override {
    const FieldView<Real> u = u_.view();
    const FieldView<Real> exact = exact_.view();
    form_exact_term(fine);
    dynamic_->evaluate(u, state_.data());
    eddy_->evaluate(u, state_.data());
    const int first = field_ == 0 ? 0 : Flow::velocities;
    const int count = field_ == 0 ? Flow::velocities : 1;
    device_.reduce_shells(fine_term_.comparable({u, exact, dynamic_->w().view(), eddy_->w().view(),
                                                 nullptr, first, first + count}),
                          shells_.data());

    shell_transfer_.start_download();
    dynamic_transfer_.start_download();
    eddy_transfer_.start_download();
    const ComparisonSums* shells = shell_transfer_.finish_download();
    const double speed = std::sqrt(fine.sum_of_squares(Flow::velocities));
    return {{shells, shells + shell_count_},
            dynamic_transfer_.finish_download()[field_],
            eddy_transfer_.finish_download()[field_].coefficient,
            speed,
            field_ == 0 ? speed : std::sqrt(fine.part(first, count).sum_of_squares(count)),
            std::sqrt(squared(device_.geometry().corner()))};
  }

  Spectrum exact_term() override {
    exact_transfer_.start_download();
    return exact_transfer_.finish_download(0);
  }

 private:
  Field<Real> vector_field(const Band& band) {
    return device_.field(Flow::components, band, device_.geometry().layers);
  }

  Device device_;
  int field_;
  Index shell_count_;
  Field<Real> fine_;
  Field<Real> u_;
  Field<Real> exact_;
  FineTerm<Device, Flow> fine_term_;
  ResolvedTerm<Device, Flow> resolved_;
  std::unique_ptr<ClosureModel<Device, Flow>> dynamic_;
  std::unique_ptr<ClosureModel<Device, Flow>> eddy_;
  Buffer<CaseState> state_;
  Buffer<ComparisonSums> shells_;
  typename Device::FieldTransfer fine_transfer_;
  typename Device::FieldTransfer exact_transfer_;
  typename Device::template Transfer<ComparisonSums> shell_transfer_;
  typename Device::template Transfer<ClosureFit> dynamic_transfer_;
  typename Device::template Transfer<ClosureFit> eddy_transfer_;
};

}  // namespace mzles
