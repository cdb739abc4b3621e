// A channel in time: exact solutions, constraints, orders of accuracy and statistics.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/case/closure_keys.hpp"
#include "src/fields/grid_values.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/run/sample_cases.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"
#include "tests/support/plain_channel.hpp"

namespace mzles {
namespace {

using std::numbers::pi;

class ChannelFlow : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(ChannelFlow);

/// value(component, x, y, z), with x and z as phases.
Spectrum sampled_field(const Case& spec,
                       const std::function<double(int, double, double, double)>& value) {
  const Geometry geometry = geometry_of(spec.flow);
  const auto [count_x, count_y, count_z] = geometry.points();
  Spectrum field(3, geometry);
  for (int i = 0; i < 3; ++i) {
    GridValues grid{geometry.points(), false, {}};
    for (Index x = 0; x < count_x; ++x) {
      for (const double y : lobatto_points(count_y)) {
        for (Index z = 0; z < count_z; ++z) {
          grid.values.push_back(
              value(i, 2 * pi * static_cast<double>(x) / static_cast<double>(count_x), y,
                    2 * pi * static_cast<double>(z) / static_cast<double>(count_z)));
        }
      }
    }
    set_from_grid(field, i, grid);
  }
  return field;
}

Spectrum advanced(const Case& spec, const Spectrum& start, double time, const Hardware& hardware) {
  Batch batch({completed(spec)}, choose_backend(hardware));
  batch.start_from(0, start);
  batch.advance_to(time);
  return state_of(batch).with_components(3);
}

TEST_P(ChannelFlow, LaminarFlowIsExactUnderBothDrives) {
  for (const char* scheme : {"rk3", "ab2"}) {
    for (const bool holds_flow_rate : {false, true}) {
      Case spec = channel_case({4, 9, 4}, "dynamic-tau");
      spec.initial = {"laminar"};
      spec.flow.viscosity = 0.03;  // so that Re_tau = 10 and a bulk velocity of 1 are one flow
      if (!holds_flow_rate) {
        spec.flow.bulk_velocity = {};
        spec.flow.re_tau = 10;
      }
      spec.time = {.dt = 0.1, .scheme = scheme};
      Simulation simulation(spec, hardware());
      simulation.advance_to(2);
      const auto parabola = [](int i, double, double y, double) {
        return i == 0 ? 1.5 * (1 - y * y) : 0;
      };
      const Spectrum exact = sampled_field(spec, parabola);
      EXPECT_LT(distance(advanced(spec, exact, 2, hardware()), exact), 1e-14);
      const Statistics row = simulation.statistics();
      EXPECT_NEAR(row.re_tau, 10, 1e-12);
      EXPECT_NEAR(row.bulk_velocity, 1, 1e-14);
      EXPECT_NEAR(row.energy, 0.6, 1e-14);
      EXPECT_EQ(row.tau + row.fluctuation_energy, 0);

      const ChannelAverages averages = simulation.channel_averages().value_or(ChannelAverages{});
      EXPECT_NEAR(averages.pressure_gradient_plus.value, 1, 1e-12);
      ASSERT_EQ(averages.profile.size(), 8);
      for (const ProfilePoint& point : averages.profile) {
        EXPECT_NEAR(point.u_plus, point.y_plus * (1 - point.y / 2), 1e-12);
        EXPECT_NEAR(point.total_stress_plus, 1 - point.y, 1e-12);
        EXPECT_NEAR(point.uu_plus, 0, 1e-12);
      }
    }
  }
}

TEST_P(ChannelFlow, AFluidAtRestStartsAsTheSeriesSolutionSays) {
  Case spec = channel_case({1, 24, 3}, "none");
  spec.flow = {"channel", {1, 24, 3}, {}, 0.1, 10};
  spec.time.dt = 0.01;
  const Spectrum exact = sampled_field(spec, [](int i, double, double y, double) {
    double u = 5 * (1 - y * y);
    for (int n = 0; n < 30; ++n) {
      const double k = (n + 0.5) * pi;
      u -= (n % 2 == 0 ? 20 : -20) / (k * k * k) * std::cos(k * y) * std::exp(-0.1 * k * k);
    }
    return i == 0 ? u : 0;
  });
  EXPECT_LT(distance(advanced(spec, Spectrum(3, geometry_of(spec.flow)), 1, hardware()), exact),
            1e-6);
  spec.time = {.tolerance = 1e-4};
  EXPECT_LT(distance(advanced(spec, Spectrum(3, geometry_of(spec.flow)), 1, hardware()), exact),
            1e-5);
}

/// U = 1 - y^2, alpha = 1 and Re = 8000. The wave speed is from the tests of spectralDNS.
TEST_P(ChannelFlow, TheOrrSommerfeldModeGrowsAtItsRate) {
  Case spec = channel_case({3, 80, 1}, "none");
  spec.flow = {"channel", {3, 80, 1}, {}, 1.0 / 8000, {}, 2.0 / 3};
  Spectrum mode = sampled_field(spec, [](int i, double x, double y, double) {
    const double gap = 1 - y * y;
    return i == 0   ? gap + 4e-8 * y * gap * std::sin(x)
           : i == 1 ? 1e-8 * gap * gap * std::cos(x)
                    : 0;
  });
  // The other modes die away. Long steps do most of that, and shorter ones remove their error.
  for (const auto& [dt, time] : {std::pair{0.5, 300.0}, {0.125, 80.0}, {0.04, 20.0}}) {
    spec.time.dt = dt;
    mode = advanced(spec, mode, time, one_thread);
  }
  spec.time.dt = 0.02;
  const Spectrum later = advanced(spec, mode, 2, hardware());
  const auto amplitude = [](const Spectrum& u) {
    return std::complex(u.at(1, 1, 0, 0).re, u.at(1, 1, 0, 0).im);
  };
  const std::complex<double> exponent = std::log(amplitude(later) / amplitude(mode)) / 2.0;
  EXPECT_NEAR(exponent.real() / 0.002664410371, 1, 1e-4);
  EXPECT_NEAR(-exponent.imag() / 0.247075060175, 1, 1e-6);
  // The frame moves, and the wave's speed is still that against the walls.
  spec.time = {.tolerance = 1e-7};
  const auto moved =
      std::log(amplitude(advanced(spec, mode, 2, hardware())) / amplitude(mode)) / 2.0;
  EXPECT_LT(std::abs(moved - std::complex(0.002664410371, -0.247075060175)), 1e-6);
}

/// An eigenmode of v with 95 waves across the channel, and one of eta with 100.
TEST_P(ChannelFlow, StokesModesDecayExactlyOn385ChebyshevModes) {
  Case spec = channel_case({3, 385, 1}, "none");
  spec.flow = {"channel", {3, 385, 1}, {}, 1e-6, 1e-12};
  spec.time.dt = 1e-3;
  double mu = 95 * pi;
  for (int i = 0; i < 20; ++i) {
    mu = 95 * pi - std::atan(std::tanh(1) / mu);  // mu tan mu = -k tanh k
  }
  const auto at_time = [&](double time) {
    return sampled_field(spec, [&](int i, double x, double y, double) {
      const double size =
          1e-20 * std::exp(-1e-6 * (1 + std::pow(i == 2 ? 100 * pi : mu, 2)) * time);
      const double v = std::cos(mu * y) / std::cos(mu) - std::cosh(y) / std::cosh(1);
      const double slope = -mu * std::sin(mu * y) / std::cos(mu) - std::sinh(y) / std::cosh(1);
      return size * std::array{-slope * std::sin(x) / mu, v * std::cos(x) / mu,
                               std::sin(100 * pi * y) * std::cos(x)}[i];
    });
  };
  EXPECT_LT(distance(advanced(spec, at_time(0), 0.01, hardware()), at_time(0.01)), 1e-11 * 1e-20);
  EXPECT_GT(distance(at_time(0), at_time(0.01)), 1e-25);
}

TEST_P(ChannelFlow, SlipAndDivergenceStayAtRoundOff) {
  for (const Case& spec : sample_cases()) {
    if (!has_walls(spec.flow)) {
      continue;
    }
    SCOPED_TRACE(to_toml(spec));
    const plain::Channel channel(geometry_of(spec.flow));
    const plain::Vector u =
        plain::Channel::from(advanced(spec, starting_field(spec), 0.1, hardware()));
    const plain::Vector slopes{channel.derivative(u[0], 0), channel.derivative(u[1], 1),
                               channel.derivative(u[2], 2)};
    double divergence = 0;
    double slip = 0;
    for (const auto& [mode, series] : slopes[0]) {
      for (const double y : {-1.0, 1.0}) {
        divergence = peak_with(
            divergence, std::abs(plain::value_at(series + slopes[1].at(mode) + slopes[2].at(mode),
                                                 0.3 + y / 2)));
        for (std::size_t i = 0; i < u.size(); ++i) {
          const bool moves =
              i == 0 && mode[0] == 0 && mode[1] == 0 && !spec.flow.wall_velocity.empty();
          const double wall = moves ? spec.flow.wall_velocity.at(y < 0 ? 0 : 1) : 0;
          slip = peak_with(slip, std::abs(plain::value_at(u[i].at(mode), y) - wall));
        }
      }
    }
    EXPECT_LT(divergence, 1e-15);
    EXPECT_LT(slip, 1e-15);
  }
}

TEST_P(ChannelFlow, EachSchemeHasItsOrder) {
  struct Trial {
    const char* scheme;
    double viscosity;
    double order;
  };
  for (const Trial trial : {Trial{"ab2", 0.02, 2}, Trial{"rk3", 1e-9, 3}, Trial{"rk3", 0.05, 2}}) {
    Case spec = channel_case({4, 9, 4}, "finite-memory");
    spec.closure.tau = 0.5;
    spec.initial.energy = trial.viscosity > 0.03 ? 1e-4 : 0.1;
    const Spectrum start = starting_field(completed(spec));
    spec.flow.viscosity = trial.viscosity;
    const auto with_step = [&](double dt) {
      spec.time = {.dt = dt, .scheme = trial.scheme};
      return advanced(spec, start, 0.2, hardware());
    };
    const Spectrum middle = with_step(0.005);
    EXPECT_NEAR(std::log2(distance(with_step(0.01), middle) / distance(middle, with_step(0.0025))),
                trial.order, 0.1)
        << trial.scheme;
  }
}

TEST_P(ChannelFlow, TheAdaptiveStepHonoursAStiffClosure) {
  Case spec = channel_case({8, 16, 8}, "tau-model");
  spec.closure.tau = 60;
  spec.closure.pressure = true;
  Simulation adaptive(spec, hardware());
  const double energy = adaptive.statistics().fluctuation_energy;
  adaptive.advance_to(0.05);
  EXPECT_LT(adaptive.statistics().fluctuation_energy, energy);

  spec.time.dt = 0.05;  // well within the limit of advection
  Simulation fixed(spec, hardware());
  EXPECT_THROW(fixed.advance_to(2), RunError);
}

/// The sums of a run, against the fields of its steps. The mean momentum then balances exactly
/// once the flow's own acceleration is counted.
TEST_P(ChannelFlow, TheAveragesAreThoseOfTheSteps) {
  Case spec = channel_case({5, 24, 4}, "tau-model");
  spec.closure.tau = 0.2;
  spec.time = {.dt = 0.001, .scheme = "ab2"};
  spec.output.statistics_from = 0.01;
  Batch batch = started_batch({spec}, hardware());
  const double y = planes_of(24, 36)[7].y;
  std::array<double, 4> stresses{};
  std::array<double, 2> means{};
  for (int step = 10; step < 60; ++step) {
    batch.advance_to(0.001 * step);
    const plain::Vector u = plain::Channel::from(state_of(batch));
    for (const int side : {0, 1}) {
      for (const auto& [mode, series] : u[0]) {
        const auto at = [&, k = mode](int i) {
          return plain::value_at(u[i].at(k), side == 0 ? y : -y);
        };
        const std::array terms{std::norm(at(0)), std::norm(at(1)), std::norm(at(2)),
                               (side == 0 ? 1 : -1) * (at(0) * std::conj(at(1))).real()};
        std::ranges::transform(stresses, terms, stresses.begin(),
                               [](double sum, double term) { return sum + term / 100; });
      }
      means[side] += plain::value_at(u[0].at({0, 0}), side == 0 ? y : -y).real() / 50;
    }
  }
  batch.advance_to(0.06);
  batch.engine().start_sums_download();
  const auto averages =
      averages_of(batch.engine().finish_sums_download(0), spec).value_or(ChannelAverages{});
  ASSERT_NEAR(averages.duration, 0.05, 1e-15);
  const ProfilePoint& point = averages.profile.at(7);
  const double friction = averages.re_tau.value * 0.004;
  EXPECT_NEAR(point.u_plus * friction, (means[0] + means[1]) / 2, 1e-13);
  EXPECT_NEAR(point.uu_plus * friction * friction,
              stresses[0] - (means[0] * means[0] + means[1] * means[1]) / 2, 1e-13);
  EXPECT_NEAR(point.vv_plus * friction * friction, stresses[1], 1e-13);
  EXPECT_NEAR(point.uv_plus * friction * friction, stresses[3], 1e-13);
  EXPECT_NEAR(averages.tau_plus.value, 0.2 * friction * friction / 0.004, 1e-12);
  EXPECT_NEAR(averages.c_over_dt.value, 100, 1e-9);
  const auto row = averages.streamwise.stresses[2].begin() + 7L * 3;
  EXPECT_NEAR(std::accumulate(row, row + 3, 0.0), point.ww_plus, 1e-12);
}

TEST_P(ChannelFlow, TheMeanMomentumBalances) {
  Case spec = channel_case({5, 40, 4}, "smagorinsky");
  spec.closure.coefficient = 1;
  spec.time = {.dt = 0.0005, .scheme = "ab2"};
  const Spectrum start = [&] {
    Case smooth = spec;
    smooth.flow.modes[1] = 8;
    smooth.flow.viscosity = spec.flow.viscosity = 0.05;
    return starting_field(completed(smooth)).resized({2, 0, 1}, 40);
  }();
  const Spectrum first = advanced(spec, start, 0.1, {Backend::cpu, 1});
  Batch batch({completed(spec)}, choose_backend(hardware()));
  batch.start_from(0, first);
  batch.advance_to(0.02);
  batch.engine().start_sums_download();
  const auto averages =
      averages_of(batch.engine().finish_sums_download(0), spec).value_or(ChannelAverages{});
  const plain::Series change = plain::Channel::from(state_of(batch))[0].at({0, 0}) -
                               plain::Channel::from(first)[0].at({0, 0});
  const double stress = std::pow(averages.re_tau.value * 0.05, 2);
  double largest_closure = 0;
  for (const ProfilePoint& point : averages.profile) {
    double gained = 0;  // between this height and its mirror image
    for (int i = 0; i < 400; ++i) {
      gained +=
          plain::value_at(change, (1 - point.y) * (i - 199.5) / 200).real() * (1 - point.y) / 400;
    }
    EXPECT_NEAR(point.total_stress_plus,
                averages.pressure_gradient_plus.value * (1 - point.y) - gained / 0.02 / stress,
                1e-3);
    largest_closure = std::max(largest_closure, std::abs(point.closure_stress_plus));
  }
  EXPECT_GT(largest_closure, 5e-3);
  EXPECT_NEAR(averages.pressure_gradient_plus.value + averages.closure_force_plus.value, 1, 1e-3);
}

TEST(ChannelStatistics, AClosureThatActsOnceAStepDoesNotBiasThem) {
  Case spec = channel_case({6, 17, 6}, "smagorinsky");
  spec.closure.coefficient = 0.6;
  spec.time.dt = 0.01;
  const auto averages_with = [&](const std::string& update) {
    spec.closure.update = update;
    Simulation simulation(spec, one_thread);
    simulation.advance_to(1);
    return simulation.channel_averages().value_or(ChannelAverages{});
  };
  const ChannelAverages staged = averages_with("stage");
  const ChannelAverages split = averages_with("step");
  for (std::size_t j = 2; j < staged.profile.size(); ++j) {
    EXPECT_NEAR(split.profile[j].uu_plus / staged.profile[j].uu_plus, 1, 0.01) << j;
    EXPECT_NEAR(split.profile[j].closure_stress_plus, staged.profile[j].closure_stress_plus, 0.01);
  }
}

TEST(ChannelStatistics, TheStandardErrorCoversCorrelatedBatches) {
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  for (const double correlation : {0.0, 0.5}) {
    double squared_means = 0;
    double squared_errors = 0;
    for (int trial = 0; trial < 2000; ++trial) {
      std::vector<double> series{normal(random)};
      while (series.size() < 30) {
        series.push_back(correlation * series.back() +
                         std::sqrt(1 - correlation * correlation) * normal(random));
      }
      squared_means += std::pow(std::accumulate(series.begin(), series.end(), 0.0) / 30, 2);
      squared_errors += std::pow(standard_error(series, std::vector(30, 1.0)), 2);
    }
    EXPECT_NEAR(std::sqrt(squared_errors / squared_means), 1, 0.12) << correlation;
  }
}

TEST(ChannelFiles, EachKindOfFileStartsAFinerOrCoarserRun) {
  const TemporaryFolder folder;
  Case spec = channel_case({6, 12, 5}, "none");
  spec.output.extra_fields = {"vorticity"};
  const Spectrum field = starting_field(completed(spec));
  run(spec, {folder / "run"});
  folder.write("u.npy", npy_bytes("(3, 6, 12, 5)", Simulation(spec).velocity()));
  for (const char* name : {"u.npy", "run/checkpoint.h5", "run/fields/field-0000.h5"}) {
    for (const auto& modes : {std::vector<std::int64_t>{8, 21, 9}, {4, 12, 3}}) {
      Case other = channel_case(modes, "none");
      other.initial = {"file", folder / name};
      EXPECT_LT(distance(starting_field(completed(other)),
                         field.resized(geometry_of(other.flow).resolved(), modes[1])),
                1e-14)
          << name;
    }
  }
  const Hdf5File snapshot = Hdf5File::open(folder / "run/fields/field-0000.h5");
  const double y = snapshot.read("y").at(2);
  EXPECT_NEAR(y, -std::cos(2 * pi / 11), 1e-15);
  const plain::Vector curl =
      plain::Channel(geometry_of(spec.flow)).curl(plain::Channel::from(field));
  double at_origin = 0;
  for (const auto& [mode, series] : curl[2]) {
    at_origin += plain::value_at(series, y).real();
  }
  EXPECT_NEAR(snapshot.read("vorticity_z").at(2UL * 6), at_origin, 1e-12);
}

TEST(ChannelFiles, StatisticsCanStartAgainButNotInThePast) {
  const TemporaryFolder folder;
  Case spec = channel_case({4, 9, 4}, "none");
  spec.time = {.end = 0.2, .dt = 0.01, .scheme = "ab2"};
  run(spec, {folder / "run"});
  spec.time.end = 0.5;
  spec.output.statistics_from = 0.1;
  EXPECT_THAT([&] { run(spec, {folder / "run", IfUsed::resume}); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("raise it to 0.2 or more")));
  spec.output.statistics_from = 0.4;
  run(spec, {folder / "run", IfUsed::resume});
  EXPECT_NEAR(columns_of(folder / "run/averages.csv").at("duration").at(0), 0.1, 1e-12);
}

}  // namespace
}  // namespace mzles
