#include "mzles/memory_closure.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/core/case_state.hpp"
#include "kernels/terms/finite_difference.hpp"
#include "mzles/error.hpp"
#include "src/analysis/host_state.hpp"

namespace mzles {
namespace {

void require_size(const char* what, std::size_t size, std::size_t modes) {
  if (size != modes) {
    throw InputError(fmt::format("{} has {} entries; give one for each of the {} wavenumbers", what,
                                 size, modes));
  }
}

}  // namespace

template <class Scalar>
MemoryClosure<Scalar>::MemoryClosure(Residual residual, std::vector<double> wavenumbers,
                                     double cutoff, std::vector<double> weights)
    : residual_(std::move(residual)),
      wavenumbers_(std::move(wavenumbers)),
      cutoff_(cutoff),
      weights_(std::move(weights)) {
  if (weights_.empty()) {
    weights_.assign(wavenumbers_.size(), 1);
  }
  require_size("the list of weights", weights_.size(), wavenumbers_.size());
  const auto resolved =
      std::ranges::count_if(wavenumbers_, [&](double k) { return std::abs(k) < cutoff; });
  if (resolved == 0 || resolved == std::ssize(wavenumbers_)) {
    throw InputError(fmt::format("give wavenumbers on both sides of the cutoff, {}", cutoff));
  }
}

template <class Scalar>
auto MemoryClosure<Scalar>::filtered(State state, double cutoff) const -> State {
  require_size("the state", state.size(), wavenumbers_.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    state[i] = std::abs(wavenumbers_[i]) < cutoff ? state[i] : Scalar{};
  }
  return state;
}

template <class Scalar>
auto MemoryClosure<Scalar>::residual(const State& state) const -> State {
  State result = residual_(state);
  require_size("the residual", result.size(), wavenumbers_.size());
  return result;
}

template <class Scalar>
double MemoryClosure<Scalar>::inner(const State& a, const State& b) const {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    sum += weights_[i] * std::real(std::conj(a[i]) * b[i]);
  }
  return sum;
}

template <class Scalar>
auto MemoryClosure<Scalar>::orthogonal_tendency(const State& phi, double cutoff) const -> State {
  return shifted(residual(phi), -1, residual(filtered(phi, cutoff)));
}

template <class Scalar>
auto MemoryClosure<Scalar>::orthogonal_tendency(const State& phi) const -> State {
  return orthogonal_tendency(phi, cutoff_);
}

template <class Scalar>
auto MemoryClosure<Scalar>::level(const State& u, double cutoff) const -> Level {
  const State kept = filtered(u, cutoff);
  const State whole = residual(kept);
  const double square = inner(kept, kept);
  // At u = 0 only a forcing drives the flow, and the state has no size to go by.
  const double step = difference_step<double>(square > 0 ? square : 1, inner(whole, whole));
  const State change = orthogonal_tendency(shifted(kept, step, whole), cutoff);
  return {kept, whole, scaled_state(1 / step, filtered(change, cutoff))};
}

template <class Scalar>
auto MemoryClosure<Scalar>::resolved_residual(const State& u) const -> State {
  return filtered(residual(filtered(u, cutoff_)), cutoff_);
}

template <class Scalar>
auto MemoryClosure<Scalar>::plql(const State& u) const -> State {
  return level(u, cutoff_).plql;
}

template <class Scalar>
auto MemoryClosure<Scalar>::t_model(const State& u, double time, double coefficient) const
    -> State {
  return scaled_state(coefficient * time, plql(u));
}

template <class Scalar>
auto MemoryClosure<Scalar>::tau_model(const State& u, double tau) const -> State {
  return scaled_state(tau / 2, plql(u));
}

// Germano's identity for the energy of u', with the test level's term formed in full, since a
// general equation conserves nothing: <u', R(u') - R(u)> = c <u', w - ratio^exponent w'>.
template <class Scalar>
auto MemoryClosure<Scalar>::dynamic_tau(const State& u, double test_ratio, double exponent) const
    -> Dynamic {
  if (std::isnan(test_ratio) || test_ratio <= 1) {
    throw InputError(fmt::format("test_ratio must be above 1, not {}", test_ratio));
  }
  const Level grid = level(u, cutoff_);
  const Level test = level(u, cutoff_ / test_ratio);
  const double c =
      dynamic_fit(inner(test.u, shifted(test.residual, -1, grid.residual)),
                  inner(test.u, shifted(grid.plql, -std::pow(test_ratio, exponent), test.plql)),
                  difference_noise<double>() * inner(grid.residual, grid.residual))
          .coefficient;
  return {scaled_state(c, grid.plql), 2 * c};
}

template class MemoryClosure<double>;
template class MemoryClosure<std::complex<double>>;

}  // namespace mzles
