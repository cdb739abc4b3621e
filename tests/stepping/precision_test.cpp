// Single precision, where it is most at risk: short steps, a mean flow and other units.
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "src/analysis/statistics.hpp"
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class Precision : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Precision);

/// Each stage takes less than half the last place of the field.
TEST_P(Precision, ShortStepsKeepTheViscousDecayOfAShearFlow) {
  for (const std::string scheme : {"rk4", "ab2"}) {
    Case spec = random_case({1, 4, 4}, "none");
    spec.flow.viscosity = 1e-4;
    spec.time = {.dt = 2e-4, .scheme = scheme};
    spec.compute.precision = "single";
    Batch batch = started_batch({spec}, hardware());
    Spectrum shear(3, geometry_of(spec.flow));
    shear.at(0, 0, 0, 1) = {0.7, 0};
    batch.start_from(0, shear);
    batch.advance_to(0.2);
    EXPECT_NEAR(std::log(shear.energy() / state_of(batch).energy()) / (2 * 1e-4 * 0.2), 1, 0.03);
  }
}

TEST_P(Precision, ShortStepsKeepAChannelsPressureGradientAndTheDecayOfAStreak) {
  for (const std::string scheme : {"rk3", "ab2"}) {
    Case spec = channel_case({1, 9, 4}, "none");
    spec.flow.viscosity = 1.0 / 2800;
    spec.time = {.dt = 1e-3, .scheme = scheme};
    spec.initial = {.type = "laminar"};
    const auto after = [&](const char* precision) {
      spec.compute.precision = precision;
      Simulation simulation(spec, hardware());
      std::vector<double> u = simulation.velocity();
      for (std::size_t point = 0; point < u.size() / 3; ++point) {
        u[point] *= std::array{1.3, 1.0, 0.7, 1.0}[point % 4];
      }
      simulation.set_velocity(u);
      const double before = simulation.statistics().fluctuation_energy;
      simulation.advance_to(is_emulated() ? 0.2 : 1);
      return std::pair(
          simulation.channel_averages().value_or(ChannelAverages{}).pressure_gradient_plus.value,
          1 - simulation.statistics().fluctuation_energy / before);
    };
    const auto [gradient, loss] = after("single");
    EXPECT_NEAR(gradient, 1, 0.005);  // in a laminar flow, it balances the shear at the walls
    EXPECT_NEAR(loss / after("double").second, 1, 0.005);
  }
}

/// Each built-in closure that the flow takes, each route to PLQL, and a channel's own keys.
std::vector<Case> with_each_closure(Case spec) {
  std::vector<Case> cases;
  for (const std::string& name : closure_names(spec.flow)) {
    spec.closure = {.type = name};
    set_required_keys(spec.closure, 0.1);
    cases.push_back(completed(spec));
  }
  spec.closure = {.type = "dynamic-tau", .derivative = "finite-difference"};
  cases.push_back(completed(spec));
  if (has_walls(spec.flow)) {
    spec.closure = {.type = "dynamic-tau",
                    .others = {{"exponent", "dynamic"}, {"mean_stress", true}}};
    cases.push_back(completed(spec));
  }
  return cases;
}

/// u(x - U t) + U
Spectrum carried(Spectrum u, const Wavevector<double>& speed, double time, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  u.for_each([&](int component, Index nx, Index ny, Index nz) {
    const Wavevector<double> k = geometry.wavevector(nx, ny, nz);
    const double angle = time * (k[0] * speed[0] + k[1] * speed[1] + k[2] * speed[2]);
    Complex<double>& value = u.at(component, nx, ny, nz);
    value = rotated_back(value, std::cos(angle), std::sin(angle));
    value.re += squared(k) == 0 ? speed[3 - u.components() + component] : 0;
  });
  return u;
}

