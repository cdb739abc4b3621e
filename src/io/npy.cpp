// NumPy's .npy format, versions 1 to 3: a magic string, a header that is a Python dict, the data.
#include "src/io/npy.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <fstream>
#include <ranges>
#include <string>

#include "mzles/error.hpp"
#include "src/io/grid_values.hpp"

namespace mzles {
namespace {

constexpr std::string_view magic = "\x93NUMPY";

template <class Stored>
double decode(const char* bytes) {
  Stored value{};
  std::memcpy(&value, bytes, sizeof(value));
  return static_cast<double>(value);
}

struct Encoding {
  std::string_view name;
  std::size_t size;
  double (*decode)(const char*);
};

constexpr std::array<Encoding, 4> encodings{{{"f8", 8, decode<double>},
                                             {"f4", 4, decode<float>},
                                             {"i8", 8, decode<std::int64_t>},
                                             {"i4", 4, decode<std::int32_t>}}};

class NpyFile {
 public:
  NpyFile(const std::filesystem::path& path, int components)
      : path_(path), stream_(path, std::ios::binary), components_(components) {
    read_header();
    read_encoding();
    read_shape();
  }

  const Extents& points() const { return points_; }

  GridValues read(int component) {
    GridValues grid = blank_grid(points_, is_fortran_);
    const std::size_t count = grid.values.size();
    // In Fortran's order the components are interleaved.
    const std::size_t stride =
        encoding_.size * (is_fortran_ ? static_cast<std::size_t>(components_) : 1);
    const std::size_t skip = encoding_.size * static_cast<std::size_t>(component);
    stream_.seekg(data_start_ + static_cast<std::streamoff>(is_fortran_ ? 0 : skip * count));
    constexpr std::size_t batch = 1 << 14;
    for (std::size_t done = 0; done < count; done += batch) {
      const std::size_t size = std::min(batch, count - done);
      std::string bytes = take(size * stride);
      for (std::size_t i = 0; i < size; ++i) {
        char* value = bytes.data() + i * stride + (is_fortran_ ? skip : 0);
        if (is_swapped_) {
          std::reverse(value, value + encoding_.size);
        }
        grid.values[done + i] = encoding_.decode(value);
      }
    }
    return grid;
  }

 private:
  [[noreturn]] void refuse(const std::string& problem) const {
    throw InputError(fmt::format("{}: {}", path_.string(), problem));
  }
  [[noreturn]] void refuse_damage() const {
    refuse("the .npy file is cut short or damaged; save it again with numpy.save");
  }

  std::string take(std::size_t count) {
    if (count > std::filesystem::file_size(path_)) {
      refuse_damage();
    }
    std::string bytes(count, '\0');
    if (!stream_.read(bytes.data(), static_cast<std::streamsize>(count))) {
      refuse_damage();
    }
    return bytes;
  }

  void read_header() {
    const bool is_first_version = take(magic.size() + 2)[magic.size()] == 1;
    const std::string little_endian = take(is_first_version ? 2 : 4);
    std::size_t length = 0;
    for (const char byte : little_endian | std::views::reverse) {
      length = 256 * length + static_cast<unsigned char>(byte);
    }
    header_ = take(length);
    std::erase(header_, ' ');
    std::ranges::replace(header_, '"', '\'');
    data_start_ = stream_.tellg();
    is_fortran_ = header_.find("'fortran_order':True") != std::string::npos;
  }

  std::string between(const std::string& opening, char closing) const {
    const std::size_t start = header_.find(opening);
    if (start == std::string::npos) {
      refuse_damage();
    }
    const std::size_t first = start + opening.size();
    return header_.substr(first, header_.find(closing, first) - first);
  }

  void read_encoding() {
    const std::string type = between("'descr':", ',');
    const auto* known = std::ranges::find_if(encodings, [&](const Encoding& encoding) {
      return type.size() == 5 && type.substr(2, 2) == encoding.name;
    });
    if (known == encodings.end()) {
      refuse(fmt::format("its values have the type {}; save real grid values as float64", type));
    }
    encoding_ = *known;
    is_swapped_ = type[1] == (std::endian::native == std::endian::little ? '>' : '<');
  }

  void read_shape() {
    const std::string text = between("'shape':(", ')');
    std::vector<Index> shape;
    auto bytes = static_cast<double>(encoding_.size);
    for (const char* at = text.data(); at < text.data() + text.size();) {
      at = std::from_chars(at, text.data() + text.size(), shape.emplace_back()).ptr + 1;
      bytes *= static_cast<double>(shape.back());
    }
    const bool fits = components_ == 1 ? shape.size() == 1 : shape.size() == 4 && shape[0] == 3;
    if (!fits || std::ranges::min(shape) < 1) {
      refuse(fmt::format("its shape is ({}); this flow needs {}", fmt::join(shape, ", "),
                         components_ == 1 ? "(N,)" : "(3, Nx, Ny, Nz)"));
    }
    if (bytes > static_cast<double>(std::filesystem::file_size(path_))) {
      refuse_damage();
    }
    std::copy(shape.end() - components_, shape.end(), points_.end() - components_);
  }

  std::filesystem::path path_;
  std::ifstream stream_;
  int components_;
  std::string header_;
  std::streamoff data_start_ = 0;
  Encoding encoding_{};
  Extents points_{1, 1, 1};
  bool is_fortran_ = false;
  bool is_swapped_ = false;
};

}  // namespace

bool is_npy(const std::filesystem::path& path) {
  std::string start(magic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == magic;
}

Spectrum read_npy(const std::filesystem::path& path, int components, const Geometry& wanted) {
  NpyFile file(path, components);
  if (wanted.has_walls() && file.points()[1] < 2) {
    throw InputError(path.string() +
                     ": it has one point in y; a channel's field runs from wall to wall");
  }
  Spectrum velocity(components, wanted);
  for (int component = 0; component < components; ++component) {
    set_from_grid(velocity, component, file.read(component));
  }
  return velocity;
}

}  // namespace mzles
