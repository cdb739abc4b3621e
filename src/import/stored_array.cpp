#include "src/import/stored_array.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "kernels/core/storage.hpp"
#include "mzles/error.hpp"

namespace mzles {
namespace {

using Bytes = std::array<char, 16>;

template <class Stored>
double decode(const Bytes& bytes) {
  Stored value{};
  std::memcpy(&value, bytes.data(), sizeof(value));
  return static_cast<double>(value);
}

/// IEEE 754's 16 bits: a sign, 5 of exponent and 10 of fraction.
double decode_half(const Bytes& bytes) {
  const auto bits = static_cast<int>(decode<std::uint16_t>(bytes));
  const int exponent = bits >> 10 & 31;
  const double size = exponent == 31 ? NAN
                                     : std::ldexp((bits & 1023) + (exponent > 0 ? 1024 : 0),
                                                  std::max(exponent, 1) - 25);
  return bits >> 15 == 0 ? size : -size;
}

struct Encoding {
  std::string_view name;
  std::size_t size;
  double (*decode)(const Bytes&);
};

/// NumPy's "f16" is the machine's long double.
constexpr std::array<Encoding, 6> encodings{{{"f8", 8, decode<double>},
                                             {"f4", 4, decode<float>},
                                             {"f2", 2, decode_half},
                                             {"f16", 16, decode<long double>},
                                             {"i8", 8, decode<std::int64_t>},
                                             {"i4", 4, decode<std::int32_t>}}};

const Encoding& encoding_of(const std::filesystem::path& path, const std::string& type) {
  const std::string name = type.substr(type.find_first_of("<>=") == 0 ? 1 : 0);
  const auto* known = std::ranges::find(encodings, name, &Encoding::name);
  if (known == encodings.end()) {
    throw InputError(fmt::format(
        "{}: its values have the type '{}'; use real grid values, such as '<f8' or '<f4'",
        path.string(), type));
  }
  return *known;
}

class BinaryArray final : public StoredArray {
 public:
  BinaryArray(const FileBytes& file, const BinaryLayout& layout)
      : layout_(layout),
        encoding_(encoding_of(file.name, layout.value_type)),
        is_swapped_(layout.value_type[0] ==
                    (std::endian::native == std::endian::little ? '>' : '<')),
        strides_(layout.shape.size()),
        file_(file) {
    if (static_cast<double>(layout.offset) + bytes_in(file.name, layout) >
        static_cast<double>(file.bytes.size())) {
      throw InputError(fmt::format("{}: it is cut short, or its shape is not ({}); copy it again",
                                   file.name, fmt::join(layout.shape, ", ")));
    }
    auto stride = static_cast<Index>(encoding_.size);
    for (std::size_t i = 0; i < strides_.size(); ++i) {
      const std::size_t axis = layout.is_fortran ? i : strides_.size() - 1 - i;
      strides_[axis] = std::exchange(stride, stride * layout.shape[axis]);
    }
  }

  Shape shape() const override { return layout_.shape; }

  void read(const Shape& first, const Shape& block, double* values) const override {
    copy(0, file_.bytes.data() + layout_.offset, first, block, values);
  }

 private:
  void copy(std::size_t axis, const char* from, const Shape& first, const Shape& block,
            double*& to) const {
    for (Index i = first[axis]; i < first[axis] + block[axis]; ++i) {
      if (axis + 1 < block.size()) {
        copy(axis + 1, from + i * strides_[axis], first, block, to);
        continue;
      }
      Bytes value{};
      std::memcpy(value.data(), from + i * strides_[axis], encoding_.size);
      if (is_swapped_) {
        std::reverse(value.data(), value.data() + encoding_.size);
      }
      *to++ = encoding_.decode(value);
    }
  }

  BinaryLayout layout_;
  Encoding encoding_;
  bool is_swapped_;
  Shape strides_;
  FileBytes file_;
};

/// With the packing and the fill values of NetCDF's conventions.
class Hdf5Array final : public StoredArray {
 public:
  Hdf5Array(const std::filesystem::path& path, std::string dataset)
      : file_(Hdf5File::open_foreign(path)),
        dataset_(std::move(dataset)),
        scale_(number_or("scale_factor", 1)),
        offset_(number_or("add_offset", 0)) {}

  Shape shape() const override { return file_.shape(dataset_); }

