#include "src/io/text.hpp"

#include <iconv.h>
#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <fstream>
#include <numbers>

#include <system_error>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include "mzles/error.hpp"

namespace mzles {
namespace {

std::string last_system_error() {
  return std::generic_category().message(errno);
}

std::optional<std::string> decoded(std::string source, const char* encoding) {
  std::string text(2 * source.size(), '\0');
  char* in = source.data();
  char* out = text.data();
  std::size_t in_left = source.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  return in_left == 0 ? std::optional(text.substr(0, text.size() - out_left)) : std::nullopt;
}

/// Drops a byte-order mark, and decodes the UTF-16 that Windows tools write.
std::string as_utf8(const std::string& bytes) {
  const char* encoding = nullptr;
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    encoding = "UTF-16";
  } else if (bytes.size() > 1 && (bytes[0] == 0) != (bytes[1] == 0)) {
    encoding = bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  }
  const std::string text = encoding != nullptr ? decoded(bytes, encoding).value_or(bytes) : bytes;
  return text.starts_with("\xEF\xBB\xBF") ? text.substr(3) : text;
}

std::string with_plain_line_ends(const std::string& text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '\r' || text[i + 1] != '\n') {
      plain += text[i] == '\r' ? '\n' : text[i];
    }
  }
  return plain;
}

bool take(std::string_view& text, std::string_view prefix) {
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(' ')));
  const bool found = text.starts_with(prefix);
  text.remove_prefix(found ? prefix.size() : 0);
  return found;
}

/// A number, "pi", or a number and "pi".
std::optional<double> take_factor(std::string_view& text) {
  take(text, "");
  double number = 1;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool has_number = error == std::errc{};
  text.remove_prefix(has_number ? static_cast<std::size_t>(end - text.data()) : 0);
  if (take(text, "pi") || take(text, "π")) {
    return number * std::numbers::pi;
  }
  return has_number ? std::optional(number) : std::nullopt;
}

/// Levenshtein's distance.
std::size_t edits_between(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

void require_readable(const std::filesystem::path& file, std::string_view what) {
  std::error_code ignored;
  const bool is_folder = std::filesystem::is_directory(file, ignored);
  if (is_folder || access(file.c_str(), R_OK) != 0) {
    throw InputError(fmt::format("{}: cannot read the {}: {}; check the path", file.string(), what,
                                 is_folder ? "it is a folder" : last_system_error()));
  }
}

std::string read_text(const std::filesystem::path& file, std::string_view what, std::size_t most) {
  require_readable(file, what);
  const std::string bytes = start_of(file, most + 1);
  if (bytes.size() > most) {
    throw InputError(fmt::format("{}: a {} may have at most {} MB; check the path", file.string(),
                                 what, most / 1'000'000));
  }
  return with_plain_line_ends(as_utf8(bytes));
}

std::string start_of(const std::filesystem::path& file, std::size_t bytes) {
  std::ifstream stream(file, std::ios::binary);
  std::string text;
  std::array<char, 4096> piece{};
  while (stream && text.size() < bytes) {
    stream.read(piece.data(),
                static_cast<std::streamsize>(std::min(piece.size(), bytes - text.size())));
    text.append(piece.data(), static_cast<std::size_t>(stream.gcount()));
  }
  return text;
}

bool is_utf8(const std::string& text) {
  return decoded(text, "UTF-8").has_value();
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  return text;
}

std::optional<double> parse_quantity(std::string_view written) {
  std::string plain = lower_case(std::string(written.substr(written.starts_with('+') ? 1 : 0)));
  std::ranges::replace(plain, 'd', 'e');
  std::string_view text = plain;
  std::optional<double> value = take_factor(text);
  while (value && !text.empty()) {
    const bool divides = take(text, "/");
    if (text.empty() && !divides) {
      break;
    }
    const auto factor = divides || take(text, "*") ? take_factor(text) : std::nullopt;
    if (!factor) {
      return std::nullopt;
    }
    value = divides ? *value / *factor : *value * *factor;
  }
  return value;
}

std::int64_t number_after_dash(std::string_view name) {
  std::int64_t number = 0;
  if (const std::size_t dash = name.find('-'); dash != std::string_view::npos) {
    std::from_chars(name.data() + dash + 1, name.data() + name.size(), number);
  }
  return number;
}

std::optional<double> parse_duration(std::string_view text) {
  double seconds = 0;
  for (const auto& [unit, separator] : {std::pair(1, ':'), {60, ':'}, {3600, '-'}, {86400, ' '}}) {
    const std::size_t start = text.rfind(separator) + 1;
    const std::string_view part = text.substr(start);
    const auto count = parse_quantity(part);
    if (!count || part.find_first_not_of("0123456789.") != std::string_view::npos) {
      break;
    }
    seconds += unit * *count;
    if (start == 0) {
      return seconds;
    }
    text = text.substr(0, start - 1);
  }
  return std::nullopt;
}

std::string advice_on(std::string_view word, const std::vector<std::string>& choices) {
  const auto distance = [&](const std::string& choice) {
    return edits_between(word.substr(0, 100), choice);
  };
  const std::string nearest = std::ranges::min(choices, {}, distance);
  return distance(nearest) <= 2 ? fmt::format("did you mean {}?", nearest)
                                : fmt::format("choose from {}", fmt::join(choices, ", "));
}

}  // namespace mzles
