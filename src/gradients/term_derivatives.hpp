// The tangents of b, of w and of the listed terms at a field u, and their transposes. A push takes
// a tangent forward, and a pull takes an adjoint back. Each adds to `to`.
#pragma once

#include <cmath>
#include <memory>

#include "kernels/gradients/products.hpp"
#include "src/closures/germano.hpp"
#include "src/gradients/field_algebra.hpp"
#include "src/stepping/engine.hpp"
#include "src/terms/forces.hpp"
#include "src/terms/forcing.hpp"

namespace mzles {

template <class Device, class Flow>
class TermDerivatives {
  using Real = typename Device::Real;
  using View = FieldView<Real>;
  using Product = Convolution<Device, Flow>;
  using Chain =
      ChainedConvolution<Device, Flow, TransposeAndFlux<Flow>, TransposeAndFlux<Flow>::inputs>;
  static constexpr int components = Flow::components;
  static constexpr int with_strain = components + Flow::fluxes;

 public:
  TermDerivatives(Device& device, const EngineSpec& spec, const GradientSpec& wanted)
      : device_(&device),
        algebra_(device),
        band_(device.geometry().resolved()),
        forces_(spec.terms),
        stirring_(Forcing::stirring_in(spec.terms)),
        squares_(algebra_.numbers()),
        overlaps_(algebra_.numbers()),
        slopes_(device.template buffer<Sums<2>>(device.members())) {
    if (wanted.has_tangent) {
      b_tangent_ = bilinear(band_, band_, band_);
    }
    if (wanted.has_adjoint) {
      b_transpose_ = transpose(band_, band_, band_);
    }
    if (wanted.form == ClosureForm::eddy_viscosity) {
      eddy_ = std::make_unique<Product>(device, FieldSet{2 * Flow::fluxes, band_},
                                        FieldSet{Flow::fluxes, band_},
                                        three_halves_grid(device.geometry().modes));
    } else if (wanted.form != ClosureForm::none) {
      plan_plql(wanted);
    }
    if (wanted.form == ClosureForm::germano) {
      test_ = test_band_of(device.geometry(), spec.closure);
      leak_ = device.field(components, test_ + test_);
      to_leak_ = bilinear(test_, test_, leak_.band);
      from_leak_ = transpose(leak_.band, test_, test_);
    }
  }

  /// The test filter, with the weight that Germano's identity gives each mode.
  Weight test_filter() const { return {test_, cascade}; }
  Weight forced_modes() const { return {stirring_.band(device_->geometry()), {1}, stirring_}; }

  void push_b(const View& u, const View& v, const View& to) {
    add_bilinear(*b_tangent_, u, v, {to, 1});
  }

  void pull_b(const View& u, const View& a, const View& to) {
    add_transpose(*b_transpose_, {u, band_, a}, {to, band_, 1});
  }

  void push_w(const View& u, const View& v, const View& to) {
    if (eddy_) {
      add_eddy_change(u, v, 1, to);
      return;
    }
    // 2 P B(r,v) + 2 P B(2 Q B(u,v), u)
    const View r = residual_.view();
    algebra_.clear(r);
    add_bilinear(*to_residual_, u, u, {r, 0.5, band_, 1});
    add_bilinear(*from_residual_, r, v, {to, 1});
    algebra_.clear(r);
    add_bilinear(*to_residual_, u, v, {r, 1, band_, 1});
    add_bilinear(*from_residual_, r, u, {to, 1});
  }

  /// Of factor w, or of b + factor w.
  void pull_w(const View& u, const View& a, const Factor& factor, bool with_b, const View& to) {
    if (eddy_) {
      add_eddy_change(u, a, factor, to);
      if (with_b) {
        pull_b(u, a, to);
      }
      return;
    }
    plql_transpose_->convolve(LoadWithStrain<Flow, Real>{u, band_, a}, TransposeAndFlux<Flow>{},
                              SplitTransposeAtCutoff<Flow, Real>{to, Real(with_b)},
                              CrossTransposes<Flow>{}, AddProjected<Flow, Real>{to, band_, factor},
                              nullptr, nullptr);
  }

  /// The gradient of |r'|^2, the leak out of the test filter, is 2 P' T(u', r').
  void add_leak_gradient(const View& u, const Factor& factor, const View& to) {
    const View leak = leak_.view();
    algebra_.clear(leak);
    add_bilinear(*to_leak_, u, u, {leak, 0.5, test_, 1});
    if constexpr (Flow::cascades_enstrophy) {
      algebra_.set(leak, 1, leak, Weight{leak.band, cascade});
    }
    add_transpose(*from_leak_, {u, test_, leak}, {to, test_, 2 * factor});
  }

