// The bytes of a binary file, or of an entry of an archive.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace mzles {

struct FileBytes {
  std::string name;  // for messages
  std::string_view bytes;
  std::shared_ptr<const void> owner = {};

  /// These take no memory until they are read.
  static FileBytes mapped(const std::filesystem::path& path);
  static FileBytes held(std::string name, std::string content);
};

/// Throws an InputError that reads "FILE: PROBLEM".
[[noreturn]] void refuse_file(const std::string& name, const std::string& problem);

}  // namespace mzles
