// Reading text as people save it, and the numbers in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mzles {

/// Throws an InputError unless `file` is a file that can be read. `what` names its role.
void require_readable(const std::filesystem::path& file, std::string_view what);

/// With \n at the ends of lines, and UTF-16 as UTF-8. Throws an InputError beyond `most` bytes.
std::string read_text(const std::filesystem::path& file, std::string_view what,
                      std::size_t most = std::string::npos - 1);

/// The first bytes of a file, or fewer if it is short or cannot be read.
std::string start_of(const std::filesystem::path& file, std::size_t bytes);

bool is_utf8(const std::string& text);
std::string lower_case(std::string text);

/// Numbers and "pi" joined by * and /, such as "4pi/3", "1/1600" or Fortran's "1.0D-3".
std::optional<double> parse_quantity(std::string_view written);

/// The whole number after the first dash, as in "case-0012.h5", or 0 if there is none.
std::int64_t number_after_dash(std::string_view name);

/// Seconds, from "90", "MM:SS", "HH:MM:SS" or "D-HH:MM:SS".
std::optional<double> parse_duration(std::string_view text);

/// "did you mean ...?" if a choice is close to `word`, and else the list of choices.
std::string advice_on(std::string_view word, const std::vector<std::string>& choices);

}  // namespace mzles