  void push_listed(const CaseState* states, const View& u, const View& v, const View& to) {
    if constexpr (Forces::exists<components>) {
      if (forces_.is_on()) {
        device_->for_each_mode(band_, AddForces<Flow, Real>{forces_, states, v, to});
      }
    }
    add_forcing_change(states, u, v, to);
  }

  void pull_listed(const CaseState* states, const View& u, const View& a, const View& to) {
    if constexpr (Forces::exists<components>) {
      if (forces_.is_on()) {
        device_->for_each_mode(band_,
                               AddTransposedForces<Flow, Real, Forces>{forces_, states, a, to});
      }
    }
    add_forcing_change(states, u, a, to);
  }

 private:
  static constexpr std::array<double, 3> cascade{!Flow::cascades_enstrophy,
                                                 Flow::cascades_enstrophy};

  void plan_plql(const GradientSpec& wanted) {
    const Band enriched = band_ + band_;
    if (wanted.has_tangent) {
      residual_ = device_->field(components, enriched);
      to_residual_ = bilinear(band_, band_, enriched);
      from_residual_ = bilinear(enriched, band_, band_);
    }
    if (wanted.has_adjoint) {
      plql_transpose_ =
          std::make_unique<Chain>(*device_, FieldSet{with_strain, band_},
                                  FieldSet{with_strain, enriched}, FieldSet{components, band_});
    }
  }

  /// For a product of two bands, the wider first.
  std::unique_ptr<Product> bilinear(const Band& wide, const Band& narrow, const Band& out) const {
    return std::make_unique<Product>(*device_, FieldSet{2 * components, wide},
                                     FieldSet{Flow::fluxes, out},
                                     alias_free_grid(wide, narrow, out));
  }

  std::unique_ptr<Product> transpose(const Band& wide, const Band& narrow, const Band& out) const {
    return std::make_unique<Product>(*device_, FieldSet{with_strain, wide},
                                     FieldSet{components, out}, alias_free_grid(wide, narrow, out));
  }

  /// 2 B(u,v)
  static void add_bilinear(Product& product, const View& u, const View& v,
                           const AddFluxForce<Flow, Real>& store) {
    product.convolve(LoadPair<Flow, Real>{u, v}, CrossFlux<Flow>{}, store, nullptr);
  }

  static void add_transpose(Product& product, const LoadWithStrain<Flow, Real>& load,
                            const AddProjected<Flow, Real>& store) {
    product.convolve(load, StrainTimesField<Flow>{}, store, nullptr);
  }

  void add_eddy_change(const View& u, const View& v, const Factor& factor, const View& to) {
    const double width_squared = std::pow(device_->geometry().grid_width(), 2);
    eddy_->convolve(LoadStrains<Flow, Real>{u, v}, EddyFluxChange<Flow>{},
                    AddFluxForce<Flow, Real>{to, width_squared * factor}, nullptr);
  }

  void add_forcing_change(const CaseState* states, const View& u, const View& v, const View& to) {
    const bool has_given_power = stirring_.kind == ForcingKind::power;
    if (!has_given_power && stirring_.kind != ForcingKind::linear) {
      return;
    }
    if (has_given_power) {
      algebra_.set_inner(squares_, u, u, forced_modes());
      algebra_.set_inner(overlaps_, u, v, forced_modes());
    }
    device_->for_each_member(ForcingSlopes{states, stirring_, squares_.buffer.data(),
                                           overlaps_.buffer.data(), slopes_.data()});
    algebra_.add(to, {slopes_.data(), 0}, v, forced_modes());
    if (has_given_power) {
      algebra_.add(to, {slopes_.data(), 1}, u, forced_modes());
    }
  }

  Device* device_;
  FieldAlgebra<Device> algebra_;
  Band band_;
  Band test_;
  Forces forces_;
  Stirring stirring_;
  Numbers squares_;
  Numbers overlaps_;
  Buffer<Sums<2>> slopes_;
  Field<Real> residual_;
  Field<Real> leak_;
  std::unique_ptr<Product> b_tangent_;
  std::unique_ptr<Product> b_transpose_;
  std::unique_ptr<Product> eddy_;
  std::unique_ptr<Product> to_residual_;
  std::unique_ptr<Product> from_residual_;
  std::unique_ptr<Product> to_leak_;
  std::unique_ptr<Product> from_leak_;
  std::unique_ptr<Chain> plql_transpose_;
};

}  // namespace mzles
