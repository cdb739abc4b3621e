// Pressure and viscosity between walls, in the wall-normal velocity v and vorticity eta.
//
// With h = i kx u + i kz w, continuity is h = -Dv, and eta = i kz u - i kx w. So u and w follow
// from v and eta, and the divergence is round-off. v of one parity goes with u and w of the other:
// the two halves of a column are independent.
#pragma once

#include "kernels/channel/wall_solve.hpp"
#include "kernels/core/chebyshev.hpp"
#include "kernels/core/rounding.hpp"

namespace mzles {

/// How a solve's result goes into the field. One that gives the new field errs by about its last
/// place, and in single precision that can be more than a short step changes. There a solve may
/// give the change instead. It then leaves any slip and divergence from round-off as they are.
template <class Real>
struct Renewal {
  static constexpr bool can_add = std::is_same_v<Real, float>;

  bool adds = false;
  Rounding<Real> rounding = {};

  template <class Value>
  MZLES_KERNEL void operator()(Complex<Value>& entry, const Complex<Value>& result) const {
    put(entry, can_add && adds ? rounding.add(get(entry), result) : result);
  }
};

/// One mode of a vector field.
template <class Value>
class VectorColumn {
 public:
  template <class Mode, class Real>
  MZLES_KERNEL VectorColumn(const Mode& mode, const FieldView<Real>& field)
      : u_(mode.column(field, 0)),
        v_(mode.column(field, 1)),
        w_(mode.column(field, 2)),
        kx_(mode.k[0]),
        kz_(mode.k[2]),
        is_mean_(mode.inside(Band{})) {}

  MZLES_KERNEL auto v() const {
    return [this](Index n) { return v_[n]; };
  }

  MZLES_KERNEL auto h() const {
    return [this](Index n) { return times_i(kx_ * u_[n] + kz_ * w_[n]); };
  }

  /// At k = 0 this is u + i w, which obeys the same equation.
  MZLES_KERNEL auto eta() const {
    return [this](Index n) {
      return rotated(u_[n], is_mean_, kz_) + times_i((is_mean_ - kx_) * w_[n]);
    };
  }

  /// Sets the column from v and eta.
  template <class Real, class Team, class Eta>
  MZLES_KERNEL void assign(const Team& team, Index modes, const Column<Complex<Value>>& normal,
                           const Eta& vorticity, const Renewal<Real>& renew = {}) const {
    const Value inverse = 1 / (kx_ * kx_ + kz_ * kz_ + is_mean_);
    const auto real_if_mean = [&](const Complex<Value>& a) {
      return Complex<Value>{inverse * a.re, inverse * (1 - is_mean_) * a.im};
    };
    const auto along_walls = [&](Index n, const Complex<Value>& slope) {
      const Complex<Value> spin = vorticity(n);
      renew(u_[n], real_if_mean(times_i(kx_ * slope) + rotated_back(spin, is_mean_, kz_)));
      renew(w_[n], real_if_mean(times_i(kz_ * slope + (kx_ - is_mean_) * spin)));
    };
    for (Index parity = 0; parity < 2; ++parity) {
      differentiate<Real>(normal, modes, parity, along_walls, team);
    }
    team.for_each(modes, [&](Index n) { renew(v_[n], get(normal[n])); });
  }

 private:
  Column<Complex<Value>> u_;
  Column<Complex<Value>> v_;
  Column<Complex<Value>> w_;
  Value kx_;
  Value kz_;
  Value is_mean_;
};

/// unit - beta (D^2 - k^2)
template <class Value, class Real>
MZLES_KERNEL WallOperator<Value> helmholtz(Value k2, Real beta, Real unit = 1) {
  return {unit + beta * k2, Value{} - beta, Value{}};
}

/// (unit - beta (D^2 - k^2)) (k^2 - D^2)
template <class Value, class Real>
MZLES_KERNEL WallOperator<Value> clamped_helmholtz(Value k2, Real beta, Real unit = 1) {
  return {k2 * (unit + beta * k2), -unit - 2 * beta * k2, Value{} + beta};
}

/// Equation m of k^2 f_y + D h(f): what is left of a force once the pressure is eliminated.
template <class Equations, class Value>
MZLES_KERNEL Complex<Value> normal_source(const Equations& equations, Index m, Value k2,
                                          const VectorColumn<Value>& f) {
  return equations.apply(m, WallOperator<Value>{k2, Value{}, Value{}}, f.v()) +
         equations.slope(m, f.h());
}

/// Replaces u by the divergence-free field u+ with no slip for which
///
///   (1 - beta Laplacian) u+ + grad p = (1 + alpha Laplacian) u + impulse
///
/// For the change u+ - u, the right-hand side is (alpha + beta) Laplacian u + impulse.
template <class Real>
struct StokesSolve {
  static constexpr int spare_components = 4;

