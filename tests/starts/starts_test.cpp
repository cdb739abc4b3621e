#include "src/starts/starts.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/flows/geometry_of.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using std::numbers::pi;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::vector<double> taylor_green_on(const Extents& points, double gradient = 0) {
  return sampled(3, points, [&](int component, double i, double j, double k) {
    const double x = 2 * pi * i / static_cast<double>(points[0]);
    const double y = 2 * pi * j / static_cast<double>(points[1]);
    const double z = 2 * pi * k / static_cast<double>(points[2]);
    const std::array u{std::sin(x) * std::cos(y) * std::cos(z),
                       -std::cos(x) * std::sin(y) * std::cos(z), 0.0};
    return u[static_cast<std::size_t>(component)] + gradient * std::cos(x + y + z);
  });
}

TEST(Starts, TheWavesAreTheirFormulas) {
  Case spec = taylor_green_case("none", 1);
  spec.flow.modes = {6, 7, 8};
  EXPECT_LT(distance(velocity_at(0, spec, one_thread), taylor_green_on({6, 7, 8})), 1e-15);
  spec.flow.length = {1, 2, 3};
  EXPECT_LT(divergence(starting_field(spec), geometry_of(spec.flow)), 1e-15);
  const auto sine =
      sampled(1, {1, 1, 16}, [](int, double, double, double i) { return std::sin(i * pi / 8); });
  EXPECT_LT(distance(velocity_at(0, burgers_case("none", 1), one_thread), sine), 1e-15);
}

TEST(Starts, RogalloHasItsEnergyAndItsSpectrum) {
  Case spec = random_case({40, 36, 33}, "none");
  spec.initial = {.type = "rogallo"};
  const Statistics row = Simulation(spec, one_thread).statistics();
  EXPECT_NEAR(row.energy, 1.5, 1e-13);
  const auto shape = [](double k) { return std::pow(k, 4) * std::exp(-2 * k * k / 25); };
  for (std::size_t k = 0; k <= 16; ++k) {
    EXPECT_NEAR(row.spectra.energy[k] / row.spectra.energy[5], shape(row.spectra.k[k]) / shape(5),
                1e-13);
  }
}

TEST(Starts, RogalloIsRealSolenoidalAndIsotropic) {
  const Case spec = random_case({32, 32, 32}, "none", {6, 7, 5});
  const Spectrum u = starting_field(spec);
  EXPECT_LT(divergence(u, geometry_of(spec.flow)), 1e-15);
  const std::vector<double> values = velocity_at(0, spec, one_thread);
  std::array<double, 3> energies{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    energies[3 * i / values.size()] += values[i] * values[i] / (2 * 32 * 32 * 32);
  }
  EXPECT_NEAR(energies[0] + energies[1] + energies[2], 0.5, 1e-13);
  EXPECT_THAT(energies, testing::Each(testing::DoubleNear(0.5 / 3, 0.015)));
}

TEST(Starts, ASeedGivesTheSameEddiesAtEveryResolution) {
  const auto eddies = [](std::int64_t modes, std::int64_t seed) {
    const Geometry geometry = geometry_of(random_case({modes, modes, modes}, "none").flow);
    return random_field(geometry, 3, seed, [](double k) { return 1 / k; }).resized({3, 3, 3});
  };
  EXPECT_EQ(distance(eddies(16, 1), eddies(25, 1)), 0);
  EXPECT_GT(distance(eddies(16, 1), eddies(16, 2)), 0.01);
}

class FileStart : public testing::Test {
 protected:
  Spectrum from(const std::string& bytes) const {
    return field_from_file({"file", folder.write("u.npy", bytes)}, spec.flow);
  }

  TemporaryFolder folder;
  Case spec = completed(taylor_green_case("none", 1));
  Spectrum vortex = starting_field(spec);
};

TEST_F(FileStart, AnArrayOfAnySizeIsResampledAndProjected) {
  EXPECT_LT(distance(from(npy_bytes("(3, 5, 6, 7)", taylor_green_on({5, 6, 7}, 0.4))), vortex),
            1e-15);
  EXPECT_LT(distance(from(npy_bytes("(3, 19, 32, 4)", taylor_green_on({19, 32, 4}))), vortex),
            1e-15);
}

TEST_F(FileStart, AnArrayMayBeSingleBigEndianOrInFortranOrder) {
  const std::vector<double> values = taylor_green_on({4, 5, 6});
  EXPECT_LT(distance(from(npy_bytes("(3, 4, 5, 6)", values, "<f4")), vortex), 1e-7);
  EXPECT_LT(distance(from(npy_bytes("(3, 4, 5, 6)", values, ">f8")), vortex), 1e-15);
  std::vector<double> transposed(values.size());
  for (std::size_t at = 0; at < values.size(); ++at) {
    transposed[at / 120 + 3 * (at / 30 % 4 + 4 * (at / 6 % 5 + 5 * (at % 6)))] = values[at];
  }
  EXPECT_LT(distance(from(npy_bytes("(3, 4, 5, 6)", transposed, "<f8", true)), vortex), 1e-15);
}

TEST_F(FileStart, ABadArrayIsRefusedWithTheReason) {
  std::vector<double> values = taylor_green_on({4, 4, 4});
  const std::string good = npy_bytes("(3, 4, 4, 4)", values);
  values[77] = NAN;
  for (const auto& [bytes, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "not a .npy array"},
           {good.substr(0, 20), "cut short"},
           {good.substr(0, good.size() - 1), "cut short"},
           {npy_bytes("(3, 99999, 99999, 99999)", values), "cut short"},
           {npy_bytes("(4, 4, 4, 3)", values), "its shape is (4, 4, 4, 3), which is no velocity"},
           {npy_bytes("()", values), "its shape is ()"},
           {npy_bytes("(3, 0, 4, 4)", values), "its shape is"},
           {npy_bytes("(3, 4, 4, 2)", values, "<c16"), "type '<c16'"},
           {npy_bytes("(3, 4, 4, 4)", values), "NaN"}}) {
    EXPECT_THAT(([&content = bytes, this] { from(content); }),
                ThrowsMessage<InputError>(testing::AllOf(HasSubstr("u.npy"), HasSubstr(message))));
  }
}

TEST_F(FileStart, ASnapshotOrCheckpointIsFilteredOrPadded) {
  const Case source = random_case({9, 12, 20}, "none");
  run(source, {folder / "run", IfUsed::refuse, one_thread});
  const Spectrum expected = starting_field(source).resized(vortex.band());
  for (const char* file : {"run/fields/field-0000.h5", "run/checkpoint.h5"}) {
    EXPECT_LT(distance(field_from_file({"file", folder / file}, spec.flow), expected), 1e-15)
        << file;
  }
  EXPECT_THAT([&] { field_from_file({"file", folder / "run/spectra.h5"}, spec.flow); },
              ThrowsMessage<InputError>(HasSubstr("name a snapshot or a checkpoint")));
  EXPECT_THAT([&] { field_from_file({"file", folder / "run/history.csv"}, spec.flow); },
              ThrowsMessage<InputError>(HasSubstr("not a .npy array or a whole HDF5 file")));
  spec.flow.length[1] = 1;
  EXPECT_THAT([&] { field_from_file({"file", folder / "run/checkpoint.h5"}, spec.flow); },
              ThrowsMessage<InputError>(HasSubstr("flow.length")));
}

}  // namespace
}  // namespace mzles