  void read(const Shape& first, const Shape& block, double* values) const override {
    if (scale_ == 1 && std::ranges::max(block) < count_of(block) && !file_.holds_reals(dataset_)) {
      throw InputError(fmt::format("{}: {} does not hold real numbers; save grid values as floats",
                                   file_.path().string(), dataset_));
    }
    file_.read_block(dataset_, first, block, values);
    std::transform(values, values + count_of(block), values,
                   [this](double stored) { return unpacked(stored); });
  }

  std::vector<double> fill_values() const override {
    std::vector<double> stated = file_.numbers_of(dataset_, "_FillValue");
    std::ranges::copy(file_.numbers_of(dataset_, "missing_value"), std::back_inserter(stated));
    if (const double unwritten = file_.fill_value(dataset_).value_or(0); unwritten != 0) {
      stated.push_back(unwritten);
    }
    std::vector<double> fills;
    for (const double fill : stated) {  // it may be stated more precisely than it is stored
      fills.insert(fills.end(), {unpacked(fill), unpacked(static_cast<float>(fill))});
    }
    return fills;
  }

 private:
  double number_or(const std::string& attribute, double fallback) const {
    const std::vector<double> numbers = file_.numbers_of(dataset_, attribute);
    return numbers.empty() ? fallback : numbers[0];
  }

  double unpacked(double stored) const { return std::fma(stored, scale_, offset_); }

  Hdf5File file_;
  std::string dataset_;
  double scale_;
  double offset_;
};

class TransposedArray final : public StoredArray {
 public:
  TransposedArray(std::unique_ptr<StoredArray> stored, const std::string& from,
                  const std::string& to)
      : stored_(std::move(stored)) {
    for (const char letter : to) {
      sources_.push_back(from.find(letter));
    }
  }

  Shape shape() const override {
    const Shape stored = stored_->shape();
    Shape own;
    for (const std::size_t source : sources_) {
      own.push_back(stored[source]);
    }
    return own;
  }

  void read(const Shape& first, const Shape& block, double* values) const override {
    const Shape stored_block = as_stored(block);
    std::vector<double> stored(static_cast<std::size_t>(count_of(block)));
    stored_->read(as_stored(first), stored_block, stored.data());
    Shape strides;
    for (const std::size_t source : sources_) {
      strides.push_back(
          count_of({stored_block.begin() + static_cast<Index>(source) + 1, stored_block.end()}));
    }
    for (Index place = 0; place < std::ssize(stored); ++place) {
      Index from = 0;
      Index rest = place;
      for (std::size_t axis = block.size(); axis-- > 0; rest /= block[axis]) {
        from += rest % block[axis] * strides[axis];
      }
      values[place] = stored[from];
    }
  }

  std::vector<double> fill_values() const override { return stored_->fill_values(); }

 private:
  Shape as_stored(const Shape& own) const {
    Shape stored(own.size());
    for (std::size_t axis = 0; axis < own.size(); ++axis) {
      stored[sources_[axis]] = own[axis];
    }
    return stored;
  }

  std::unique_ptr<StoredArray> stored_;
  std::vector<std::size_t> sources_;  // of each axis, among the stored ones
};

}  // namespace

std::unique_ptr<StoredArray> transposed(std::unique_ptr<StoredArray> array, const std::string& from,
                                        const std::string& to) {
  return std::make_unique<TransposedArray>(std::move(array), from, to);
}

std::vector<double> StoredArray::read_all() const {
  const Shape sizes = shape();
  require_memory(bytes_of<double>(count_of(sizes)), free_host_memory(), "host");
  std::vector<double> values(static_cast<std::size_t>(count_of(sizes)));
  read(Shape(sizes.size()), sizes, values.data());
  return values;
}

double bytes_in(const std::string& name, const BinaryLayout& layout) {
  if (layout.shape.empty() || std::ranges::min(layout.shape) < 1) {
    throw InputError(fmt::format("{}: its shape is ({}); a field needs points on each axis", name,
                                 fmt::join(layout.shape, ", ")));
  }
  auto bytes = static_cast<double>(encoding_of(name, layout.value_type).size);
  for (const Index count : layout.shape) {
    bytes *= static_cast<double>(count);
  }
  return bytes;
}

std::unique_ptr<StoredArray> binary_array(const FileBytes& file, const BinaryLayout& layout) {
  return std::make_unique<BinaryArray>(file, layout);
}

std::unique_ptr<StoredArray> hdf5_array(const std::filesystem::path& path,
                                        const std::string& dataset) {
  return std::make_unique<Hdf5Array>(path, dataset);
}

}  // namespace mzles
