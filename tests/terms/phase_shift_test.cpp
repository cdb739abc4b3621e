// The resolved term on a shifted grid with no padding.
#include <gmock/gmock.h>

#include "mzles/error.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/direct_sums.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class PhaseShift : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(PhaseShift);

Case shifted(Case spec) {
  spec.flow.dealiasing = "phase-shift";
  return completed(spec);
}

Spectrum term_in_step(Index step, const Case& spec, const Spectrum& u, const Hardware& hardware) {
  Batch batch({spec}, choose_backend(hardware));
  batch.start_from(0, u);
  batch.set_clock(0, {.step = step});
  batch.start_measuring();
  batch.engine().start_download(FieldName::b);
  return batch.engine().finish_download(FieldName::b, 0);
}

TEST_P(PhaseShift, AProductThatFitsTheGridIsExactAtAnyShift) {
  for (Case spec :
       {random_case({12, 9, 20}, "none", {5, 7, 6}), random_case({1, 16, 11}, "none")}) {
    const Geometry geometry = geometry_of(spec.flow);
    const Spectrum u =
        starting_field(spec).resized(Band::of(geometry.modes, 2)).resized(geometry.resolved());
    const Spectrum exact = direct_bilinear(u, u, geometry, u.band());
    for (const auto& [precision, tolerance] : {std::pair{"double", 1e-14}, {"single", 1e-6}}) {
      spec.compute.precision = precision;
      for (const Hardware& kind : with_each_transform()) {
        EXPECT_LT(distance(term_in_step(12345, shifted(spec), u, kind), exact), tolerance);
      }
    }
  }
}

/// Along one axis alone, every alias is a single one.
TEST_P(PhaseShift, AliasesCancelWithinAPairOfStepsAndDifferFromPairToPair) {
  const Case spec = shifted(random_case({8, 8, 8}, "none"));
  const Geometry geometry = geometry_of(spec.flow);
  for (const Band& band : {Band{3, 1, 1}, Band{1, 3, 1}, Band{1, 1, 3}}) {
    const Spectrum u = starting_field(spec).resized(band).resized(geometry.resolved());
    const Spectrum exact = direct_bilinear(u, u, geometry, u.band());
    const Spectrum first = term_in_step(6, spec, u, hardware());
    EXPECT_GT(distance(first, exact), 1e-4);
    EXPECT_GT(distance(first, term_in_step(8, spec, u, hardware())), 1e-4);
    EXPECT_LT(distance(plus(first, 1, term_in_step(7, spec, u, hardware())), times(2, exact)),
              1e-14);
  }
}

TEST(PhaseShiftedRun, FollowsTheOneWithPaddingInLessMemory) {
  Case spec = random_case({32, 32, 32}, "none");
  spec.initial.peak_wavenumber = 2;
  spec.flow.viscosity = 0.02;
  spec.forcing = {0.05, 2.5};
  spec.time = {.cfl = 0.5};
  const auto end_of = [](const Case& of) {
    Simulation simulation(of, one_thread);
    simulation.advance_to(1.5);
    return simulation.statistics();
  };
  const Statistics exact = end_of(spec);
  const std::size_t padded = memory_need(spec, choose_backend(one_thread)).host;
  for (const Case::Time& time : {spec.time, {.cfl = 0.15, .scheme = "ab3"}, {.tolerance = 1e-4}}) {
    spec.time = time;
    const Statistics row = end_of(shifted(spec));
    EXPECT_NEAR(row.energy / exact.energy, 1, 1e-4) << time.scheme;
    EXPECT_NEAR(row.dissipation / exact.dissipation, 1, 1e-3) << time.scheme;
  }
  EXPECT_LT(memory_need(shifted(spec), choose_backend(one_thread)).host, padded);
}

TEST_P(PhaseShift, AnOutputFollowsAWholePairOfSteps) {
  Case spec = random_case({8, 8, 8}, "none");
  spec.flow.viscosity = 0.2;
  for (const Case::Time& time : {Case::Time{.cfl = 0.5}, {.tolerance = 1e-4}}) {
    spec.time = time;
    Simulation simulation(shifted(spec), hardware());
    for (const double end : {0.15, 0.4, 0.8, 1.4, 2.2}) {
      simulation.advance_to(end);
      EXPECT_EQ(simulation.statistics().step % 2, 0) << end;
    }
  }
}

TEST(PhaseShiftedRun, IsRefusedWhereProductsMustBeExact) {
  EXPECT_THAT([] { shifted(random_case({8, 8, 8}, "dynamic-tau")); },
              ThrowsMessage<InputError>(HasSubstr("needs exact products")));
  for (const Case& spec : {random_case({8}, "none"), channel_case({6, 9, 6}, "none")}) {
    EXPECT_THAT([&] { shifted(spec); }, ThrowsMessage<InputError>(HasSubstr("only in a box")));
  }
}

}  // namespace
}  // namespace mzles
