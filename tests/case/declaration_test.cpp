// A closure's keys and columns need nothing but its declaration. This program links the host's code
// with a list of its own, in which dynamic tau has gained three keys and a column.
#include <gmock/gmock.h>

#include "kernels/core/case_state.hpp"
#include "mzles/run.hpp"
#include "src/case/keys.hpp"
#include "src/closures/dynamic_tau.hpp"
#include "src/sweep/batch_plan.hpp"
#include "tests/support/files.hpp"

namespace mzles {

const std::vector<ClosureDeclaration>& declared_closures() {
  static const std::vector<ClosureDeclaration> all = [] {
    ClosureDeclaration grown = DynamicTau::declaration();
    grown.keys.insert(grown.keys.end(),
                      {{.name = "power",
                        .fallback = 2.0,
                        .channel_fallback = 3,
                        .limit = above(1, "or it diverges")},
                       {.name = "shape", .fallback = "flat", .choices = {"flat", "round"}},
                       {.name = "near_walls", .fallback = true, .is_for_channel_alone = true}});
    grown.columns = {{"quotient", [](const ClosureFit& c, const Clock&) {
                        return c.numerator / c.denominator;
                      }}};
    return std::vector<ClosureDeclaration>{{"none"}, grown};
  }();
  return all;
}

namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr auto burgers = MZLES_CASES "/burgers-les.toml";

TEST(DeclaredKeys, TheyGetTheirDefaultsWhereTheyApply) {
  EXPECT_EQ(load_case(burgers).closure.others, (KeyValues{{"power", 2.0}, {"shape", "flat"}}));
  EXPECT_EQ(load_case(MZLES_CASES "/channel-180.toml").closure.others,
            (KeyValues{{"power", 3.0},
                       {"shape", "flat"},
                       {"near_walls", true},
                       {"mean_flow", false},
                       {"mean_stress", "attached"}}));
  EXPECT_EQ(load_case(burgers, {"closure.type=none", "closure.power=4"}).closure.others,
            KeyValues{});
}

TEST(DeclaredKeys, TheyAreReadWrittenAndHandedToTheModel) {
  const Case spec = load_case(burgers, {"closure.power=pi", "closure.shape=Round"});
  const ClosureSettings settings = settings_of_model(parse_case(to_toml(spec), "copy").closure);
  EXPECT_EQ(settings.number("power"), std::numbers::pi);
  EXPECT_EQ(settings.text("shape"), "round");
  EXPECT_EQ(settings.number("test_ratio"), 2);
}

TEST(DeclaredKeys, TheirLimitsHold) {
  for (const auto& fault : std::vector<std::pair<std::string, std::string>>{
           {"closure.power=1",
            "closure.power must be a finite number above 1, not 1: or it diverges"},
           {"closure.power=inf", "closure.power must be a finite number"},
           {"closure.power=true", "closure.power must be a number"},
           {"closure.shape=square", "choose from flat, round"},
           {"closure.powr=2", "did you mean closure.power?"}}) {
    EXPECT_THAT([&] { load_case(burgers, {fault.first}); },
                ThrowsMessage<InputError>(HasSubstr(fault.second)));
  }
  Case spec = load_case(burgers);
  spec.closure.others = {{"power", "high"}, {"colour", true}};
  EXPECT_THAT([&] { completed(spec); },
              ThrowsMessage<InputError>(testing::AllOf(HasSubstr("closure.power must be a number"),
                                                       HasSubstr("closure.colour is not a key"))));
}

TEST(DeclaredKeys, CasesThatDifferInOneShareNoBatch) {
  const Sweep sweep = expand_sweep({burgers}, {"closure.power=2,3", "flow.viscosity=0.1,0.2"}, {});
  EXPECT_EQ(groups_of(sweep, {0, 1}), (std::vector<Group>{{0, 1}, {2, 3}}));
}

TEST(DeclaredColumns, TheyAreInTheHistoryAlsoAfterResuming) {
  const TemporaryFolder folder;
  const RunOptions options{folder / "run", IfUsed::resume, {Backend::cpu, 1}};
  run(load_case(burgers, {"time.end=1"}), options);
  run(load_case(burgers, {"time.end=2"}), options);
  auto history = columns_of(folder / "run/history.csv");
  EXPECT_EQ(history["quotient"].size(), history["time"].size());
  EXPECT_NEAR(history["quotient"].at(20), 0.601955 / 2, 1e-6);
  EXPECT_THAT([&] { run(load_case(burgers, {"closure.power=5"}), options); },
              ThrowsMessage<InputError>(HasSubstr("the run has closure.power = 2.0")));
}

}  // namespace
}  // namespace mzles
