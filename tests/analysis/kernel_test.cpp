// The memory kernel and the a priori comparison, against closed forms and direct sums.
#include <gmock/gmock.h>

#include <cmath>

#include <numbers>
#include "mzles/error.hpp"
#include "mzles/memory_kernel.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/run/apriori_run.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"
#include "tests/support/files.hpp"
#include "tests/support/plain_channel.hpp"
#include "tests/support/plain_smagorinsky.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Kernel : public OnEachBackend {
 protected:
  std::map<std::string, std::vector<double>> memory_of(const Case& spec,
                                                       std::int64_t chunk = 0) const {
    EXPECT_TRUE(reconstruct_kernel(spec, {folder / "out", IfUsed::overwrite, hardware()}, chunk));
    return columns_of(folder / "out/memory.csv");
  }

  TemporaryFolder folder;
};
MZLES_ON_EACH_BACKEND(Kernel);

Case small_burgers() {
  Case spec = burgers_case("none", 0.02);
  spec.flow = {"burgers", {48}, {}, 0.05};
  spec.time.end = 1;
  spec.output.every = 0.4;
  spec.kernel = {{6, 11}, 0.04};
  return spec;
}

/// dx/dt = -x + 2 y and dy/dt = -3 x - 4 y, from (1, 0). The memory is exactly 2 y, and its kernel
/// is -6 exp(-4 s) x.
TEST(SplitSystem, ALinearSystemsMemoryIsExactUpToTheTrapezoids) {
  const auto state_at = [](double t) {
    const double turn = std::sqrt(3.75);
    const double sine = std::exp(-2.5 * t) * std::sin(turn * t) / turn;
    return std::vector{std::exp(-2.5 * t) * std::cos(turn * t) + 1.5 * sine, -3 * sine};
  };
  const SplitSystem system{[](const std::vector<double>& s) {
                             return std::vector{-s[0] + 2 * s[1], -3 * s[0] - 4 * s[1]};
                           },
                           1, 1e-3, 4};
  std::vector<double> errors;
  for (const int count : {20, 40}) {
    const double spacing = 0.8 / count;
    std::vector<std::vector<double>> trajectory;
    double trapezoids = 0;
    for (int j = 0; j <= count; ++j) {
      trajectory.push_back(state_at(j * spacing));
      trapezoids += (j % count == 0 ? 0.5 : 1) * spacing * -6 * std::exp(-4 * (0.8 - j * spacing)) *
                    trajectory.back()[0];
    }
    const double memory = reconstruct_memory(system, trajectory, spacing).at(0);
    EXPECT_NEAR(memory, trapezoids, 1e-8);
    errors.push_back(memory - 2 * state_at(0.8)[1]);
  }
  EXPECT_NEAR(errors[0] / errors[1], 4, 0.02);
  EXPECT_THROW(reconstruct_memory(system, {}, 1), InputError);
}

TEST(SplitSystem, StepsThatAreUnstableAreRefusedBeforeTheyOverflow) {
  SplitSystem system{
      [](const std::vector<double>& s) { return std::vector{s[1], s[0] - 50 * s[1]}; }, 1};
  const std::vector<std::vector<double>> trajectory(5, {1, 0});
  for (const double spacing : {0.1, 1e9}) {
    EXPECT_THAT([&] { reconstruct_memory(system, trajectory, spacing); },
                testing::ThrowsMessage<RunError>(testing::HasSubstr("substeps = 1")));
  }
  system.substeps = 20;  // the kernel is exp(-50 s)
  EXPECT_NEAR(reconstruct_memory(system, trajectory, 0.1).at(0), 0.05 + 0.1 * std::exp(-5), 1e-5);
}

TEST_P(Kernel, AtNoLagItIsPlql) {
  for (const Case& spec :
       {random_case({25}, "none"), random_case({12, 13, 14}, "none", {5, 7, 3})}) {
    const Geometry coarse = geometry_of(spec.flow).coarsened(6);
    const auto engine = make_orthogonal_engine(spec, 6, 5, choose_backend(hardware()));
    engine->allocate();
    const Spectrum u = starting_field(spec).resized(coarse.resolved());
    engine->upload(4, u);
    engine->start(0.1);
    engine->advance(2, 5);
    const Spectrum whole = direct_bilinear(u, u, coarse, u.band() + u.band());
    const Spectrum half =
        direct_bilinear(u, plus(whole, -1, whole.resized(u.band())), coarse, u.band());
    EXPECT_LT(distance(engine->kernel(4), plus(half, 1, half)), 1e-14);
    EXPECT_GT(half.energy(), 1e-6);
  }
}

