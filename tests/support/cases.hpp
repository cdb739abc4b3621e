// Cases for tests, and the fixture that runs a test on each back end.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "mzles/simulation.hpp"
#include "src/stepping/batch.hpp"
#include "tests/support/files.hpp"

namespace mzles {

inline constexpr Hardware one_thread{Backend::cpu, 1};

/// The CUDA back end is the real one in mzles-tests and the emulated one in mzles-tests-emulated.
class OnEachBackend : public testing::TestWithParam<Backend> {
 protected:
  void SetUp() override;
  static Hardware hardware() { return {GetParam(), 1}; }
  /// Once for the CPU, and for a GPU with the fused transforms and with cuFFT.
  static std::vector<Hardware> with_each_transform();
  static bool is_emulated();

  /// Takes a case with a fixed step to `time`. The emulated GPU is slow, so it takes over from the
  /// CPU for the last `steps` alone, and its field must then be the CPU's to round-off.
  static Batch advanced_batch(const Case& spec, double time, int steps);
};

#define MZLES_ON_EACH_BACKEND(suite)                                                \
  INSTANTIATE_TEST_SUITE_P(On, suite, testing::Values(Backend::cpu, Backend::cuda), \
                           testing::PrintToStringParamName())

inline std::ostream& operator<<(std::ostream& stream, Backend backend) {
  return stream << (backend == Backend::cuda ? "cuda" : "cpu");
}

/// Burgers, the plane or the box, by the counts of modes, with energy in every mode.
Case random_case(const std::vector<std::int64_t>& modes, const std::string& closure,
                 const std::vector<double>& length = {});

/// The two standard problems: sin x with nu = 0.005, and the vortex at Re = 1600; 16 modes an axis.
Case burgers_case(const std::string& closure, double dt);
Case taylor_green_case(const std::string& closure, double dt);

/// Two fields on which one evaluation has reference values. Their files go into the folder.
Case four_waves_case(const std::string& closure, const TemporaryFolder& folder);
Case scrambled_box_case(const std::string& closure, const TemporaryFolder& folder);

/// A channel of 5 x 2 x 3 at bulk velocity 1, with a strong disturbance.
Case channel_case(const std::vector<std::int64_t>& modes, const std::string& closure);

/// value(component, x, y, z) on the points of a complete flow in two or three dimensions.
std::vector<double> on_points(const Case::Flow& flow, int components,
                              const std::function<double(int, double, double, double)>& value);

/// The row two spacings from now, and the rate of change of any of its columns.
std::pair<Statistics, std::function<double(const std::string&)>> row_and_rates(
    Simulation& simulation, double spacing);

Batch started_batch(std::vector<Case> cases, const Hardware& hardware);
Spectrum state_of(Batch& batch);

/// The start, once it has begun to cascade.
Spectrum developed(Case spec);

std::vector<double> velocity_at(double time, const Case& spec, const Hardware& hardware);

struct Evaluation {
  Spectrum b;
  Spectrum w;
  ClosureFit fit;
  Statistics statistics;
};

Evaluation evaluate(const Case& spec, const Spectrum& u, const Hardware& hardware);

/// a + factor b, on the band of a.
Spectrum plus(Spectrum a, double factor, const Spectrum& b);

Spectrum times(double factor, const Spectrum& a);

/// <a,b>, over the band that both have.
double inner_product(const Spectrum& a, const Spectrum& b);

/// The largest difference; infinite if there is a NaN.
double distance(const Spectrum& a, const Spectrum& b);
double distance(const std::vector<double>& a, const std::vector<double>& b);

/// k^2 u
Spectrum minus_laplacian(Spectrum u, const Geometry& geometry);

/// The largest |k . u|.
double divergence(const Spectrum& u, const Geometry& geometry);

}  // namespace mzles
