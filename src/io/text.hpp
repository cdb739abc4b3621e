// Reading and writing whole text files, and the numbers in them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace mzles {

/// Throws an InputError unless `file` is a file that can be read. `what` names its role.
void require_readable(const std::filesystem::path& file, std::string_view what);

/// In UTF-8 with \n at the ends of lines, however it was saved.
std::string read_text(const std::filesystem::path& file, std::string_view what);

/// The name under which a file is written, until publish() gives it its own.
std::filesystem::path draft_of(const std::filesystem::path& file);

/// Puts the finished draft on the disk and in the file's place: a crash leaves one or the other.
void publish(const std::filesystem::path& file);

/// These throw a RunError if the text does not reach the file.
void replace_text(const std::filesystem::path& file, std::string_view text);
void append_text(const std::filesystem::path& file, std::string_view text);

/// Numbers and "pi" joined by * and /, such as "4pi/3" or "1/1600".
std::optional<double> parse_quantity(std::string_view text);

}  // namespace mzles