/// K(u, lag) by direct sums and the classical Runge-Kutta scheme.
Spectrum plain_kernel(const Spectrum& u, const Geometry& fine, double viscosity, int steps,
                      double dt) {
  const auto unresolved = [&](const Spectrum& f) { return plus(f, -1, f.resized(u.band())); };
  const auto tendency = [&](const Spectrum& q) {
    Spectrum rate = unresolved(direct_bilinear(u, q, fine, q.band()));
    rate.for_each([&](int i, Index nx, Index ny, Index nz) {
      rate.at(i, nx, ny, nz) =
          2.0 * rate.at(i, nx, ny, nz) -
          viscosity * squared(fine.wavevector(nx, ny, nz)) * q.at(i, nx, ny, nz);
    });
    return rate;
  };
  Spectrum q = unresolved(direct_bilinear(u, u, fine, fine.resolved()));
  for (int step = 0; step < steps; ++step) {
    const Spectrum first = tendency(q);
    const Spectrum second = tendency(plus(q, dt / 2, first));
    const Spectrum third = tendency(plus(q, dt / 2, second));
    const Spectrum fourth = tendency(plus(q, dt, third));
    q = plus(plus(q, dt / 6, plus(first, 1, fourth)), dt / 3, plus(second, 1, third));
  }
  const Spectrum half = direct_bilinear(u, q, fine, u.band());
  return plus(half, 1, half);
}

TEST_P(Kernel, ASmallBoxEqualsAPlainImplementation) {
  Case spec = random_case({8, 9, 8}, "none", {5, 7, 6});
  spec.time = {.end = 0.12, .dt = 0.01};
  spec.kernel = {{4}, 0.03, 0.09};
  const Geometry fine = geometry_of(spec.flow);
  const Band coarse = fine.coarsened(4).resolved();
  Batch batch = started_batch({spec}, {Backend::cpu, 1});
  Spectrum memory(3, coarse);
  std::vector<Spectrum> kernels;
  for (int lag = 3; lag >= 0; --lag) {
    batch.advance_to(0.12 - 0.03 * lag);
    kernels.push_back(plain_kernel(state_of(batch).resized(coarse), fine, 0.01, 3 * lag, 0.01));
    memory = plus(memory, lag % 3 == 0 ? 0.015 : 0.03, kernels.back());
  }
  const Spectrum whole = state_of(batch);
  const Spectrum u = whole.resized(coarse);
  const Spectrum exact =
      plus(direct_bilinear(whole, whole, fine, coarse), -1, direct_bilinear(u, u, fine, coarse));

  auto row = memory_of(spec);
  const double markov = inner_product(u, kernels.back());
  EXPECT_NEAR(row["transfer_reconstructed"].at(0) / inner_product(u, memory), 1, 1e-8);
  EXPECT_NEAR(row["transfer_exact"].at(0) / inner_product(u, exact), 1, 1e-11);
  EXPECT_NEAR(row["transfer_markov"].at(0) / markov, 1, 1e-11);
  EXPECT_NEAR(row["error"].at(0), std::sqrt(plus(memory, -1, exact).energy() / exact.energy()),
              1e-8);
  EXPECT_NEAR(row["stinis_coefficient"].at(0), inner_product(u, memory) / (0.12 * markov), 1e-8);
  EXPECT_NEAR(row["tau_r"].at(0), 2 * inner_product(u, exact) / markov, 1e-10);
  const Hdf5File file = Hdf5File::open(folder / "out/kernel.h5");
  ASSERT_EQ(file.shape("integrand_4"), (Shape{1, 4, 2}));
  const std::vector<double> integrand = file.read("integrand_4");
  EXPECT_NEAR((integrand[6] + integrand[7]) / inner_product(u, kernels.front()), 1, 1e-8);
}

TEST_P(Kernel, TheFiniteFormConvergesToTheLinearisedOne) {
  Case spec = small_burgers();
  spec.kernel.modes = {8};
  const auto transfer = [&](std::optional<double> epsilon) {
    spec.kernel.epsilon = epsilon;
    return memory_of(spec)["transfer_reconstructed"].back();
  };
  const double limit = transfer(std::nullopt);
  EXPECT_NEAR((transfer(1e-3) - limit) / (transfer(1e-4) - limit), 10, 0.05);
}

