#include "src/import/spectrum_table.hpp"

#include <gmock/gmock.h>
#include <toml++/toml.h>

#include <cmath>
#include <numbers>

#include "mzles/error.hpp"
#include "src/io/loose_table.hpp"
#include "src/io/text.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class Table : public testing::Test {
 protected:
  SpectrumTable read(const std::string& text, int column = 2) const {
    return {folder.write("table.txt", text), column};
  }

  TemporaryFolder folder;
};

TEST_F(Table, IsAPowerLawBetweenEntries) {
  const SpectrumTable table = read("1 16\n4 1\n6 0\n8 2\n");
  EXPECT_DOUBLE_EQ(table.at(0.5), 1);
  EXPECT_DOUBLE_EQ(table.at(2), 4);
  EXPECT_DOUBLE_EQ(table.at(5), 0.5);
  EXPECT_DOUBLE_EQ(table.at(8 * (1 + 1e-15)), 2);
  EXPECT_EQ(table.at(8.1), 0);
}

TEST_F(Table, ReadsTheSameHoweverItWasSaved) {
  std::string utf16 = "\xFF\xFE";
  for (const char letter : std::string("k\tE\r\n1\t0\t16\r\n4\t3\t1\r\n")) {
    utf16 += {letter, '\0'};
  }
  for (const std::string& text : std::vector<std::string>{
           "1    0   16  \r4\t   3.0  1.00E+00", "# k E\n\n 1 0 16 % peak\r\n\n 4 3 1\n",
           std::string("\xEF\xBB\xBF") + "1,0,16\n4, 3, 1\n",
           "Grid turbulence\nk;E 42;E 98\n1;;16\n2;5;\n;;\n4;3;1\n",
           "\"k\",\"a\",\"b\"\n\"1\",\"0\",\"16\"\n4,3,1,,\n", "4 3 +1\n \f\n1\v0 1.6D1\n",
           utf16}) {
    EXPECT_DOUBLE_EQ(read(text, 3).at(2), 4) << text;
  }
}

TEST_F(Table, AHeadingMaySayThatKComesSecond) {
  EXPECT_DOUBLE_EQ(read("E,k\n16,1\n1,4\n").at(2), 4);
}

TEST_F(Table, TheExamplesAreReadAsThePlotsReadThem) {
  const toml::table file = toml::parse_file(MZLES_CASES "/../tests/table_examples.toml");
  ASSERT_GT(file["examples"].as_array()->size(), 30);
  for (const toml::node& entry : *file["examples"].as_array()) {
    const toml::node_view example(entry);
    const std::string text = example["text"].value_or("");
    SCOPED_TRACE(text);
    try {
      const LooseTable table = parse_loose_table(read_text(folder.write("t", text), "table"), "t");
      for (std::size_t row = 0; row < table.rows.size(); ++row) {
        for (std::size_t column = 0; column < table.width(); ++column) {
          const double found = table.number(table.rows[row], column).value_or(NAN);
          EXPECT_THAT(found,
                      testing::NanSensitiveDoubleEq(example["rows"][row][column].value_or(found)));
        }
      }
      ASSERT_TRUE(example["rows"]) << "it should be refused";
      EXPECT_EQ(table.rows.size(), example["rows"].as_array()->size());
      EXPECT_EQ(table.width(), example["rows"][0].as_array()->size());
      EXPECT_EQ(table.names.size(), example["names"] ? table.width() : 0);
      for (std::size_t column = 0; column < table.names.size(); ++column) {
        EXPECT_EQ(table.names[column], example["names"][column].value_or(std::string()));
      }
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(),
                  testing::StartsWith("t:" + example["refusal"].value_or(std::string("none"))));
    }
  }
}

TEST_F(Table, WhatIsAmbiguousOrWrongIsRefusedWithItsLine) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"k,E\n,20\n1,16\n4,1\n", "table.txt:2:"},
           {"1 16\n4 -1\n", "table.txt:2:"},
           {"1 16\n4 nan\n", "table.txt:2:"},
           {"1 16\nend\n", "table.txt:2:"},
           {"1 16\n1 2\n", "table.txt:2: k = 1 comes twice"},
           {"power,k\n16,1\n1,4\n", "set initial.k_column = 2 and initial.column = 1"},
           {"time energy\n0 1\n1 0.5\n", "it is a history"},
           {"1\n4\n", "initial.column"},
           {"k E\n", "two or more rows"}}) {
    EXPECT_THAT(([&content = text, this] { read(content); }),
                ThrowsMessage<InputError>(HasSubstr(message)));
  }
}

TEST_F(Table, AStartHasItsSpectrumInTheCasesUnits) {
  Case spec = random_case({16, 16, 16}, "none", {std::numbers::pi / 50});
  spec.initial = {.type = "spectrum",
                  .path = folder.write("table.txt", "0.5 9 4\n100 9 1e-4\n"),  // E = k^-2
                  .column = 3,
                  .k_factor = 100,
                  .energy_factor = 1e-6};
  const Spectra spectra = Simulation(spec, {Backend::cpu, 1}).statistics().spectra;
  for (std::size_t shell = 1; shell < 8; ++shell) {
    EXPECT_NEAR(spectra.energy[shell] * static_cast<double>(shell * shell), 1e-6, 1e-18);
  }
  spec.initial.k_factor = 1e-3;
  EXPECT_THAT([&] { Simulation(spec, {Backend::cpu, 1}); },
              ThrowsMessage<InputError>(HasSubstr("initial.k_factor")));
}

}  // namespace
}  // namespace mzles
