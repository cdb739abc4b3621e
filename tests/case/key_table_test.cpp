// The declarations of the keys, against the manual and against what a batch can really share.
#include "src/case/key_table.hpp"

#include <gmock/gmock.h>
#include <spdlog/fmt/fmt.h>

#include <map>
#include <sstream>

#include "src/case/keys.hpp"
#include "src/io/text.hpp"
#include "src/sweep/batch_plan.hpp"

namespace mzles {
namespace {

struct Row {
  std::string meaning;
  std::string fallback;
  std::string limits;
  std::string may_differ;
};

std::map<std::string, Row> rows_of_the_manual() {
  std::istringstream lines(read_text(MZLES_CASES "/../docs/cases.md", "page"));
  std::map<std::string, Row> rows;
  for (std::string line; std::getline(lines, line);) {
    std::vector<std::string> cells;
    for (std::size_t from = 2, to = 0; (to = line.find(" |", from - 1)) != std::string::npos;
         from = to + 3) {
      cells.push_back(to < from ? "" : line.substr(from, to - from));
    }
    if (line.starts_with("| `") && cells.size() == 5) {
      rows[cells[0].substr(1, cells[0].size() - 2)] = {cells[1], cells[2], cells[3], cells[4]};
    }
  }
  return rows;
}

std::string limits_of(const Key& key) {
  std::vector<std::string> parts;
  if (key.limit) {
    parts.push_back(fmt::format("{} {}", key.limit->is_allowed ? "≥" : ">", key.limit->value));
  }
  if (key.flows != KeyFlows::all) {
    parts.emplace_back(
        std::array{"", "periodic", "channel", "3-D"}.at(static_cast<std::size_t>(key.flows)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

/// In the form of the other keys, for the first closure that has it.
Key with_closure_rules(Key key, std::string& fallback) {
  for (const ClosureDeclaration& closure : declared_closures()) {
    for (const ClosureKey& own : closure.keys) {
      if (key.name == "closure." + std::string(own.name)) {
        key = as_key_of({std::string(closure.name)}, own);
        key.is_required = !own.fallback;
        key.flows = own.is_for_channel_alone ? KeyFlows::channel : KeyFlows::all;
        const KeyValue value = own.fallback.value_or(0.0);
        key.limit = std::holds_alternative<double>(value) ? std::optional(own.limit) : std::nullopt;
        fallback = std::visit([](const auto& shown) { return fmt::to_string(shown); }, value);
        return key;
      }
    }
  }
  return key;
}

TEST(KeyTable, TheManualStatesTheDeclarations) {
  std::map<std::string, Row> rows = rows_of_the_manual();
  for (auto [name, fallback] : settings_of({})) {
    SCOPED_TRACE(name);
    ASSERT_TRUE(rows.contains(name));
    Row row = rows.extract(name).mapped();
    const Key key = with_closure_rules(key_named(name), fallback);
    if (key.fallback) {
      fallback = key.fallback == 2 * std::numbers::pi ? "2π" : fmt::to_string(*key.fallback);
    }
    std::erase(fallback, '"');
    std::erase(row.fallback, '`');
    if (key.is_required || !fallback.empty()) {
      EXPECT_EQ(row.fallback.substr(0, row.fallback.find_first_of(" ,;")),
                key.is_required     ? "required"
                : fallback == "0.0" ? "0"
                                    : fallback);
    }
    EXPECT_EQ(row.limits, limits_of(key));
    EXPECT_EQ(
        row.may_differ,
        (std::array{"", "resume", "batch", "both"}.at(static_cast<std::size_t>(key.may_differ))));
    for (const std::string_view choice : key.choices) {
      EXPECT_THAT(row.meaning, testing::HasSubstr(choice));
    }
  }
  EXPECT_THAT(rows, testing::ElementsAre(testing::Key(std::string(parameter_prefix) + "NAME")));
}

TEST(KeyTable, AKeySplitsABatchUnlessItSaysOtherwise) {
  EXPECT_FALSE(Key{}.may_differ_in_batch());
  EXPECT_FALSE(Key{}.may_change_on_resume());
  const auto groups = [](const std::string& varied) {
    return groups_of(expand_sweep({MZLES_CASES "/forced.toml"}, {varied}, {}), {0, 1}).size();
  };
  for (const char* shared : {"flow.viscosity=0.1,0.2", "forcing.power=1,2", "initial.seed=1,2"}) {
    EXPECT_EQ(groups(shared), 1) << shared;
  }
  for (const char* apart : {"flow.length=5,6", "forcing.wavenumber=2,3", "time.scheme=ab2,ab3",
                            "closure.update=step,stage", "compute.precision=single,double"}) {
    EXPECT_EQ(groups(apart), 2) << apart;
  }
}

}  // namespace
}  // namespace mzles
