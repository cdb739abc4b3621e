// Seeded random sizes, lengths, closures, schemes and split points.
#include <random>

#include "mzles/run.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/flow.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/records/checkpoint.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

class Property : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Property);

Case drawn_case(std::mt19937& random) {
  const auto size = [&](int least, int most) {
    return std::int64_t{least} + static_cast<std::int64_t>(random() % (most - least + 1));
  };
  const auto length = [&] { return static_cast<double>(size(20, 90)) / 10; };
  const std::string flow = flow_names().at(random() % flow_names().size());
  const bool has_scalar = declaration_of({flow}).takes_scalar && random() % 2 == 0;
  const auto closures = closure_names({flow}, has_scalar);
  const std::string& closure = closures.at(random() % closures.size());
  Case spec = flow == "channel" ? channel_case({size(3, 8), size(6, 15), size(1, 8)}, "none")
              : flow == "box"   ? random_case({size(1, 9), size(1, 9), size(3, 13)}, "none",
                                              {length(), length(), length()})
              : flow == "plane"
                  ? random_case({size(1, 20), size(7, 20)}, "none", {length(), length()})
                  : random_case({size(3, 60)}, "none", {length()});
  spec.flow.type = flow;
  if (flow == "channel") {
    spec.flow.length = {length(), 2, length()};
  } else {
    spec.initial.peak_wavenumber = 3;
  }
  if (has_scalar) {
    spec.scalar = {.diffusivity = 0.02, .variance = 1};
    spec.scalar.gradient = spec.scalar.buoyancy = std::vector(spec.flow.modes.size(), 0.4);
  }
  if (flow != "channel" && random() % 3 == 0) {
    spec.forcing = {.power = 0.2, .wavenumber = 4, .type = "random", .lowest_wavenumber = 0};
  }
  spec.closure.type = closure;
  set_required_keys(spec.closure, 0.05);
  spec.initial.seed = size(0, 1000);
  spec.time = {.end = 0.06, .cfl = 0.03, .scheme = random() % 2 == 0 ? "ab2" : spec.time.scheme};
  spec.output.every = 0.025;
  return completed(spec);
}

TEST_P(Property, ASplitRunEqualsAWholeOneAndAgreesWithThreeCpuThreads) {
  std::mt19937 random(11);
  for (int trial = 0; trial < (GetParam() == Backend::cpu ? 60 : 20); ++trial) {
    const Case spec = drawn_case(random);
    SCOPED_TRACE(to_toml(spec));
    const TemporaryFolder folder;
    const auto state_in = [&](const std::string& name) {
      return read_checkpoint(Hdf5File::open(folder / (name + "/checkpoint.h5"))).state;
    };
    const double split = static_cast<double>(random() % 60) / 1000;
    run(spec, {folder / "split", IfUsed::resume, hardware(),
               [&](const Progress& progress) { return progress.time < split; }});
    run(spec, {folder / "split", IfUsed::resume, hardware()});
    run(spec, {folder / "whole", IfUsed::refuse, hardware()});
    run(spec, {folder / "threads", IfUsed::refuse, {Backend::cpu, 3}});
    EXPECT_EQ(content_of(folder / "split/history.csv"), content_of(folder / "whole/history.csv"));
    EXPECT_EQ(distance(state_in("split"), state_in("whole")), 0);
    EXPECT_LT(distance(state_in("threads"), state_in("whole")), 1e-11);
  }
}

}  // namespace
}  // namespace mzles
