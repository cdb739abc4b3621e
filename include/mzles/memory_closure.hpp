// The t-, tau- and dynamic-tau models for an equation of your own, d(phi)/dt = R(phi).
//
// All that is needed is the residual R on an enriched set of modes: for a quadratic R, up to twice
// the cutoff, free of aliasing. It runs on the host. examples/kuramoto_sivashinsky.cpp uses it.
#pragma once

#include <complex>
#include <functional>
#include <vector>

namespace mzles {

/// Scalar is double or std::complex<double>.
template <class Scalar>
class MemoryClosure {
 public:
  using State = std::vector<Scalar>;
  using Residual = std::function<State(const State&)>;

  /// Entry i is resolved if |wavenumbers[i]| < cutoff. It counts in inner products with
  /// weights[i], or 1 if there are none.
  MemoryClosure(Residual residual, std::vector<double> wavenumbers, double cutoff,
                std::vector<double> weights = {});

  /// States have an entry for every mode. The unresolved ones are ignored going in, and zero
  /// coming out. This is P R(u), to which a model's term is added.
  State resolved_residual(const State& u) const;

  /// R(phi) - R(P phi), the right-hand side of the orthogonal ODE, on all modes.
  State orthogonal_tendency(const State& phi) const;

  /// P [R(u + eps R(u)) - R(u + eps P R(u))] / eps
  State plql(const State& u) const;

  State t_model(const State& u, double time, double coefficient = 1) const;
  State tau_model(const State& u, double tau) const;

  struct Dynamic {
    State term;
    double tau = 0;  // 0 where the procedure gives noise or a negative length
  };
  Dynamic dynamic_tau(const State& u, double test_ratio = 2, double exponent = 1.5) const;

  /// P, R and the weighted inner product.
  State resolved_part(const State& state) const { return filtered(state, cutoff_); }
  State residual(const State& state) const;
  double inner(const State& a, const State& b) const;

 private:
  /// The model whose cutoff is `cutoff`.
  struct Level {
    State u;
    State residual;  // on all modes
    State plql;
  };

  State orthogonal_tendency(const State& phi, double cutoff) const;
  Level level(const State& u, double cutoff) const;
  State filtered(State state, double cutoff) const;

  Residual residual_;
  std::vector<double> wavenumbers_;
  double cutoff_;
  std::vector<double> weights_;
};

}  // namespace mzles
