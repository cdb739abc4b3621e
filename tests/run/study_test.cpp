// The steps of a study from DNS to LES, and the cases that ship.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <set>

#include "mzles/error.hpp"
#include "mzles/run.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

TEST(Study, ASpinUpStopsAtTheFirstRowWhereReLambdaHasFallen) {
  const TemporaryFolder folder;
  Case spec = random_case({12, 12, 12}, "none");
  spec.time.end = 50;
  spec.time.until_re_lambda = 15;
  const RunResult result = run(spec, {folder / "run", IfUsed::refuse, one_thread});
  EXPECT_TRUE(result.finished);
  const std::vector<double> re_lambda = columns_of(folder / "run/history.csv")["re_lambda"];
  ASSERT_GT(re_lambda.size(), 2);
  EXPECT_LE(re_lambda.back(), 15);
  EXPECT_GT(re_lambda[re_lambda.size() - 2], 15);
  EXPECT_EQ(run(spec, {folder / "run", IfUsed::resume, one_thread}).steps_taken, 0);
  for (const char* file : {"run/checkpoint.h5", "run/fields/field-0000.h5"}) {
    EXPECT_EQ(Hdf5File::open(folder / file).get<double>("time"), result.progress.time);
  }
  EXPECT_FALSE(fs::exists(folder / "run/fields/field-0001.h5"));
}

TEST(Study, AFilteredDnsHasTheFilesOfAnLesAndTheReferenceEnergies) {
  const TemporaryFolder folder;
  run(load_case(MZLES_CASES "/burgers-dns.toml"), {folder / "dns", IfUsed::refuse, one_thread});
  run(load_case(MZLES_CASES "/burgers-les.toml"), {folder / "les", IfUsed::refuse, one_thread});
  auto filtered = columns_of(folder / "dns/filtered-16/history.csv");
  EXPECT_NEAR(filtered["energy"].at(20), 0.1526009, 1e-7);
  EXPECT_NEAR(filtered["energy"].at(50), 0.04148159, 1e-8);
  EXPECT_NEAR(filtered["energy"].at(150), 0.00584229, 1e-8);
  EXPECT_NEAR(filtered["sgs_dissipation"].at(10), 0.0310967, 1e-7);
  for (const auto& [name, values] : columns_of(folder / "les/history.csv")) {
    EXPECT_EQ(filtered[name].size(), values.size()) << name;
  }
  EXPECT_EQ(Hdf5File::open(folder / "dns/filtered-16/spectra.h5").shape("sgs_transfer"),
            Hdf5File::open(folder / "les/spectra.h5").shape("sgs_transfer"));
  run(burgers_case("none", 1), {folder / "dns", IfUsed::overwrite, one_thread});
  EXPECT_FALSE(fs::exists(folder / "dns/filtered-16"));
}

TEST(Study, ASnapshotCanHoldVorticityAndQ) {
  const TemporaryFolder folder;
  Case spec = taylor_green_case("none", 1);
  spec.flow.modes = {5, 6, 7};
  spec.output.extra_fields = {"vorticity", "q-criterion"};
  run(spec, {folder / "run", IfUsed::refuse, one_thread});
  const Hdf5File file = Hdf5File::open(folder / "run/fields/field-0000.h5");
  const std::array names{"vorticity_x", "vorticity_y", "vorticity_z", "q_criterion"};
  for (std::size_t field = 0; field < names.size(); ++field) {
    const auto expected = sampled(1, {7, 6, 5}, [&](int, double k, double j, double i) {
      using std::cos, std::sin, std::pow, std::numbers::pi;
      const double x = 2 * pi * i / 5;
      const double y = 2 * pi * j / 6;
      const double z = 2 * pi * k / 7;
      return std::array{
          -cos(x) * sin(y) * sin(z), -sin(x) * cos(y) * sin(z), 2 * sin(x) * sin(y) * cos(z),
          (pow(sin(x) * sin(y), 2) - pow(cos(x) * cos(y), 2)) * pow(cos(z), 2)}[field];
    });
    EXPECT_LT(distance(file.read(names[field]), expected), 1e-14) << names[field];
    EXPECT_THAT(content_of(folder / "run/fields/fields.xdmf"), testing::HasSubstr(names[field]));
  }
}

TEST(Study, ForcingNeedsEnergyToActOn) {
  Case spec = taylor_green_case("none", 1);
  spec.forcing = {1, 1.5};
  EXPECT_THAT([&] { Simulation(spec, one_thread); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("forcing.wavenumber")));
}

/// The first size in bytes after "needs " or "memory: ".
double size_in(const std::string& text) {
  const std::size_t at = std::min(text.find("needs "), text.find("memory: "));
  std::size_t length = 0;
  const std::string rest = text.substr(text.find(' ', at));
  const double size = std::stod(rest, &length);
  return size * (rest.substr(length, 3) == " GB" ? 1e9 : 1e6);
}

TEST(Study, EveryShippedCaseStatesItsMemoryAndRuns) {
  const TemporaryFolder folder;
  fs::copy(MZLES_CASES, folder / "cases");
  // In reverse, a spin-up comes before the cases that start from it.
  std::set<fs::path, std::greater<>> files;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder / "cases")) {
    if (entry.path().extension() == ".toml") {
      files.insert(entry.path());
    }
  }
  EXPECT_GE(files.size(), 15);
  for (const fs::path& file : files) {
    SCOPED_TRACE(file);
    const bool is_channel = content_of(file).find(R"(type = "channel")") != std::string::npos;
    const bool is_plane = content_of(file).find(R"(type = "plane")") != std::string::npos;
    for (const std::string precision : {"double", "single"}) {
      const Outcome small = run_program(
          folder, {MZLES_PROGRAM, "run", file, "--overwrite", "--precision", precision, "--set",
                   is_plane ? "flow.modes=32" : "flow.modes=12", "--set", "time.end=0.1", "--set",
                   is_channel ? "output.every=0.05" : "output.filtered_modes=6"});
      EXPECT_EQ(small.status, 0) << small.err;
    }
    // Too large for this machine or not, check gives the need. Without a start it is quick.
    const Outcome need = run_program(
        folder, {MZLES_PROGRAM, "check", file, "--backend", "cpu", "--threads", "2", "--set",
                 is_channel ? "initial.type=laminar" : "initial.type=rogallo"});
    EXPECT_NEAR(size_in(need.out + need.err) / size_in(content_of(file)), 1, 0.15);
  }
}

TEST(Study, TheKuramotoSivashinskyExamplesClosuresBeatNone) {
  const TemporaryFolder folder;
  ASSERT_EQ(
      run_program(folder, {fs::path(MZLES_PROGRAM).parent_path() / "kuramoto-sivashinsky"}).status,
      0);
  auto energy = columns_of(folder / "stdout");
  ASSERT_EQ(energy["time"].size(), 4);
  for (std::size_t row = 0; row < 4; ++row) {
    const auto error = [&](const char* model) {
      return std::abs(energy[model][row] - energy["full"][row]);
    };
    EXPECT_LT(error("tau_model"), 0.7 * error("none"));
    EXPECT_LT(error("dynamic_tau"), 0.7 * error("none"));
  }
}

}  // namespace
}  // namespace mzles
