// The functors of -u . grad u between walls, on the planes.
//
// Its divergence, -du_i/dx_j du_j/dx_i, is a product too, so neither needs a transform in y. The
// products see the fluctuations only: the mean flow's terms are linear, and are added to b.
#pragma once

#include "kernels/channel/planes.hpp"
#include "kernels/terms/nonlinear_term.hpp"

namespace mzles {

/// A vector and its divergence.
inline constexpr int residual_components = 4;

template <std::size_t Count, class Mode, class Real>
MZLES_KERNEL auto read_fluctuation(const Mode& mode, const FieldView<Real>& velocity) {
  return scaled(1 - mode.inside(Band{}), read<Count>(mode, velocity));
}

/// u and any scalar.
template <class Flow, class Real>
struct LoadFromPlanes {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    if constexpr (has_scalar<Flow>) {
      return joined(read<3>(mode, velocity), read<1>(mode, velocity, scalar_on_planes));
    } else {
      return read<3>(mode, velocity);
    }
  }
};

/// Twice the flux of those.
template <class Flow>
struct PlaneFlux {
  static constexpr int inputs = Flow::components;
  static constexpr int outputs = Flow::fluxes;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& u) const {
    return Flow::flux(u, u);
  }
};

template <class Real>
struct LoadWithGradient {
  FieldView<Real> velocity;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto u = read_fluctuation<plane_components>(mode, velocity);
    const auto g = gradient_of(mode.k, u);
    return std::array{u[0], u[1], u[2], g[0], g[1], g[2], g[3], g[5], g[6], g[7], g[8]};
  }
};

/// -u . grad u, and its divergence.
struct Convection {
  static constexpr int inputs = 11;
  static constexpr int outputs = residual_components;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    const auto& [u, v, w, u_x, u_y, u_z, v_x, v_z, w_x, w_y, w_z] = in;
    const Value v_y = -u_x - w_z;
    return {-(u * u_x + v * u_y + w * u_z), -(u * v_x + v * v_y + w * v_z),
            -(u * w_x + v * w_y + w * w_z),
            2 * (u_x * w_z - v_y * v_y - u_y * v_x - u_z * w_x - v_z * w_y)};
  }
};

/// It leaves its outputs on the grid, and then u.
struct KeptConvection : Convection {
  static constexpr int keeps = outputs + 3;

  template <class Value>
  MZLES_KERNEL static std::array<Value, keeps> kept(const std::array<Value, inputs>& in,
                                                    const std::array<Value, outputs>& out) {
    return {out[0], out[1], out[2], out[3], in[0], in[1], in[2]};
  }
};

/// -U . grad u - v dU/dy
template <class Mode, class Real>
MZLES_KERNEL auto mean_flow_terms(const Mode& mode, const FieldView<Real>& velocity) {
  const auto mean = [&](int component) { return mode.mean(velocity, component, mode.layer); };
  const auto [u, v, w] = read<3>(mode, velocity);
  const auto sweep = mode.k[0] * mean(0) + mode.k[2] * mean(2);
  return std::array{times_minus_i(sweep * u) - mean(3) * v, times_minus_i(sweep * v),
                    times_minus_i(sweep * w) - mean(4) * v};
}

/// Stores b on the planes, with the terms of the mean flow, and passes the outputs on.
template <class Real>
struct StoreResolvedConvection {
  static constexpr int inputs = residual_components;
  FieldView<Real> velocity;
  FieldView<Real> b;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& outputs) const {
    write(mode, b, slice<0, 3>(outputs) + mean_flow_terms(mode, velocity));
    return outputs;
  }
};

/// Stores the whole residual, and b if it has components. Sums |u|^2 and |R(u)|^2.
template <class Real>
struct StoreConvection {
  static constexpr int inputs = residual_components;
  StoreResolvedConvection<Real> resolved;
  FieldView<Real> residual;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& whole) const {
    for (int i = 0; i < residual.components; ++i) {
      mode.write(residual, i, whole[i]);
    }
    if (resolved.b.components > 0 && mode.touches(resolved.b.band)) {
      resolved(mode, whole);
    }
    const auto u = read_fluctuation<3>(mode, resolved.velocity);
    return std::array{inner(u, u), inner(slice<0, 3>(whole), slice<0, 3>(whole))};
  }
};

/// -u . grad u alone.
struct ConvectionVector {
  static constexpr int inputs = Convection::inputs;
  static constexpr int outputs = 3;

  template <class Value>
  MZLES_KERNEL std::array<Value, outputs> operator()(const std::array<Value, inputs>& in) const {
    return slice<0, outputs>(Convection{}(in));
  }
};

/// Sums the square of a product's outputs outside a band.
struct PlaneLeak {
  static constexpr int inputs = 3;
  Band band;

  template <class Mode, class Outputs>
  MZLES_KERNEL auto operator()(const Mode& mode, const Outputs& whole) const {
    return std::array{(1 - mode.inside(band)) * inner(whole, whole)};
  }
};

/// The same for a field that is stored.
template <class Real>
struct StoredLeak {
  const Plane* planes;
  FieldView<Real> field;
  PlaneLeak leak;

  template <class Mode>
  MZLES_KERNEL auto operator()(Mode mode) const {
    typename Mode::Value sum{};
    for (; mode.layer < field.layers; ++mode.layer) {
      sum += Real(planes[mode.layer].weight) * leak(mode, read<3>(mode, field))[0];
    }
    return std::array{sum};
  }
};

}  // namespace mzles