TEST_P(Precision, AUniformFlowOnlyCarriesTheEddiesAlong) {
  std::mt19937 random(26);
  std::uniform_real_distribution<> draw(15, 25);
  for (Case flow : {random_case({24}, "none"), random_case({8, 7, 10}, "none", {5, 7, 6})}) {
    flow.initial.seed = random() % 1000;
    flow.time = {.start = 1, .end = 1.002, .dt = 2.5e-4};
    const Spectrum start = developed(flow);
    for (Case spec : with_each_closure(flow)) {
      const Wavevector<double> speed{draw(random), -draw(random), draw(random)};
      const auto drain_and_end = [&](const Spectrum& u, const Hardware& kind) {
        Batch batch({spec}, choose_backend(kind));
        batch.start_from(0, u);
        const double drain = batch_statistics(batch, spec).sgs_dissipation;
        batch.advance_to(spec.time.end);
        return std::pair(drain, state_of(batch).with_components(u.components()));
      };
      const auto [drain, end] = drain_and_end(start, one_thread);
      // A finite difference has half the digits.
      const double route = spec.closure.derivative == "finite-difference" ? 100 : 1;
      // An eddy viscosity's stress aliases, and so depends on where the eddies lie on the grid.
      const std::string& type = spec.closure.type;
      const bool aliases =
          type.ends_with("smagorinsky") || type == "vreman" || type == "wale" || type == "amd";
      for (const auto& [precision, tolerance] : {std::pair{"double", 1e-6}, {"single", 2e-4}}) {
        spec.compute.precision = precision;
        SCOPED_TRACE(to_toml(spec));
        const auto [moving_drain, moving_end] =
            drain_and_end(carried(start, speed, 0, spec.flow), hardware());
        // Leonard's stress is a small difference of two products that each hold U^2.
        const double cancelling = spec.closure.type == "dynamic-smagorinsky" ? 10 : 1;
        EXPECT_NEAR(moving_drain, drain, cancelling * route * tolerance * drain);
        EXPECT_LT(distance(moving_end, carried(end, speed, 0.002, spec.flow)),
                  aliases ? 2e-4 : std::sqrt(route) * tolerance / 20);
      }
    }
  }
}

/// The same flow, with each speed and length so many times as large.
Case in_other_units(Case spec, double speed, double length) {
  const double time = length / speed;
  const auto scale = [](std::optional<double>& value, double factor) {
    value = value ? std::optional(*value * factor) : std::nullopt;
  };
  std::ranges::for_each(spec.flow.length, [&](double& side) { side *= length; });
  spec.flow.viscosity *= speed * length;
  spec.time.start *= time;
  spec.time.end *= time;
  scale(spec.flow.bulk_velocity, speed);
  scale(spec.initial.energy, speed * speed);
  scale(spec.initial.peak_wavenumber, 1 / length);
  scale(spec.closure.tau, time);
  scale(spec.forcing.power, speed * speed / time);
  scale(spec.forcing.wavenumber, 1 / length);
  scale(spec.output.statistics_from, time);
  scale(spec.scalar.diffusivity, speed * length);
  scale(spec.scalar.source, 1 / time);
  const auto scale_all = [](std::vector<double>& values, double factor) {
    std::ranges::for_each(values, [=](double& value) { value *= factor; });
  };
  scale_all(spec.scalar.gradient, 1 / length);
  scale_all(spec.scalar.buoyancy, speed / time);
  scale_all(spec.flow.wall_velocity, speed);
  for (auto& [key, values] : spec.terms) {
    scale_all(values, key == "flow.hyperviscosity" ? std::pow(length, 4) / time
                      : key == "flow.drag"         ? 1 / time
                                                   : 1);
  }
  if (spec.closure.type == "custom") {
    spec.closure.function = [time](Stage& stage) {
      std::vector<double> force = stage.plql();
      std::ranges::transform(force, stage.velocity(), force.begin(), [&](double w, double u) {
        return 0.05 * time * w - u * stage.time() / (time * time);
      });
      stage.set_force(force);
      stage.set_stiffness(0.05 * time * stage.plql_stiffness());
    };
  }
  return spec;
}

Case with_more_physics(Case spec) {
  spec.closure = {.type = "dynamic-tau"};
  spec.scalar = {.diffusivity = 0.02, .source = 0.3, .variance = 1};
  spec.scalar.gradient = spec.scalar.buoyancy = std::vector(spec.flow.modes.size(), 0.4);
  if (has_walls(spec.flow)) {
    spec.scalar.walls = {1, -2};
    spec.flow.wall_velocity = {0.2, -0.5};
  } else {
    spec.terms = {
        {"flow.drag", {0.2}}, {"flow.hyperviscosity", {1e-3}}, {"flow.hyperviscosity_order", {2}}};
  }
  return spec;
}