  WallEquations<Real, 2> second;
  WallEquations<Real, 4> fourth;
  FieldView<Real> spare;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team, const FieldView<Real>& u,
                               const FieldView<Real>& impulse, Real alpha, Real beta,
                               const Renewal<Real>& renew = {}) const {
    using Value = typename Mode::Value;
    const VectorColumn<Value> old(mode, u);
    const VectorColumn<Value> f(mode, impulse);
    const Value k2 = squared(mode.k);
    const auto v = mode.column(spare, 0);
    const auto eta = mode.column(spare, 1);
    const Real spread = renew.adds ? alpha + beta : alpha;
    const Real unit = renew.adds ? 0 : 1;
    team.for_each(second.count(), [&](Index m) {
      if (m < fourth.count()) {
        v[m] = fourth.apply(m, clamped_helmholtz(k2, -spread, unit), old.v()) +
               normal_source(fourth, m, k2, f);
      }
      eta[m] = second.apply(m, helmholtz(k2, -spread, unit), old.eta()) +
               second.apply(m, helmholtz(k2, Real(0)), f.eta());
    });
    solve(mode, team, old, beta, renew);
  }

  /// Replaces a force by what is left of it between the walls: its divergence-free part with no
  /// slip.
  template <class Mode, class Team>
  MZLES_KERNEL void project(const Mode& mode, const Team& team,
                            const FieldView<Real>& force) const {
    const VectorColumn<typename Mode::Value> f(mode, force);
    const auto k2 = squared(mode.k);
    team.for_each(second.count(), [&](Index m) {
      if (m < fourth.count()) {
        mode.column(spare, 0)[m] = normal_source(fourth, m, k2, f);
      }
      mode.column(spare, 1)[m] = second.apply(m, helmholtz(k2, Real(0)), f.eta());
    });
    solve(mode, team, f, Real(0), {});
  }

  /// Solves (1 - beta Laplacian) x = source(m) for the equations m, with x = 0 on the walls.
  template <class Mode, class Team, class Source>
  MZLES_KERNEL auto for_scalar(const Mode& mode, const Team& team, Real beta,
                               const Source& source) const {
    const auto x = mode.column(spare, 0);
    team.for_each(second.count(), [&](Index m) { x[m] = source(m); });
    team.for_each(2, [&](Index parity) {
      second.solve(parity, helmholtz(squared(mode.k), beta), x, mode.column(spare, 1));
    });
    return x;
  }

  /// Replaces a component by that x, with itself as the source.
  template <class Mode, class Team>
  MZLES_KERNEL void diffuse(const Mode& mode, const Team& team, const FieldView<Real>& field,
                            int component, Real beta) const {
    const auto own = mode.column(field, component);
    const auto result = for_scalar(mode, team, beta, [&](Index m) {
      return second.apply(m, helmholtz(squared(mode.k), Real(0)), [&](Index n) { return own[n]; });
    });
    team.for_each(field.layers, [&](Index n) { own[n] = result[n]; });
  }

 private:
  /// The equations for v and eta are in the first two spare components.
  template <class Mode, class Team, class Value>
  MZLES_KERNEL void solve(const Mode& mode, const Team& team, const VectorColumn<Value>& result,
                          Real beta, const Renewal<Real>& renew) const {
    const Value k2 = squared(mode.k);
    const auto v = mode.column(spare, 0);
    const auto eta = mode.column(spare, 1);
    team.for_each(4, [&](Index task) {
      if (task < 2) {
        fourth.solve(task, clamped_helmholtz(k2, beta), v, mode.column(spare, 2));
      } else {
        second.solve(task - 2, helmholtz(k2, beta), eta, mode.column(spare, 3));
      }
    });
    result.template assign<Real>(team, second.modes, v, [&](Index n) { return eta[n]; }, renew);
  }
};

template <class Real>
struct ProjectBetweenWalls {
  StokesSolve<Real> stokes;
  FieldView<Real> force;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    stokes.project(mode, team, force);
  }
};

/// Takes the divergence-free part with no flow through the walls. It may slip along them.
template <class Real>
struct RemovePressure {
  static constexpr int spare_components = 2;

  WallEquations<Real, 2> second;
  FieldView<Real> spare;
  FieldView<Real> field;

  template <class Mode, class Team>
  MZLES_KERNEL void operator()(const Mode& mode, const Team& team) const {
    using Value = typename Mode::Value;
    const VectorColumn<Value> f(mode, field);
    const Value k2 = squared(mode.k);
    const auto v = mode.column(spare, 0);
    team.for_each(second.count(), [&](Index m) { v[m] = normal_source(second, m, k2, f); });
    team.for_each(2, [&](Index parity) {
      second.solve(parity, WallOperator<Value>{k2, Value{} - 1, Value{}}, v, mode.column(spare, 1));
    });
    f.template assign<Real>(team, second.modes, v, f.eta());
  }
};

/// The tables and the room of StokesSolve, for the resolved modes.
template <class Device>
class Stokes {
  using Real = typename Device::Real;

 public:
  explicit Stokes(Device& device)
      : second_(device, device.geometry().layers),
        fourth_(device, device.geometry().layers),
        spare_(device.field(StokesSolve<Real>::spare_components, device.geometry().resolved(),
                            device.geometry().layers)) {}

  StokesSolve<Real> solve() const { return {second_.view(), fourth_.view(), spare_.view()}; }

 private:
  WallTable<Real, 2> second_;
  WallTable<Real, 4> fourth_;
  Field<Real> spare_;
};

}  // namespace mzles
