// Case files: defaults, overrides, and errors that say where and what to do.
#include <gmock/gmock.h>

#include <numbers>

#include <sstream>
#include "src/case/former_defaults.hpp"
#include "src/case/keys.hpp"
#include "src/io/text.hpp"
#include "src/run/sample_cases.hpp"

namespace mzles {
namespace {

using std::numbers::pi;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr auto minimal = R"([flow]
type = "box"
modes = [8, 12, 16]
viscosity = 0.01
[initial]
type = "rogallo"
[time]
end = 2
)";

Case parsed(const std::string& more, const std::vector<std::string>& overrides = {}) {
  return parse_case(minimal + more, "folder/a.toml", overrides);
}

TEST(CaseFile, DefaultsAreFilledIn) {
  const Case spec = parsed("");
  EXPECT_THAT(spec.flow.length, ElementsAre(2 * pi, 2 * pi, 2 * pi));
  EXPECT_EQ(spec.initial.energy, 1.5);
  EXPECT_EQ(spec.initial.peak_wavenumber, 5);
  EXPECT_EQ(spec.initial.slope, 4);
  EXPECT_EQ(spec.closure.type, "none");
  EXPECT_EQ(spec.time.cfl, 0.5);
  EXPECT_EQ(spec.time.scheme, "rk4");
}

TEST(CaseFile, WhatIsWrittenReadsBackTheSame) {
  std::vector<Case> cases = sample_cases();
  cases.push_back(parsed("dt = 1e-5", {"flow.length=4pi/3,1e22,0.1", "initial.type=file",
                                       "initial.path=a \"b\"\\ 'é'\n[c].npy"}));
  for (const Case& spec : cases) {
    const Case again = parse_case(to_toml(spec), "elsewhere/case.toml");
    EXPECT_EQ(settings_of(again), settings_of(spec));
    EXPECT_EQ(again.flow.length, spec.flow.length);
    EXPECT_EQ(again.initial.path, spec.initial.path);
  }
}

TEST(CaseFile, WhatAReleaseWroteIsWrittenAgainWithTheKeysThatItLacked) {
  for (const std::string flow : {"burgers", "box", "channel"}) {
    const std::string file = MZLES_CASES "/../tests/stored/format-1/" + flow + "/case.toml";
    std::string text = read_case_text(file);
    if (flow == "channel") {
      text.insert(text.find("\n[time]"), "mean_flow = true\nmean_stress = false\n");
    }
    if (load_case(file).closure.update) {
      text.insert(text.find("\n[", text.find("[closure]")), "update = \"stage\"\n");
    }
    EXPECT_EQ(to_toml(as_written(load_case(file))), text);
  }
  EXPECT_THAT(to_toml(parsed("", {"closure.type=dynamic-tau"})),
              HasSubstr("test_ratio = 2.0\nexponent = 1.5\nderivative = \"exact\"\n"));
}

TEST(CaseFile, OverridesTakeValuesAsAShellLeavesThem) {
  EXPECT_THAT(parsed("", {"flow.modes=[4,5,6]"}).flow.modes, ElementsAre(4, 5, 6));
  EXPECT_THAT(parsed("", {"flow.modes=4,5,6"}).flow.modes, ElementsAre(4, 5, 6));
  EXPECT_THAT(parsed("", {"flow.modes=7"}).flow.modes, ElementsAre(7, 7, 7));
  EXPECT_THAT(parsed("", {"flow.length=[2pi, 1, pi/2]"}).flow.length,
              ElementsAre(2 * pi, 1, pi / 2));
  EXPECT_EQ(parsed("", {"closure.type=dynamic-tau"}).closure.type, "dynamic-tau");
  EXPECT_EQ(parsed("", {"closure.type=\"dynamic-tau\""}).closure.type, "dynamic-tau");
  EXPECT_EQ(parsed("", {"flow.viscosity=.5"}).flow.viscosity, 0.5);
  EXPECT_EQ(parsed("cfl = 0.8", {"time.dt=0.1"}).time.cfl, std::nullopt);
  EXPECT_EQ(parsed("dt = 0.8", {"time.dt="}).time.cfl, 0.5);
}

TEST(CaseFile, APathIsRelativeToTheFile) {
  const Case spec = parse_case(
      "\xEF\xBB\xBF"  // as Windows saves it
      "flow = {type = 'burgers', modes = [8], viscosity = 0}\r\n"
      "initial = {type = 'file', path = 'u.npy'}\r\ntime.end = 1\r\n",
      "/data/a.toml");
  EXPECT_EQ(spec.initial.path, "/data/u.npy");
}

TEST(CaseFile, QuantitiesAreParsedWholeOrNotAtAll) {
  EXPECT_EQ(parse_quantity("4pi/3"), 4 * pi / 3);
  EXPECT_EQ(parse_quantity(" 2 * pi "), 2 * pi);
  EXPECT_EQ(parse_quantity("0.01/pi"), 0.01 / pi);
  for (const char* text : {"", "2pie", "1/", "1 2", "0,5", "*2", "pi2"}) {
    EXPECT_EQ(parse_quantity(text), std::nullopt) << text;
  }
}

TEST(CaseFile, AFaultInTheFileNamesItsLine) {
  for (const auto& [more, message] : std::vector<std::pair<std::string, std::string>>{
           {"dt = = 1", "a.toml:9: this is not valid TOML"},
           {"shceme = 'ab2'", "a.toml:9: unknown key time.shceme; did you mean time.scheme?"},
           {"[outptu]\nevery = 1",
            "a.toml:10: unknown key outptu.every; did you mean output.every?"},
           {"[nothing]", "a.toml:9: nothing is not a section"},
           {"dt = true", "a.toml:9: time.dt must be a number"},
           {"dt = -1", "a.toml:9: time.dt must be a finite number above 0, not -1"},
           {"dt = 1\ncfl = 1", "a.toml:10: time.cfl and time.dt are both given"},
           {"scheme = 4", "a.toml:9: time.scheme must be text in quotes, not 4"},
           {"scheme = 'euler'",
            "a.toml:9: time.scheme cannot be \"euler\"; choose from rk4, ab2"}}) {
    EXPECT_THAT([&text = more] { parsed(text); }, ThrowsMessage<InputError>(HasSubstr(message)));
  }
  EXPECT_THAT([] { parse_case(std::string("format_version = 2\n") + minimal, "a.toml"); },
              ThrowsMessage<InputError>(HasSubstr("update mzles")));
}

TEST(CaseFile, AClosureTakesItsOwnKeys) {
  EXPECT_EQ(parsed("", {"closure.type=t-model"}).closure.coefficient, 1);
  EXPECT_EQ(parsed("", {"closure.type=smagorinsky"}).closure.coefficient, 0.17);
  const Case::Closure dynamic = parsed("[closure]\ntype = 'dynamic-tau'\ntau = 1").closure;
  EXPECT_EQ(dynamic.test_ratio, 2);
  EXPECT_EQ(dynamic.exponent, 1.5);
  EXPECT_EQ(dynamic.derivative, "exact");
  EXPECT_EQ(dynamic.tau, std::nullopt);
  for (const std::string setting :
       {"closure.test_ratio=1", "closure.exponent=nan", "closure.derivative=guess"}) {
    EXPECT_THAT(([&] { parsed("", {"closure.type=dynamic-tau", setting}); }),
                ThrowsMessage<InputError>(HasSubstr(setting)));
  }
  EXPECT_THAT([] { parsed("", {"closure.type=finite-memory"}); },
              ThrowsMessage<InputError>(HasSubstr("closure.tau is missing")));
}

TEST(CaseFile, AnImpossibleValueNamesItsKey) {
  for (const std::string setting : {"flow.type=pipe",
                                    "flow.modes=[8,8]",
                                    "flow.modes=[8,0,8]",
                                    "flow.modes=8.5",
                                    "flow.modes=2",
                                    "flow.modes=[]",
                                    "flow.modes=100000",
                                    "flow.length=0",
                                    "flow.length=1/0",
                                    "flow.viscosity=-1",
                                    "flow.viscosity=nan",
                                    "flow.viscosity=",
                                    "initial.type=sine",
                                    "initial.energy=-1",
                                    "initial.slope=0",
                                    "initial.seed=x",
                                    "closure.type=magic",
                                    "time.end=-1",
                                    "time.end=inf",
                                    "time.start=-1",
                                    "time.dt=1e-300",
                                    "time.cfl=0",
                                    "output.every=0",
                                    "output.fields_every=1e-12",
                                    "compute.precision=half",
                                    "forcing.power=-1",
                                    "forcing.wavenumber=2",
                                    "time.until_re_lambda=0",
                                    "output.filtered_modes=17",
                                    "output.filtered_modes=4,4",
                                    "output.extra_fields=enstrophy",
                                    "flow.colour=red",
                                    "time.end"}) {
    EXPECT_THAT([&] { parsed("", {setting}); },
                ThrowsMessage<InputError>(testing::AllOf(
                    HasSubstr("a.toml"), HasSubstr(setting.substr(0, setting.find('='))))))
        << setting;
  }
  EXPECT_THAT([] { parsed("", {"initial.type=file"}); },
              ThrowsMessage<InputError>(HasSubstr("initial.path is missing")));
}

}  // namespace
}  // namespace mzles
