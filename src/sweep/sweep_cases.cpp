#include "src/sweep/sweep_cases.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

std::optional<Index> whole_number(std::string_view text) {
  std::int32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc{} && end == text.data() + text.size() ? std::optional<Index>(number)
                                                                  : std::nullopt;
}

/// At the commas that are outside brackets and quotes.
std::vector<std::string> split_values(std::string_view text) {
  std::vector<std::string> values(1);
  int depth = 0;
  bool is_quoted = false;
  for (const char letter : text) {
    is_quoted = is_quoted != (letter == '"');
    depth += is_quoted ? 0 : letter == '[' ? 1 : letter == ']' ? -1 : 0;
    if (letter == ',' && depth == 0 && !is_quoted) {
      values.emplace_back();
    } else if (letter != ' ' || !values.back().empty()) {
      values.back() += letter;
    }
  }
  return values;
}

[[noreturn]] void refuse_size(double cases) {
  throw InputError(fmt::format("--vary asks for {:.0f} cases, and a sweep may have {}; split it",
                               cases, most_sweep_cases));
}

}  // namespace

std::string case_name(Index number) {
  return fmt::format("case-{:04}", number);
}

Variation parse_variation(const std::string& text) {
  const auto refuse = [&](const char* problem) {
    throw InputError(fmt::format("--vary {}: {}", text, problem));
  };
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos) {
    refuse("write it as KEY=A,B,C or KEY=1..64");
  }
  Variation variation{lower_case(text.substr(0, equals)), {}};
  for (const std::string& value : split_values(text.substr(equals + 1))) {
    const std::size_t dots = std::min(value.find(".."), value.size());
    if (value.empty()) {
      refuse("a value is empty; remove the spare comma");
    }
    if (dots == value.size() || !parse_quantity(value.substr(0, dots))) {
      variation.values.push_back(value);
      continue;
    }
    const Index first = whole_number(value.substr(0, dots)).value_or(Index{1} << 40);
    const Index last = whole_number(value.substr(dots + 2)).value_or(first - 1);
    if (last < first) {
      refuse("a range runs upwards between whole numbers, as in 1..64");
    }
    if (const Index count = std::ssize(variation.values) + last - first + 1;
        count > most_sweep_cases) {
      refuse_size(static_cast<double>(count));
    }
    for (Index number = first; number <= last; ++number) {
      variation.values.push_back(std::to_string(number));
    }
  }
  return variation;
}

Index Sweep::modes() const {
  Index sum = 0;
  for (const SweepCase& entry : cases) {
    sum += mode_count(entry.spec.flow);
  }
  return sum;
}

Sweep expand_sweep(const std::vector<std::string>& files,
                   const std::vector<std::string>& variations,
                   const std::vector<std::string>& overrides) {
  std::vector<Variation> parsed(variations.size());
  std::ranges::transform(variations, parsed.begin(), parse_variation);
  std::vector<CaseText> cases(files.size());
  std::ranges::transform(files, cases.begin(), [](const std::string& file) {
    return CaseText{file, read_case_text(file)};
  });
  return sweep_of(cases, parsed, overrides);
}

Sweep sweep_of(const std::vector<CaseText>& cases, const std::vector<Variation>& variations,
               const std::vector<std::string>& overrides) {
  Sweep sweep;
  double per_file = 1;
  for (const Variation& variation : variations) {
    if (std::ranges::count(sweep.keys, variation.key) > 0) {
      throw InputError(fmt::format("--vary {} comes twice; list its values once", variation.key));
    }
    sweep.keys.push_back(variation.key);
    per_file *= static_cast<double>(variation.values.size());
  }
  if (const double count = per_file * static_cast<double>(cases.size()); count > most_sweep_cases) {
    refuse_size(count);
  }
  sweep.cases.reserve(static_cast<std::size_t>(per_file) * cases.size());
  for (const auto& [file, text] : cases) {
    const CaseMaker make_case = case_maker(text, file, overrides);
    for (std::size_t number = 0; number < static_cast<std::size_t>(per_file); ++number) {
      std::vector<std::string> values(variations.size());
      std::vector<std::string> settings;
      std::size_t rest = number;
      for (std::size_t i = variations.size(); i-- > 0; rest /= variations[i].values.size()) {
        values[i] = variations[i].values[rest % variations[i].values.size()];
        settings.push_back(variations[i].key + '=' + values[i]);
      }
      sweep.cases.push_back(
          {case_name(std::ssize(sweep.cases)), file, values, make_case(settings)});
    }
  }
  return sweep;
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  const Shard shard{whole_number(text.substr(0, slash)).value_or(-1),
                    whole_number(text.substr(slash + 1)).value_or(0)};
  if (shard.index < 0 || shard.index >= shard.count) {
    throw InputError(fmt::format("--shard {}: write it as I/N, with I from 0 to N - 1", text));
  }
  return shard;
}

}  // namespace mzles
