// The model of any eddy viscosity that is a function of the velocity gradient and of the cell.
//
// A rule gives viscosity(g, cell), which is nu_t / c, and coefficient(constant), which is c. The
// stress is formed on the 3/2 grid. The cell is L / N along each axis, and the local spacing of the
// Chebyshev points in a channel's y.
#pragma once

#include <cmath>
#include <numbers>
#include <string_view>
#include <vector>

#include "kernels/channel/eddy_viscosity.hpp"
#include "kernels/terms/gradient_viscosity.hpp"
#include "src/closures/closure_model.hpp"

namespace mzles {

template <class Rule>
ClosureDeclaration gradient_declaration(double published_constant) {
  return {.name = Rule::name,
          .keys = {{.name = "coefficient", .fallback = published_constant, .is_constant = true}},
          .why_not_on_a_line = Rule::why_not_on_a_line,
          .why_not_in_plane = Rule::why_not_in_plane,
          .why_not_with_scalar = Rule::why_not_with_scalar,
          .needs_exact_products = false};
}

template <class Rule>
struct GradientFit {
  const CaseState* states;
  const double* peaks;
  double corner;  // the largest k^2
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    fits[member] = {.coefficient = Rule::coefficient(states[member].closure_constant),
                    .stiffness = eddy_stiffness(peaks[member], corner)};
  }
};

template <class Rule>
struct GradientFitOverPlanes {
  GradientFit<Rule> given;
  PlaneMeans planes;

  template <class Team>
  MZLES_KERNEL void operator()(Index member, const Team& team) const {
    const ClosureFit fit = fit_over_planes(
        planes, given.corner, Rule::coefficient(given.states[member].closure_constant), team,
        [&](Index j) { return given.peaks[member * planes.count + j]; });
    once(team, [&] { given.fits[member] = fit; });
  }
};

template <class Rule, class Device, class Flow>
class GradientViscosity : public ClosureModel<Device, Flow> {
  using Real = typename Device::Real;

 public:
  GradientViscosity(Device& device, ResolvedTerm<Device, Flow>& resolved,
                    const ClosureSettings& /*settings*/)
      : ClosureModel<Device, Flow>(device, resolved),
        flux_{cell_of(device.geometry())},
        eddy_(device, {flux_.inputs, this->band()}, {flux_.outputs, this->band()},
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template buffer<double>(device.members())) {}

  void evaluate(const FieldView<Real>& u, const CaseState* states) override {
    eddy_.convolve(LoadGradient<Real>{u}, flux_,
                   StoreForceAndFlux<Flow, Real>{1, this->w().view(), {}}, peaks_.data());
    this->device().for_each_member(GradientFit<Rule>{
        states, peaks_.data(), squared(this->device().geometry().corner()), this->fits().data()});
  }

 private:
  static Cell<Real> cell_of(const Geometry& geometry) {
    const auto width = [&](int axis) {
      return Real(std::numbers::pi / geometry.cutoff<double>()[axis]);
    };
    return {{width(0), width(1), width(2)}, Real(std::pow(geometry.grid_width(), 2))};
  }

  GradientFlux<Rule, Flow, Real> flux_;
  Convolution<Device, Flow> eddy_;
  Buffer<double> peaks_;
};

template <class Rule, class Device>
class GradientViscosity<Rule, Device, Channel> : public ClosureModel<Device, Channel> {
  using Real = typename Device::Real;
  using Flux = GradientFluxOnPlanes<Rule, Channel, Real>;

 public:
  GradientViscosity(Device& device, ResolvedTerm<Device, Channel>& resolved,
                    const ClosureSettings& /*settings*/)
      : ClosureModel<Device, Channel>(device, resolved),
        cells_(device.table(cells_of(device.geometry()))),
        eddy_(device, device.on_planes(Flux::inputs, this->band()),
              device.on_planes(Flux::outputs, this->band()),
              three_halves_grid(device.geometry().modes)),
        peaks_(device.template plane_buffer<double>()) {}

  void evaluate(const FieldView<Real>& /*u*/, const CaseState* states) override {
    Device& device = this->device();
    eddy_.convolve(LoadPlaneGradient<Real>{device.velocity()}, Flux{{}, cells_.data()},
                   StoreForceAndFlux<Channel, Real>{1, device.force(), {}}, peaks_.data());
    device.team_for_each_member(GradientFitOverPlanes<Rule>{
        {states, peaks_.data(), squared(device.geometry().corner()), this->fits().data()},
        device.means()});
    device.lower(this->w().view());
  }

 private:
  static std::vector<Cell<Real>> cells_of(const Geometry& geometry) {
    const double dx = std::numbers::pi / geometry.cutoff<double>()[0];
    const double dz = std::numbers::pi / geometry.cutoff<double>()[2];
    std::vector<Cell<Real>> cells;
    for (const Plane& plane : planes_of(geometry.layers, plane_count(geometry))) {
      cells.push_back({{Real(dx), Real(plane.spacing), Real(dz)},
                       Real(std::pow(dx * plane.spacing * dz, 2.0 / 3))});
    }
    return cells;
  }

  Buffer<Cell<Real>> cells_;
  Convolution<Device, Channel> eddy_;
  Buffer<double> peaks_;
};

}  // namespace mzles
