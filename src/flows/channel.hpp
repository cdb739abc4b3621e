// Incompressible Navier-Stokes between walls at y = -1 and 1, periodic in x and z:
//
//   du/dt = -div(uu) - grad p + nu Laplacian u + drive      u = 0 at the walls
//
// The layers of a stepped field are its Chebyshev coefficients.
#pragma once

#include <string_view>
#include <type_traits>

#include "kernels/channel/planes.hpp"
#include "kernels/core/convolve.hpp"
#include "kernels/core/linear_operator.hpp"
#include "src/case/flow_declaration.hpp"
#include "src/flows/box.hpp"

namespace mzles {

/// With one scalar, or none.
template <int Scalars>
struct ChannelFlow {
  /// The flow in a box whose fluxes are laid out alike.
  using Alike = std::conditional_t<Scalars == 0, Box, Carrying<Box>>;
  static constexpr std::string_view name = "channel";
  static constexpr bool is_line = false;
  static constexpr bool spans_ranks = false;
  static constexpr int velocities = 3;
  static constexpr int components = velocities + Scalars;
  static constexpr int fluxes = Alike::fluxes;
  static constexpr bool cascades_enstrophy = false;

  static FlowDeclaration declaration() {
    return {.name = name,
            .bilinear = name,
            .axes = 3,
            .fields = {{.name = "velocity",
                        .components = velocities,
                        .linear = viscous_diffusion,
                        .boundary = Boundary::no_slip}},
            .starts = {"turbulent", "laminar", "file"},
            .scheme = "rk3",
            .tolerance = {},
            .needs_viscosity = true,
            .takes_scalar = true};
  }

  /// The box's flux, with y as the axis whose entry goes into the pressure, and so as the last.
  template <class Value>
  MZLES_KERNEL static std::array<Value, fluxes> flux(const std::array<Value, components>& a,
                                                     const std::array<Value, components>& b) {
    const auto y_last = [](std::array<Value, components> s) {
      const Value along_y = s[1];
      s[1] = s[2];
      s[2] = along_y;
      return s;
    };
    return Alike::flux(y_last(a), y_last(b));
  }

  template <class Value>
  MZLES_KERNEL static auto force(const Wavevector<Value>& k,
                                 const Coefficients<Value, fluxes>& flux) {
    if constexpr (Scalars == 0) {
      return force_of(k, flux);
    } else {
      return joined(force_of(k, slice<0, Box::fluxes>(flux)),
                    scalar_force_of(k, slice<Box::fluxes, 3>(flux)));
    }
  }

  /// Twice the rate of strain, with its entries laid out like a flux.
  template <class Entry>
  MZLES_KERNEL static std::array<Entry, Box::fluxes> strain(const std::array<Entry, 9>& gradient) {
    const auto& [u_x, u_y, u_z, v_x, v_y, v_z, w_x, w_y, w_z] = gradient;
    return Box::strain(std::array{u_x, u_z, u_y, w_x, w_z, w_y, v_x, v_z, v_y});
  }
};

using Channel = ChannelFlow<0>;

template <>
struct ScalarFormOf<Channel> {
  using Type = ChannelFlow<1>;
};

/// The planes on which products are formed: 3/2 of the Chebyshev modes, or a few more.
inline Index plane_count(const Geometry& geometry) {
  return three_halves_grid(geometry.points())[1];
}

/// A back end, with the way from the Chebyshev series to the planes and back.
template <class Backend>
class ChannelDevice : public Backend {
 public:
  using Real = typename Backend::Real;
  using ChebyshevTransform = typename Backend::ChebyshevTransform;

  /// For work on the velocity alone, whose kernels then serve with a scalar too.
  using ForVelocity = ChannelDevice;

  struct ScalarCount {
    int count;
  };

  /// From what the back end is made of.
  template <class... Parts>
  explicit ChannelDevice(const Parts&... parts) : ChannelDevice(ScalarCount{0}, parts...) {}

  template <class... Parts>
  explicit ChannelDevice(const ScalarCount& scalars, const Parts&... parts)
      : Backend(parts...),
        band_(this->geometry().resolved()),
        count_(mzles::plane_count(this->geometry())),
        planes_(this->table(planes_of(this->geometry().layers, count_))),
        series_(this->field(plane_components + 2 * scalars.count, band_, this->geometry().layers)),
        velocity_(plane_field(series_.components, band_)),
        force_(plane_field(series_.components, band_)),
        with_slopes_(*this, {series_.components, band_, series_.layers}, count_),
        vectors_(*this, {3 + scalars.count, band_, series_.layers}, count_) {}

  Index plane_count() const { return count_; }
  const Plane* planes() const { return planes_.data(); }
  PlaneMeans means() const { return {planes(), count_}; }

  FieldSet on_planes(int count, const Band& band) const { return {count, band, count_}; }
  Field<Real> plane_field(int components, const Band& band) {
    return this->field(components, band, count_);
  }

  /// An entry for each plane of each member.
  template <class T>
  Buffer<T> plane_buffer() {
    return this->template buffer<T>(this->members() * count_);
  }

  template <class Product>
  WithLocalRate<Product, Real> with_rate() const {
    return {{}, {planes(), this->geometry().template cutoff<Real>()}};
  }

  /// Puts u on the planes, where the closures and the statistics find it.
  void lift(const FieldView<Real>& u) {
    this->team_for_each_column(band_, CopyWithSlopes<Real>{u, series_.view()});
    with_slopes_.to_planes(series_.view(), velocity());
  }
  FieldView<Real> velocity() const { return velocity_.view(); }

  /// Where a closure leaves a force for lower(), which turns it into a Chebyshev series.
  FieldView<Real> force() const { return force_.view(); }
  void lower(const FieldView<Real>& term) {
    with_slopes_.to_series(force(), series_.view());
    this->team_for_each_column(band_, AddSlopes<Real>{series_.view(), term});
  }

  /// For resolved vector fields, with the scalar if there is one.
  const ChebyshevTransform& vectors() const { return vectors_; }

 private:
  Band band_;
  Index count_;
  Buffer<Plane> planes_;
  Field<Real> series_;
  Field<Real> velocity_;
  Field<Real> force_;
  ChebyshevTransform with_slopes_;
  ChebyshevTransform vectors_;
};

template <class Backend>
struct ScalarChannelDevice : ChannelDevice<Backend> {
  template <class... Parts>
  explicit ScalarChannelDevice(const Parts&... parts)
      : ChannelDevice<Backend>(typename ChannelDevice<Backend>::ScalarCount{1}, parts...) {}
};

}  // namespace mzles
