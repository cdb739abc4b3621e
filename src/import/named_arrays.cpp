#include "src/import/named_arrays.hpp"

#include <spdlog/fmt/fmt.h>
#include <zip.h>

#include <algorithm>

#include "kernels/core/storage.hpp"
#include "src/import/npy.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

using Archive = std::unique_ptr<zip_t, void (*)(zip_t*)>;

constexpr std::string_view entry_ending = ".npy";

[[noreturn]] void refuse_archive(const std::filesystem::path& path) {
  refuse_file(path, "this .npz file is damaged or cut short; copy it again");
}

Archive open_archive(const std::filesystem::path& path) {
  Archive archive(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) {
    refuse_archive(path);
  }
  return archive;
}

/// It grows as it is read, since a damaged archive may claim any size.
FileBytes entry_of(const std::filesystem::path& path, const std::string& name) {
  const Archive archive = open_archive(path);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> entry(
      zip_fopen(archive.get(), (name + std::string(entry_ending)).c_str(), 0), zip_fclose);
  std::string content;
  std::vector<char> piece(1 << 16);
  const std::size_t room = free_host_memory() / 2;
  // The checksum is compared by the read that finds the end.
  for (zip_int64_t count = 1; count != 0;
       content.append(piece.data(), static_cast<std::size_t>(count))) {
    require_memory(content.size(), room, "host");
    count = entry ? zip_fread(entry.get(), piece.data(), piece.size()) : -1;
    if (count < 0) {
      refuse_archive(path);
    }
  }
  return FileBytes::held(fmt::format("{}, array {}", path.string(), name), std::move(content));
}

}  // namespace

std::optional<NamedArrays> NamedArrays::open(const std::filesystem::path& path) {
  NamedArrays file(path);
  if (start_of(path, 4) == "PK\3\4") {
    const Archive archive = open_archive(path);
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i) {
      const char* found = zip_get_name(archive.get(), i, 0);
      if (const std::string name = found != nullptr ? found : ""; name.ends_with(entry_ending)) {
        file.names_.push_back(name.substr(0, name.size() - entry_ending.size()));
      }
    }
    return file;
  }
  if (!Hdf5File::is_hdf5(path)) {
    return std::nullopt;
  }
  file.hdf5_ = std::make_shared<const Hdf5File>(Hdf5File::open_foreign(path));
  file.names_ = file.hdf5_->datasets_in("/");
  return file;
}

bool NamedArrays::has(const std::string& name) const {
  return std::ranges::count(names_, name) > 0 || (hdf5_ && hdf5_->has(name));
}

std::unique_ptr<StoredArray> NamedArrays::array(const std::string& name) const {
  if (!has(name)) {
    refuse_file(path_,
                fmt::format("it lacks the dataset {}; {}", name,
                            names_.empty()
                                ? "name another file"
                                : advice_on(name, {names_.begin(),
                                                   names_.begin() +
                                                       std::min<Index>(30, std::ssize(names_))})));
  }
  return hdf5_ ? hdf5_array(path_, name) : npy_array(entry_of(path_, name));
}

}  // namespace mzles
