#include "src/import/file_bytes.hpp"

#include <sys/mman.h>

#include "mzles/error.hpp"
#include "src/io/descriptor.hpp"

namespace mzles {

FileBytes FileBytes::mapped(const std::filesystem::path& path) {
  std::error_code unsized;
  const std::size_t size = std::filesystem::file_size(path, unsized);
  if (unsized || size == 0) {
    return {path, {}};
  }
  void* start = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, Descriptor(path, O_RDONLY), 0);
  if (start == MAP_FAILED) {
    refuse_file(path, "cannot map it into memory; copy it to another disk");
  }
  return {path,
          {static_cast<const char*>(start), size},
          std::shared_ptr<void>(start, [size](void* pages) { munmap(pages, size); })};
}

FileBytes FileBytes::held(std::string name, std::string content) {
  const auto owner = std::make_shared<const std::string>(std::move(content));
  return {std::move(name), *owner, owner};
}

void refuse_file(const std::string& name, const std::string& problem) {
  throw InputError(name + ": " + problem);
}

}  // namespace mzles
