// The closures for a user's own equation.
#include "mzles/memory_closure.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "mzles/error.hpp"
#include "mzles/memory_kernel.hpp"

namespace mzles {
namespace {

using Number = std::complex<double>;
using State = std::vector<Number>;

State burgers_residual(const State& u) {
  const int count = static_cast<int>(u.size());
  const auto mode = [&](int n) { return n < 0 ? std::conj(u[-n]) : u[n]; };
  State rate(u.size());
  for (int n = 0; n < count; ++n) {
    for (int p = n - count + 1; p < count; ++p) {
      rate[n] += Number(0, -0.5 * n) * mode(p) * mode(n - p);
    }
    rate[n] -= 0.005 * n * n * u[n];
  }
  return rate;
}

TEST(MemoryClosure, ALinearSystemGivesItsKernelAtZeroLag) {
  // dx/dt = -x + 2y and dy/dt = 3x - 4y give PLQL x = 2 * 3 x.
  const MemoryClosure<double> closure(
      [](const std::vector<double>& s) {
        return std::vector{-s[0] + 2 * s[1], 3 * s[0] - 4 * s[1]};
      },
      {0, 1}, 0.5);
  const auto is = [](double x) { return testing::ElementsAre(testing::DoubleNear(x, 1e-6), 0); };
  EXPECT_THAT(closure.resolved_residual({0.5, 9}), is(-0.5));
  EXPECT_THAT(closure.plql({0.5, 9}), is(3));
  EXPECT_THAT(closure.t_model({0.5, 9}, 2, 0.25), is(1.5));
  EXPECT_THAT(closure.tau_model({0.5, 9}, 4), is(6));
  EXPECT_THAT(closure.plql({0, 0}), is(0));
}

TEST(MemoryClosure, BurgersResidualGivesTheReferenceCoefficient) {
  std::vector<double> wavenumbers(16);
  std::iota(wavenumbers.begin(), wavenumbers.end(), 0);
  const MemoryClosure<Number> closure(burgers_residual, wavenumbers, 8);
  // Minus the reference field of terms_test.cpp, which turns the sign of c.
  State u(16);
  for (const auto& [n, amplitude, phase] :
       {std::tuple{1, 1.0, 0}, {3, 0.5, 1}, {4, 0.3, 2}, {7, 0.2, 4}}) {
    u[n] = Number(0, amplitude / 2) * std::polar(1.0, 1.0 * phase);
  }
  const auto [term, tau] = closure.dynamic_tau(u);
  EXPECT_NEAR(tau, 2 * 0.06105261391891, 1e-7);
  double square = 0;
  for (const Number& value : term) {
    square += 2 * std::norm(value);
  }
  EXPECT_NEAR(square / (tau * tau / 4), 12.405689625, 1e-5);

  std::ranges::transform(u, u.begin(), std::negate{});
  EXPECT_EQ(closure.dynamic_tau(u).tau, 0);
  EXPECT_EQ(closure.dynamic_tau(State(16)).tau, 0);
}

TEST(MemoryClosure, AComplexLinearSystemGivesItsKernelAtEachLagAndItsMemoryLength) {
  // dy/dt = 3x + a y and dx/dt = 2y give K(x, s) = 6 exp(a s) x. The resolved x comes last.
  const Number a(-4, 1);
  const MemoryClosure<Number> closure(
      [a](const State& s) { return State{3.0 * s[1] + a * s[0], 2.0 * s[0]}; }, {-7, 0}, 1, {1, 2});
  const Number x(0.6, 0.8);
  const std::vector trajectory(61, State{9, x});
  const auto found = reconstruct_memory(closure, trajectory, 0.05, {.substeps = 4, .max_lag = 2.5});
  ASSERT_EQ(found.kernel.size(), 51);
  for (std::size_t lag = 0; lag < found.kernel.size(); ++lag) {
    const Number factor = 6.0 * std::exp(a * (0.05 * static_cast<double>(lag)));
    EXPECT_LT(std::abs(found.kernel[lag][1] - factor * x), 1e-6);
    EXPECT_EQ(found.kernel[lag][0], 0.0);
    EXPECT_NEAR(found.integrand[lag], 2 * factor.real(), 1e-6);
  }
  EXPECT_LT(std::abs(found.memory[1] / (-6.0 / a * x) - 1.0), 0.004);
  // Of the integral of exp(-4 s) cos s, exp(-4 s) (cos s - sin s / 4) is left: 5% at s = 0.64.
  EXPECT_DOUBLE_EQ(found.memory_length, 0.65);
  EXPECT_THROW(reconstruct_memory(closure, trajectory, 0.05, {.max_lag = 0.01}), InputError);
}

TEST(MemoryClosure, MisuseIsRefused) {
  EXPECT_THROW(MemoryClosure<Number>(burgers_residual, {0, 1}, 2), InputError);
  EXPECT_THROW(MemoryClosure<Number>(burgers_residual, {0, 1}, 1, {1}), InputError);
  const MemoryClosure<Number> closure([](const State&) { return State(3); }, {0, 1}, 1);
  EXPECT_THROW(closure.plql(State(1)), InputError);
  EXPECT_THROW(closure.plql(State(2)), InputError);
  EXPECT_THROW(MemoryClosure<Number>(burgers_residual, {0, 1}, 1).dynamic_tau(State(2), 1),
               InputError);
}

}  // namespace
}  // namespace mzles
