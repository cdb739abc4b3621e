// A case file. After a ! comes a word of the command line.
#include "src/case/keys.hpp"
#include "src/io/text.hpp"
#include "src/sweep/sweep_cases.hpp"
#include "tests/fuzz/fuzzing.hpp"

void mzles::try_input(const std::string& bytes) {
  const std::size_t mark = bytes.rfind('!');
  std::vector<std::string> words;
  if (mark != std::string::npos) {
    const std::string& word = words.emplace_back(
        bytes.substr(mark + 1)
            .c_str());  // NOLINT(readability-redundant-string-cstr): a word has no NUL
    read_or_refuse([&] { parse_variation(word); });
    read_or_refuse([&] { parse_shard(word); });
    require(parse_duration(word).value_or(0) >= 0);
  }
  std::optional<Case> spec;
  read_or_refuse([&] { spec = load_case(file_with(bytes.substr(0, mark)), words); });
  if (spec) {
    require(settings_of(parse_case(to_toml(*spec), "again.toml")) == settings_of(*spec));
  }
}