/// What a run gives, back in the first units.
std::vector<double> figures_of(const Case& first, double speed, double length,
                               const Hardware& hardware) {
  const double time = length / speed;
  const Case spec = in_other_units(first, speed, length);
  Simulation simulation(spec, hardware);
  simulation.advance_to(spec.time.end);
  const Statistics row = simulation.statistics();
  const double power = speed * speed / time;
  const bool is_memory =
      row.tau > 0 ? !closure_named(spec.closure.type).has_memory : spec.closure.type == "t-model";
  const double unit_of_c = is_memory                                   ? time
                           : spec.closure.type == "spectral-viscosity" ? speed * length
                                                                       : 1;
  std::vector figures{row.energy / (speed * speed),
                      row.dissipation / power,
                      row.sgs_dissipation / power,
                      row.sgs_rms * speed / power,
                      row.spectra.transfer.at(1) / (power * length),
                      row.dt / time,
                      row.tau / time,
                      row.closure_coefficient / unit_of_c,
                      row.re_tau};
  for (const auto& [name, value] : row.closure_columns) {
    figures.push_back(name == "eddy_viscosity" ? value / (speed * length) : value);
  }
  if (spec.scalar.diffusivity) {
    figures.insert(figures.end(),
                   {row.column("scalar_variance"), row.column("scalar_tau") / time,
                    row.column("buoyancy_flux") / power, row.column("forcing_power") / power});
    for (const std::string name : {"production", "dissipation", "sgs_dissipation"}) {
      figures.push_back(row.column("scalar_" + name) * time);
    }
  }
  if (spec.flow.type == "plane") {
    for (const std::string name : {"production", "dissipation", "sgs_dissipation"}) {
      figures.push_back(row.column("enstrophy_" + name) * time * time * time);
    }
  }
  for (const Statistics& level : row.filtered) {
    figures.push_back(level.sgs_dissipation / power);
  }
  if (const auto averages = simulation.channel_averages()) {
    figures.insert(figures.end(), {averages->duration / time, averages->bulk_plus.value,
                                   averages->pressure_gradient_plus.value, averages->tau_plus.value,
                                   averages->c_over_dt.value / (is_memory ? 1 : speed),
                                   averages->profile.at(2).uu_plus});
  }
  return figures;
}

TEST_P(Precision, AChangeOfUnitsChangesNoResult) {
  std::mt19937 random(1971);
  const auto draw = [&] { return std::pow(10, std::uniform_real_distribution<>(-19, 19)(random)); };
  Case stirred = random_case({8, 7, 10}, "none", {5, 7, 6});
  stirred.forcing = {0.1, 2.0};
  stirred.output.filtered_modes = {6};
  for (Case flow : {random_case({24}, "none"), stirred, channel_case({6, 9, 6}, "none")}) {
    // A channel's mean pressure gradient must outgrow the rounding of its flow rate.
    const double shortest = has_walls(flow.flow) ? 1.1 : 1.01;
    flow.time = {.start = 1, .end = is_emulated() ? shortest : 1.2, .cfl = 0.2, .scheme = "ab2"};
    std::vector<Case> cases = with_each_closure(flow);
    cases.push_back(cases[0]);
    cases.back().closure = {.type = "custom"};
    if (flow.flow.type != "burgers") {
      cases.push_back(with_more_physics(flow));
    }
    if (flow.flow.type == "box") {
      flow.flow = random_case({12, 9}, "none", {5, 7}).flow;
      flow.forcing.type = "random";
      cases.push_back(with_more_physics(flow));
    }
    for (Case& spec : cases) {
      for (const auto& [precision, tolerance] : {std::pair{"double", 1e-9}, {"single", 1e-3}}) {
        spec.compute.precision = precision;
        const double speed = draw();
        const double length = has_walls(spec.flow) ? 1 : draw();
        SCOPED_TRACE(testing::Message() << speed << ", " << length << '\n' << to_toml(spec));
        const bool is_differenced = spec.closure.derivative == "finite-difference";
        const std::vector<double> expected = figures_of(spec, 1, 1, one_thread);
        const std::vector<double> found = figures_of(spec, speed, length, hardware());
        for (std::size_t i = 0; i < expected.size(); ++i) {
          EXPECT_NEAR(found[i], expected[i],
                      (is_differenced ? std::sqrt(tolerance) : tolerance) * std::abs(expected[i]))
              << "figure " << i;
        }
      }
    }
  }
}

}  // namespace
}  // namespace mzles
