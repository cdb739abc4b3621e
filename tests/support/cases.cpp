#include "tests/support/cases.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "src/analysis/statistics.hpp"
#include "src/case/flow.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"

namespace mzles {

void OnEachBackend::SetUp() {
  if (GetParam() == Backend::cpu) {
    return;
  }
  const Placement found = choose_backend({});
  if (found.hardware.backend != Backend::cuda) {
    GTEST_SKIP() << found.reason;
  }
}

std::vector<Hardware> OnEachBackend::with_each_transform() {
  std::vector<Hardware> kinds{hardware()};
  if (GetParam() == Backend::cuda) {
    kinds.emplace_back(hardware()).transforms = Transforms::cufft;
  }
  return kinds;
}

bool OnEachBackend::is_emulated() {
  return choose_backend(hardware()).description.find("emulated") != std::string::npos;
}

Batch OnEachBackend::advanced_batch(const Case& spec, double time, int steps) {
  Batch batch = started_batch({spec}, hardware());
  if (!is_emulated()) {
    batch.advance_to(time);
    return batch;
  }
  Batch on_cpu = started_batch({spec}, one_thread);
  on_cpu.advance_to(time - steps * spec.time.dt.value_or(0));
  batch.start_from(0, state_of(on_cpu));
  batch.set_clock(0, on_cpu.state(0).clock);
  batch.advance_to(time);
  on_cpu.advance_to(time);
  EXPECT_LT(distance(state_of(batch), state_of(on_cpu)), 1e-14);
  return batch;
}

Case random_case(const std::vector<std::int64_t>& modes, const std::string& closure,
                 const std::vector<double>& length) {
  Case spec;
  spec.flow = {std::string(periodic_flow_with(modes.size())), modes, length, 0.01};
  spec.initial.type = "rogallo";
  spec.initial.energy = 0.5;
  spec.initial.slope = 1;
  spec.initial.peak_wavenumber = static_cast<double>(std::ranges::max(modes)) / 5;
  spec.closure.type = closure;
  return completed(spec);
}

Case burgers_case(const std::string& closure, double dt) {
  Case spec;
  spec.flow = {"burgers", {16}, {}, 0.005};
  spec.initial.type = "sine";
  spec.closure.type = closure;
  if (closure == "tau-model") {
    spec.closure.tau = 0.2;
  }
  spec.time.dt = dt;
  return spec;
}

Case taylor_green_case(const std::string& closure, double dt) {
  Case spec = burgers_case(closure, dt);
  spec.flow = {"box", {16, 16, 16}, {}, 1.0 / 1600};
  spec.initial.type = "taylor-green";
  return spec;
}

Case four_waves_case(const std::string& closure, const TemporaryFolder& folder) {
  const auto values = sampled(1, {1, 1, 16}, [](int, double, double, double i) {
    const double x = i * std::numbers::pi / 8;
    return std::sin(x) + 0.5 * std::sin(3 * x + 1) + 0.3 * std::sin(4 * x + 2) +
           0.2 * std::sin(7 * x + 4);
  });
  Case spec = random_case({16}, closure);
  spec.initial = {.type = "file", .path = folder.write("waves.npy", npy_bytes("(16,)", values))};
  return spec;
}

Case scrambled_box_case(const std::string& closure, const TemporaryFolder& folder) {
  using std::numbers::pi;
  const auto values = sampled(3, {8, 12, 16}, [](int m, double i, double j, double k) {
    return std::sin(1 + m + 0.7 * i * i + 1.3 * j * k + 2.1 * k + 0.9 * m * i * j);
  });
  Case spec = random_case({8, 12, 16}, closure, {2 * pi, 4 * pi, 3 * pi});
  spec.initial = {.type = "file",
                  .path = folder.write("box.npy", npy_bytes("(3, 8, 12, 16)", values))};
  return spec;
}

Case channel_case(const std::vector<std::int64_t>& modes, const std::string& closure) {
  Case spec;
  spec.flow = {"channel", modes, {5, 2, 3}, 0.004, {}, 1};
  spec.initial.type = "turbulent";
  spec.initial.energy = 0.1;
  spec.closure.type = closure;
  spec.time.scheme = "rk3";
  return spec;
}

std::vector<double> on_points(const Case::Flow& flow, int components,
                              const std::function<double(int, double, double, double)>& value) {
  const bool is_plane = flow.modes.size() == 2;
  const auto place = [&](std::size_t axis, double i) {
    const auto count = static_cast<double>(flow.modes[axis]);
    return axis == 1 && has_walls(flow) ? -std::cos(std::numbers::pi * i / (count - 1))
                                        : flow.length[axis] * i / count;
  };
  return sampled(components, {flow.modes[0], flow.modes[1], is_plane ? 1 : flow.modes[2]},
                 [&](int component, double i, double j, double k) {
                   return value(component, place(0, i), place(1, j), is_plane ? 0 : place(2, k));
                 });
}

std::pair<Statistics, std::function<double(const std::string&)>> row_and_rates(
    Simulation& simulation, double spacing) {
  std::vector<Statistics> rows{simulation.statistics()};
  while (rows.size() < 5) {
    simulation.advance_to(simulation.time() + spacing);
    rows.push_back(simulation.statistics());
  }
  return {rows[2], [=](const std::string& name) {
            return (rows[0].column(name) - rows[4].column(name) +
                    8 * (rows[3].column(name) - rows[1].column(name))) /
                   (12 * spacing);
          }};
}

Batch started_batch(std::vector<Case> cases, const Hardware& hardware) {
  std::ranges::transform(cases, cases.begin(), completed);
  Batch batch(cases, choose_backend(hardware));
  for (std::size_t member = 0; member < cases.size(); ++member) {
    batch.start_from(static_cast<Index>(member), starting_field(cases[member]));
  }
  return batch;
}

Spectrum state_of(Batch& batch) {
  batch.engine().start_download(FieldName::state);
  return batch.engine().finish_download(FieldName::state, 0);
}

Spectrum developed(Case spec) {
  spec.closure = {};
  Batch batch = started_batch({spec}, {Backend::cpu, 1});
  batch.advance_to(0.3);
  return state_of(batch);
}

std::vector<double> velocity_at(double time, const Case& spec, const Hardware& hardware) {
  Simulation simulation(spec, hardware);
  simulation.advance_to(time);
  return simulation.velocity();
}

Evaluation evaluate(const Case& spec, const Spectrum& u, const Hardware& hardware) {
  const Case whole = completed(spec);
  Batch batch({whole}, choose_backend(hardware));
  Engine& engine = batch.engine();
  batch.start_from(0, u);
  batch.start_measuring();
  const auto download = [&](FieldName name) {
    engine.start_download(name);
    return engine.finish_download(name, 0);
  };
  const Measurement measurement = engine.finish_measuring(0);
  return {download(FieldName::b), spec.closure.type == "none" ? Spectrum{} : download(FieldName::w),
          measurement.fit, statistics_of(measurement, batch.state(0), whole)};
}

Spectrum plus(Spectrum a, double factor, const Spectrum& b) {
  const Spectrum other = b.resized(a.band(), a.layers());
  for (std::size_t i = 0; i < a.values().size(); ++i) {
    a.values()[i] = a.values()[i] + factor * other.values()[i];
  }
  return a;
}

Spectrum times(double factor, const Spectrum& a) {
  return plus(Spectrum(a.components(), a.band(), a.layers()), factor, a);
}

double inner_product(const Spectrum& a, const Spectrum& b) {
  double sum = 0;
  for_each_index(a.band(), [&](Index nx, Index ny, Index nz) {
    for (int i = 0; i < a.components() && b.band().contains(nx, ny, nz); ++i) {
      sum += (nz == 0 ? 1 : 2) * inner(a.at(i, nx, ny, nz), b.at(i, nx, ny, nz));
    }
  });
  return sum;
}

double distance(const std::vector<double>& a, const std::vector<double>& b) {
  EXPECT_EQ(a.size(), b.size());
  double largest = 0;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    largest = peak_with(largest, std::abs(a[i] - b[i]));
  }
  return largest;
}

double distance(const Spectrum& a, const Spectrum& b) {
  return distance(a.reals(), b.reals());
}

Spectrum minus_laplacian(Spectrum u, const Geometry& geometry) {
  for_each_index(u.band(), [&](Index nx, Index ny, Index nz) {
    for (int i = 0; i < u.components(); ++i) {
      u.at(i, nx, ny, nz) = squared(geometry.wavevector(nx, ny, nz)) * u.at(i, nx, ny, nz);
    }
  });
  return u;
}

double divergence(const Spectrum& u, const Geometry& geometry) {
  double largest = 0;
  for_each_index(u.band(), [&](Index nx, Index ny, Index nz) {
    const auto [kx, ky, kz] = geometry.wavevector(nx, ny, nz);
    const auto sum = kx * u.at(0, nx, ny, nz) + ky * u.at(1, nx, ny, nz) + kz * u.at(2, nx, ny, nz);
    largest = peak_with(largest, std::hypot(sum.re, sum.im));
  });
  return largest;
}

}  // namespace mzles
