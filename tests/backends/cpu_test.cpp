// What only the CPU back end promises.
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <new>

#include "kernels/cpu/simd.hpp"
#include "src/analysis/statistics.hpp"
#include "src/case/flow.hpp"
#include "src/run/memory_plan.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"

namespace {
std::atomic<long> allocations = 0;
}

[[gnu::noinline]] void* operator new(std::size_t bytes) {
  ++allocations;
  void* memory = std::malloc(bytes > 0 ? bytes : 1);
  return memory != nullptr ? memory : throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept {
  std::free(memory);
}
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*bytes*/) noexcept {
  std::free(memory);
}

namespace mzles {
namespace {

/// Large enough that every loop is shared among threads.
std::vector<Case> threaded_cases() {
  std::vector<Case> cases = sample_cases();
  std::erase_if(cases, [](const Case& spec) {
    return spec.flow.modes.size() == 1 || spec.time.scheme == "rk4";
  });
  for (Case& spec : cases) {
    spec.flow.modes = {40, 33, 36};
    if (has_walls(spec.flow)) {
      spec.flow.modes = {24, 33, 20};
    } else {
      spec.flow.modes.resize(spec.flow.length.size());
      spec.initial.peak_wavenumber = 8;
    }
  }
  return cases;
}

TEST(Cpu, AnyThreadCountGivesTheSameBits) {
  for (Case spec : threaded_cases()) {
    const Spectrum start = starting_field(spec);
    for (const char* precision : {"double", "single"}) {
      spec.compute.precision = precision;
      const auto outcome = [&](int threads) {
        Batch batch({completed(spec)}, choose_backend({Backend::cpu, threads}));
        batch.engine().spare_a_core(threads == 5);
        batch.start_from(0, start);
        batch.advance_to(1e-3);
        if (spec.time.scheme == "ab2") {
          batch.advance_to(2e-3);  // the first step was a Runge-Kutta one
        }
        const Spectrum state = state_of(batch);
        const double* first = &state.values().data()->re;
        return std::tuple(std::vector(first, first + 2 * state.values().size()),
                          batch.state(0).clock.allowed_dt,
                          batch_statistics(batch, spec).spectra.sgs_transfer);
      };
      const auto on_one = outcome(1);
      EXPECT_TRUE(outcome(2) == on_one) << to_toml(spec);
      EXPECT_TRUE(outcome(5) == on_one) << to_toml(spec);
    }
  }
}

TEST(Cpu, AStepAllocatesNothing) {
  std::vector<Case> cases = sample_cases();
  cases.push_back(threaded_cases().back());
  for (const Case& spec : cases) {
    const long at_first = allocations;
    Simulation simulation(spec, {Backend::cpu, 2});
    const long before = allocations;
    simulation.advance_to(0.03);
    EXPECT_EQ(allocations, before) << to_toml(spec);
    EXPECT_GT(before, at_first) << "allocations are not being counted";
  }
}

template <class Real>
void expect_accurate_decay() {
  for (int step = 0; step < 400; ++step) {
    const double sign = step < 290 && step % 2 == 1 ? 1 : -1;  // a stage's growth is small
    const auto x = static_cast<Real>(sign * 1e-12 * std::pow(1.1, step));
    const Real value = exp_minus_one(cpu::Vector<Real>{} + x, cpu::Vector<Real>{} + std::abs(x))[0];
    EXPECT_NEAR(value / std::expm1(static_cast<double>(x)), 1,
                3 * std::numeric_limits<Real>::epsilon())
        << x;
  }
}

TEST(Cpu, TheVectorExponentialIsAccurate) {
  expect_accurate_decay<double>();
  expect_accurate_decay<float>();
}

TEST(Cpu, ADnsWith342CubedModesFitsIn8GB) {
  const Case spec = random_case({342, 342, 342}, "none");
  const Placement placement = choose_backend({Backend::cpu, 2});
  const std::size_t need = need_of(*make_engine(spec, 1, placement), spec, 1, placement).host;
  EXPECT_LT(need, 8e9);
  EXPECT_GT(need, 3 * 3 * 341.0 * 341 * 171 * 16) << "u, q and b alone take that";
}

}  // namespace
}  // namespace mzles
