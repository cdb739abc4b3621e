// Mori-Zwanzig closures for an equation that mzles does not know, from its residual alone:
//
//   du/dt = -u u_x - u_xx - u_xxxx      on a periodic line of length 32 pi
//
// It prints the energy of the resolved modes from a full simulation and from three coarse ones.
#include <cstdio>
#include <exception>
#include <mzles/memory_closure.hpp>

namespace {

using Number = std::complex<double>;
using State = std::vector<Number>;  // the coefficients of exp(i n x / 16), for n = 0, 1, ...
using Rate = std::function<State(const State& u, double time)>;

constexpr int resolved = 20;
constexpr double spacing = 1.0 / 16;

State residual(const State& u) {
  const int count = static_cast<int>(u.size());
  const auto mode = [&](int n) { return n < 0 ? std::conj(u[-n]) : u[n]; };
  State rate(u.size());
  for (int n = 0; n < count; ++n) {
    Number square = 0;
    for (int p = n - count + 1; p < count; ++p) {
      square += mode(p) * mode(n - p);
    }
    const double k = spacing * n;
    rate[n] = Number(0, -k / 2) * square + (k * k - k * k * k * k) * u[n];
  }
  return rate;
}

State plus(State a, double factor, const State& b) {
  for (std::size_t n = 0; n < a.size(); ++n) {
    a[n] += factor * b[n];
  }
  return a;
}

/// From cos(x/16) (1 + sin(x/16)), by the midpoint rule.
double resolved_energy_at(double end, int modes, double dt, const Rate& rate) {
  State u(modes);
  u[1] = 0.5;
  u[2] = {0, -0.25};
  for (int step = 0; (step + 0.5) * dt < end; ++step) {
    u = plus(u, dt, rate(plus(u, dt / 2, rate(u, step * dt)), (step + 0.5) * dt));
  }
  double energy = 0;
  for (int n = 1; n < resolved; ++n) {
    energy += std::norm(u[n]);
  }
  return energy;
}

void compare() {
  constexpr int enriched = 2 * resolved;
  std::vector<double> wavenumbers(enriched);
  for (int n = 0; n < enriched; ++n) {
    wavenumbers[n] = spacing * n;
  }
  const mzles::MemoryClosure<Number> closure(residual, wavenumbers, spacing * resolved);

  const Rate full = [](const State& u, double) { return residual(u); };
  const Rate none = [&](const State& u, double) { return closure.resolved_residual(u); };
  const Rate tau_model = [&](const State& u, double time) {
    return plus(none(u, time), 1, closure.tau_model(u, 0.6));
  };
  const Rate dynamic_tau = [&](const State& u, double time) {
    return plus(none(u, time), 1, closure.dynamic_tau(u).term);
  };
  std::puts("time,full,none,tau_model,dynamic_tau");
  for (const double time : {10, 15, 20, 30}) {
    const auto coarse = [&](const Rate& rate) {
      return resolved_energy_at(time, enriched, 0.02, rate);
    };
    std::printf("%g,%.5f,%.5f,%.5f,%.5f\n", time, resolved_energy_at(time, 64, 0.005, full),
                coarse(none), coarse(tau_model), coarse(dynamic_tau));
  }
}

}  // namespace

int main() {
  try {
    compare();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
