// NumPy's .npy format, versions 1 to 3: a magic string, a header that is a Python dict, the data.
#include "src/import/npy.hpp"

#include <algorithm>
#include <charconv>
#include <string_view>

namespace mzles {
namespace {

constexpr std::string_view magic = "\x93NUMPY";
constexpr std::size_t longest_header = 1 << 16;

[[noreturn]] void refuse_header(const FileBytes& file) {
  refuse_file(file.name, "its header is damaged or cut short; save the array again");
}

}  // namespace

bool is_npy(const FileBytes& file) {
  return file.bytes.starts_with(magic);
}

std::unique_ptr<StoredArray> npy_array(const FileBytes& file) {
  const std::string start(file.bytes.substr(0, longest_header));
  const std::size_t length_at = magic.size() + 2;
  if (start.size() < length_at + 4) {
    refuse_header(file);
  }
  const std::size_t first = length_at + (start[magic.size()] == 1 ? 2 : 4);
  std::size_t length = 0;
  for (std::size_t at = first; at > length_at; --at) {
    length = 256 * length + static_cast<unsigned char>(start[at - 1]);
  }
  if (first + length > start.size()) {
    refuse_header(file);
  }
  std::string header = start.substr(first, length);
  std::ranges::replace(header, '"', '\'');
  std::erase(header, ' ');
  const auto between = [&](const std::string& opening, char closing) {
    const std::size_t found = header.find(opening);
    if (found == std::string::npos) {
      refuse_header(file);
    }
    const std::size_t inside = found + opening.size();
    return header.substr(inside, header.find(closing, inside) - inside);
  };

  BinaryLayout layout{{},
                      between("'descr':", ','),
                      static_cast<Index>(first + length),
                      between("'fortran_order':", ',').starts_with("True")};
  std::erase(layout.value_type, '\'');
  std::string sizes = between("'shape':(", ')');
  std::erase(sizes, 'L');  // Python 2's long integers
  for (std::string_view rest = sizes; !rest.empty();) {
    const std::string_view size = rest.substr(0, rest.find(','));
    const auto [end, error] =
        std::from_chars(size.data(), size.data() + size.size(), layout.shape.emplace_back());
    if (error != std::errc{} || end != size.data() + size.size()) {
      refuse_header(file);
    }
    rest.remove_prefix(std::min(size.size() + 1, rest.size()));
  }
  return binary_array(file, layout);
}

}  // namespace mzles
