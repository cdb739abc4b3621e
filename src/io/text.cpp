#include "src/io/text.hpp"

#include <fcntl.h>
#include <iconv.h>
#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <fstream>
#include <numbers>
#include <sstream>
#include <system_error>

#include "mzles/error.hpp"

namespace mzles {
namespace {

std::string last_system_error() {
  return std::generic_category().message(errno);
}

[[noreturn]] void fail_to_write(const std::filesystem::path& file) {
  throw RunError(fmt::format("{}: cannot write it: {}; check the disk's space and permissions",
                             file.string(), last_system_error()));
}

void write_text(const std::filesystem::path& file, std::string_view text, std::ios::openmode mode) {
  std::ofstream stream(file, std::ios::binary | mode);
  stream << text;
  stream.close();
  if (!stream) {
    fail_to_write(file);
  }
}

/// Drops a byte-order mark, and decodes the UTF-16 that Windows tools write after one.
std::string as_utf8(const std::string& bytes) {
  if (!bytes.starts_with("\xFF\xFE") && !bytes.starts_with("\xFE\xFF")) {
    return bytes.starts_with("\xEF\xBB\xBF") ? bytes.substr(3) : bytes;
  }
  std::string source = bytes;
  std::string text(2 * source.size(), '\0');
  char* in = source.data();
  char* out = text.data();
  std::size_t in_left = source.size();
  std::size_t out_left = text.size();
  iconv_t converter = iconv_open("UTF-8", "UTF-16");
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  return in_left == 0 ? text.substr(0, text.size() - out_left) : bytes;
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

}  // namespace

void require_readable(const std::filesystem::path& file, std::string_view what) {
  std::error_code ignored;
  const bool is_folder = std::filesystem::is_directory(file, ignored);
  if (is_folder || access(file.c_str(), R_OK) != 0) {
    throw InputError(fmt::format("{}: cannot read the {}: {}; check the path", file.string(), what,
                                 is_folder ? "it is a folder" : last_system_error()));
  }
}

std::string read_text(const std::filesystem::path& file, std::string_view what) {
  require_readable(file, what);
  std::ostringstream text;
  text << std::ifstream(file, std::ios::binary).rdbuf();
  return with_plain_line_ends(as_utf8(text.str()));
}

std::filesystem::path draft_of(const std::filesystem::path& file) {
  return file.string() + ".draft";
}

void publish(const std::filesystem::path& file) {
  const std::filesystem::path draft = draft_of(file);
  const int descriptor = open(draft.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) {
    fail_to_write(file);
  }
  const bool is_stored = fsync(descriptor) == 0 || errno == EINVAL;  // some disks cannot sync
  close(descriptor);
  if (!is_stored || rename(draft.c_str(), file.c_str()) != 0) {
    fail_to_write(file);
  }
}

void replace_text(const std::filesystem::path& file, std::string_view text) {
  write_text(draft_of(file), text, std::ios::trunc);
  publish(file);
}

void append_text(const std::filesystem::path& file, std::string_view text) {
  write_text(file, text, std::ios::app);
}

std::optional<double> parse_quantity(std::string_view text) {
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

}  // namespace mzles