TEST_P(Kernel, EachKindOfTransformGivesTheCpusReconstruction) {
  Case box = small_burgers();
  box.flow = {"box", {8, 8, 9}, {}, 0.05};
  box.initial = {.type = "rogallo"};
  box.time.end = 0.1;
  box.time.dt = 0.05;
  box.kernel = {{4}, 0.05};
  for (const Case& spec : {small_burgers(), box}) {
    const auto errors = [&](const Hardware& hardware) {
      reconstruct_kernel(spec, {folder / "out", IfUsed::overwrite, hardware});
      return columns_of(folder / "out/memory.csv")["error"];
    };
    const std::vector<double> expected = errors({Backend::cpu, 2});
    for (const Hardware& kind : with_each_transform()) {
      EXPECT_LT(distance(errors(kind), expected), 1e-11);
    }
  }
}

TEST_P(Kernel, NeitherChunksNorStopsChangeABit) {
  const Case spec = small_burgers();
  EXPECT_THAT(memory_of(spec)["time"], testing::ElementsAre(0.4, 0.8, 1, 0.4, 0.8, 1));
  const std::string whole = content_of(folder / "out/memory.csv");
  memory_of(spec, 7);
  EXPECT_EQ(content_of(folder / "out/memory.csv"), whole);

  int stops = 0;
  const auto keep_going = [](const Progress& progress) { return progress.fraction < 0.6; };
  while (!reconstruct_kernel(spec,
                             {folder / "split", IfUsed::resume, hardware(),
                              stops < 2 ? keep_going : std::function<bool(const Progress&)>()},
                             5)) {
    ++stops;
  }
  EXPECT_EQ(stops, 2);
  EXPECT_EQ(content_of(folder / "split/memory.csv"), whole);
  EXPECT_EQ(Hdf5File::open(folder / "split/kernel.h5").read("integrand_11"),
            Hdf5File::open(folder / "out/kernel.h5").read("integrand_11"));
}

TEST(KernelCase, BurgersGivesTheReferenceValues) {
  const TemporaryFolder folder;
  Case spec = burgers_case("none", 1e-3);
  spec.flow.modes = {1024};
  spec.time.end = 1;
  spec.kernel = {{16}, 5e-3};
  reconstruct_kernel(spec, {folder / "out", IfUsed::refuse, {Backend::cpu, 1}});
  auto row = columns_of(folder / "out/memory.csv");
  EXPECT_NEAR(row["transfer_markov"].at(0), -0.145974, 1e-6);
  EXPECT_NEAR(row["transfer_reconstructed"].at(0), -0.0206607, 1e-7);
  EXPECT_NEAR(row["transfer_exact"].at(0), -0.0310967, 1e-7);
  EXPECT_NEAR(row["memory_length"].at(0), 0.265, 1e-12);
}

TEST(KernelCase, AResolvedFlowHasNoRatios) {
  const TemporaryFolder folder;
  Case spec = small_burgers();
  spec.flow.modes = {128};
  spec.time.end = 0.08;
  spec.kernel.modes = {4, 64};
  reconstruct_kernel(spec, {folder / "out", IfUsed::refuse, {Backend::cpu, 1}});
  auto table = columns_of(folder / "out/memory.csv");
  for (const char* column : {"tau_r", "error", "stinis_coefficient"}) {
    EXPECT_THAT(table[column], testing::ElementsAre(testing::Gt(0), testing::IsNan())) << column;
  }
  EXPECT_NEAR(table["tau_r"][0], 2 * 0.08, 0.01);  // so early, the t-model holds
}

TEST(KernelCase, WhatItCannotUseIsRefusedAtOnce) {
  Case spec = small_burgers();
  spec.kernel.modes = {25};
  spec.closure.type = "t-model";
  spec.output.every = 0.1;
  EXPECT_THAT([&] { reconstruct_kernel(spec, {"unused"}); },
              ThrowsMessage<InputError>(
                  testing::AllOf(HasSubstr("at least twice"), HasSubstr("closure.type"),
                                 HasSubstr("output.every must be a whole number"))));
}

