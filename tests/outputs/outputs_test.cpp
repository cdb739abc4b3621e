// The declared outputs, against exact values, and on their way into every kind of record.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "src/io/hdf5_file.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

class Declared : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Declared);

/// Two waves along z with their vorticity along u, and against it.
TEST_P(Declared, EnstrophyAndHelicityAreThoseOfHelicalWaves) {
  for (const auto& [precision, speed, length] :
       {std::tuple{"double", 1.0, 1.0}, {"single", 1e5, 3e18}}) {
    Case spec = random_case({3, 4, 12}, "none");
    spec.flow.length = {length, length, 2 * std::numbers::pi * length};
    spec.initial = {.type = "taylor-green"};
    spec.output.filtered_modes = {4};
    spec.compute.precision = precision;
    Simulation simulation(spec, hardware());
    simulation.set_velocity(sampled(3, {3, 4, 12}, [unit = speed](int i, double, double, double k) {
      const double z = k * std::numbers::pi / 6;
      return unit * std::array{2 * std::sin(z) + std::cos(3 * z), 2 * std::cos(z) + std::sin(3 * z),
                               0.0}[i];
    }));
    const Statistics row = simulation.statistics();
    const double rate = speed / length;
    EXPECT_NEAR(row.column("enstrophy") / (rate * rate), (4 + 9) / 2.0, 1e-5);
    EXPECT_NEAR(row.column("helicity") / (speed * rate), 4 - 3, 1e-5);
    EXPECT_NEAR(row.filtered.at(0).column("helicity") / (speed * rate), 4, 1e-5);
  }
  EXPECT_THAT([] { Simulation(random_case({8}, "none")).statistics().column("helicity"); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("no column helicity")));
}

TEST(StoredRun, GainsTheColumnsThatItsReleaseLacked) {
  const TemporaryFolder folder;
  std::filesystem::copy(MZLES_CASES "/../tests/stored/format-1/box", folder / "run",
                        std::filesystem::copy_options::recursive);
  const std::vector<double> before = columns_of(folder / "run/history.csv")["energy"];
  const Case spec = load_case(folder / "run", {"time.end=1"});
  run(spec, {folder / "run", IfUsed::resume, one_thread});
  auto history = columns_of(folder / "run/history.csv");
  EXPECT_TRUE(std::equal(before.begin(), before.end(), history["energy"].begin()));
  EXPECT_TRUE(std::isnan(history["enstrophy"].at(before.size() - 1)));
  EXPECT_NEAR(2 * spec.flow.viscosity * history["enstrophy"].back() / history["dissipation"].back(),
              1, 1e-13);
}

TEST_P(Declared, TheEnergyBudgetOfARowCloses) {
  Case box = random_case({8, 9, 10}, "dynamic-tau");
  box.forcing = {0.3, 2.5};
  box.output.filtered_modes = {4};                 // it leaves out some of the forced modes
  Case held = channel_case({4, 65, 4}, "custom");  // the start has thin layers at the walls
  held.closure.function = [](Stage& stage) {
    std::vector<double> force = stage.velocity();
    std::ranges::for_each(force, [](double& value) { value *= -0.01; });
    stage.set_force(force);
  };
  held.flow.viscosity = 0.05;
  Case driven = held;
  driven.flow.bulk_velocity.reset();
  driven.flow.re_tau = 9;
  for (Case spec : {box, held, driven}) {
    spec.time = {.dt = 1e-3, .scheme = spec.time.scheme};
    Simulation simulation(spec, hardware());
    const auto rows_at = [&](double time) {
      simulation.advance_to(time);
      std::vector rows{simulation.statistics()};
      std::ranges::copy(std::vector(rows[0].filtered), std::back_inserter(rows));
      return rows;
    };
    const std::array rows{rows_at(0.019), rows_at(0.02), rows_at(0.021)};
    for (std::size_t level = 0; level < rows[1].size(); ++level) {
      const Statistics& now = rows[1][level];
      const double power = now.column("forcing_power");
      EXPECT_NEAR((rows[2][level].energy - rows[0][level].energy) / 0.002,
                  power - now.dissipation - now.sgs_dissipation, 1e-4 * power)
          << to_toml(spec) << level;
    }
  }
}

/// Without viscosity, the energy of the first shells changes by their flux alone.
TEST_P(Declared, TheFluxIsWhatTheShellsUpToKLose) {
  Case spec = random_case({24}, "dynamic-tau", {5});
  spec.flow.viscosity = 0;
  spec.time = {.end = 2e-4, .dt = 1e-4};
  spec.output.every = 1e-4;
  const TemporaryFolder folder;
  run(spec, {folder / "run", IfUsed::refuse, hardware()});
  const Hdf5File file = Hdf5File::open(folder / "run/spectra.h5");
  const std::vector<double> flux = file.read_rows("flux", 1, 1);
  double lost = 0;
  for (std::size_t shell = 0; shell < flux.size(); ++shell) {
    lost += (file.read_rows("energy", 0, 1)[shell] - file.read_rows("energy", 2, 1)[shell]) *
            file.read("k")[1];
    EXPECT_NEAR(flux[shell], lost / 2e-4, 1e-5);
  }
  EXPECT_GT(std::ranges::max(flux), 0.01);
}

}  // namespace
}  // namespace mzles