TEST_P(Kernel, TheAprioriFiguresAreThoseOfDirectSums) {
  for (const Case& spec :
       {random_case({24}, "none"), random_case({12, 12, 13}, "none", {5, 7, 3})}) {
    run(spec, {folder / "run", IfUsed::overwrite, {Backend::cpu, 1}});
    const Geometry coarse = geometry_of(spec.flow).coarsened(8);
    const Spectrum whole = starting_field(spec);
    const Spectrum u = whole.resized(coarse.resolved());
    const Spectrum s = plus(direct_bilinear(whole, whole, coarse, u.band()), -1,
                            direct_bilinear(u, u, coarse, u.band()));
    const Spectrum b = direct_bilinear(u, u, coarse, u.band() + u.band());
    const Spectrum half_w = direct_bilinear(u, plus(b, -1, b.resized(u.band())), coarse, u.band());
    const Spectrum e = plain_smagorinsky(u, coarse, coarse.grid_width()).term;

    const AprioriFigures found =
        run_apriori({folder / "run"}, {4, 8}, {}, {folder / "out", IfUsed::overwrite, hardware()})
            .rows.at(1)
            .figures;
    EXPECT_NEAR(found.correlation_plql,
                inner_product(s, half_w) / (2 * std::sqrt(s.energy() * half_w.energy())), 1e-11);
    EXPECT_NEAR(found.correlation_smagorinsky,
                inner_product(s, e) / (2 * std::sqrt(s.energy() * e.energy())), 1e-11);
    EXPECT_NEAR(found.transfer_ratio, inner_product(u, s) / (2 * inner_product(u, half_w)), 1e-11);
    EXPECT_NEAR(found.transfer_smagorinsky, 0.17 * 0.17 * inner_product(u, e), 1e-12);
    Case model = random_case(std::vector<std::int64_t>(spec.flow.modes.size(), 8), "dynamic-tau",
                             spec.flow.length);
    EXPECT_NEAR(found.tau_dynamic, evaluate(model, u, hardware()).fit.tau, 1e-10);
  }
}

TEST_P(Kernel, AChannelsAprioriFiguresAreThoseOfDirectSums) {
  Case spec = channel_case({7, 8, 6}, "none");
  const Spectrum field = starting_field(completed(spec)).resized({3, 0, 2}, 36);
  spec.flow.modes[1] = 36;
  const plain::Channel channel(geometry_of(spec.flow));
  const Band band{1, 0, 1};
  const plain::Vector whole = plain::Channel::from(field);
  const plain::Vector u = plain::inside(whole, band);

  // s = -div(UU) + div(uu). Of its mean, the part along y is a gradient.
  plain::Vector s = plain::inside(channel.convection(whole), band);
  const plain::Vector resolved = channel.convection(u);
  for (std::size_t i = 0; i < 3; ++i) {
    for (auto& [mode, series] : s[i]) {
      series -= resolved[i].at(mode);
    }
  }
  s[1].at({0, 0}) = 0;
  const plain::Vector mean = plain::inside(s, {});
  s = channel.without_gradient(plain::outside(s, {}));
  const plain::Vector w = channel.without_gradient(
      plain::inside(channel.cross(u, plain::outside(resolved, band)), band));

  const auto engine = make_comparison_engine(with_dynamic_tau(spec), 4, choose_backend(hardware()));
  engine->allocate();
  const AprioriFigures found = figures_of(engine->compare(field));
  EXPECT_NEAR(found.transfer_exact, plain::inner(u, s) + plain::inner(u, mean), 1e-12);
  EXPECT_NEAR(found.correlation_plql,
              plain::inner(s, w) /
                  std::sqrt((plain::inner(s, s) + plain::inner(mean, mean)) * plain::inner(w, w)),
              1e-8);
}

TEST(Apriori, TheFitFindsAPowerLawAndItsScatter) {
  const auto fit = [](const std::vector<std::vector<SizedValue>>& series) {
    return fitted_exponent(series).value_or(Estimate{99, 99});
  };
  const Estimate exact = fit({{{4, 1}, {16, 0.125}, {64, 1.0 / 64}}, {{4, 8}, {16, 1}, {64, -1}}});
  EXPECT_NEAR(exact.value, -1.5, 1e-14);
  EXPECT_NEAR(exact.standard_error, 0, 1e-14);
  const double e = std::numbers::e;
  const Estimate bent = fit({{{1, 1}, {e, 1}, {e * e, e * e * e}}});  // residuals 1/2, -1, 1/2
  EXPECT_NEAR(bent.value, 1.5, 1e-14);
  EXPECT_NEAR(bent.standard_error, std::sqrt(0.75), 1e-14);
  EXPECT_EQ(fitted_exponent({{{4, 1}}, {{8, 1}}}).has_value(), false);
}

}  // namespace
}  // namespace mzles
