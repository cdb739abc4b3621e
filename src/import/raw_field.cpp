#include "src/import/raw_field.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "src/import/fortran_records.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

void refuse_other_formats(const FileBytes& file) {
  const std::string_view start = file.bytes.substr(0, 4096);
  const auto is_text = [](unsigned char letter) {
    return letter >= ' ' || letter == '\t' || letter == '\n' || letter == '\r';
  };
  const char* format =
      start.starts_with("MATLAB 5") ? "a MATLAB 5 file"
      : start.starts_with("# vtk") || start.find("<VTKFile") != std::string_view::npos
          ? "a VTK file"
      : start.find("FoamFile") != std::string_view::npos ? "an OpenFOAM field"
      : start.starts_with("CDF\1") || start.starts_with("CDF\2") || start.starts_with("CDF\5")
          ? "a NetCDF-3 file"
      : start.starts_with("\x1F\x8B\x08") ? "a gzip archive"
      : start.find_first_of("\r\n") != std::string_view::npos && std::ranges::all_of(start, is_text)
          ? "a text file"
          : nullptr;
  if (format != nullptr) {
    refuse_file(file.name,
                fmt::format("this is {}, and not a .npy array or a whole HDF5 file; convert it{} "
                            "as docs/starts.md shows under \"Other formats\"",
                            format, start.starts_with("CDF") ? " with nccopy -k nc4," : ""));
  }
}

/// A cube of [x y z u v w], known by its size and by coordinates that rise evenly.
std::unique_ptr<StoredArray> pelec_array(const FileBytes& file) {
  const Index side = std::llround(std::cbrt(static_cast<double>(file.bytes.size()) / 48));
  if (side < 3 || 48 * side * side * side != std::ssize(file.bytes)) {
    return nullptr;
  }
  auto array = binary_array(file, {{side, side, side, 6}});
  std::array<double, 9> places{};
  array->read({0, 0, 0, 0}, {1, 1, 3, 3}, places.data());
  const double step = places[3] - places[0];
  const bool is_grid =
      step > 0 && std::abs(places[6] - places[3] - step) < 1e-4 * step && places[1] == places[7];
  return is_grid ? std::move(array) : nullptr;
}

/// The share of a sample that no flow has. Misplaced bytes give exponents of every size.
double wild_share(const FileBytes& file, const BinaryLayout& layout) {
  const Index count = count_of(layout.shape);
  const auto flat = binary_array(file, {{count}, layout.value_type, layout.offset});
  const double least = layout.value_type.ends_with('4') ? 1e-38 : 1e-100;
  double sampled = 0;
  double wild = 0;
  for (Index at = 0; at < count; at += (count / 4096) | 1) {
    double value = 0;
    flat->read({at}, {1}, &value);
    sampled += value != 0 ? 1 : 0;
    const bool is_tame = std::abs(value) > least && std::abs(value) < 1e18;
    wild += value != 0 && !is_tame ? 1 : 0;
  }
  return wild / std::max(sampled, 1.0);
}

std::string without_order(const std::string& type) {
  return type.substr(type.find_first_of("<>=") == 0 ? 1 : 0);
}

void check_byte_order(const FileBytes& file, const BinaryLayout& layout) {
  BinaryLayout swapped = layout;
  swapped.value_type =
      (layout.value_type.starts_with('>') ? "<" : ">") + without_order(layout.value_type);
  if (wild_share(file, layout) > 0.1 && wild_share(file, swapped) < 0.01) {
    refuse_file(
        file.name,
        fmt::format(
            "its values make sense only in the other byte order; set initial.value_type = \"{}\"",
            swapped.value_type));
  }
}

/// Names the type with which the values would fill `room` bytes, if there is one.
std::string other_type_advice(const std::string& name, BinaryLayout layout, double room) {
  for (const char* type : {"f4", "f8"}) {
    layout.value_type = (layout.value_type.starts_with('>') ? ">" : "<") + std::string(type);
    if (bytes_in(name, layout) == room) {
      return fmt::format("it has just the size for initial.value_type = \"{}\"; otherwise ",
                         layout.value_type);
    }
  }
  return "";
}

/// Throws unless `rest` bytes may follow the values.
void check_rest(const std::string& name, const BinaryLayout& layout, double rest,
                const Case::Initial& initial) {
  const double stated = static_cast<double>(initial.trailing_bytes.value_or(0));
  const std::string advice =
      other_type_advice(name, layout, bytes_in(name, layout) + rest - stated);
  const std::string values =
      fmt::format("({}) values of '{}'", fmt::join(layout.shape, ", "), layout.value_type);
  if (rest < 0) {
    refuse_file(name, fmt::format("it is cut short, by {:.0f} bytes, for {}; {}check initial.shape "
                                  "and initial.offset, or copy it again",
                                  -rest, values, advice));
  }
  if (rest != stated) {
    refuse_file(
        name,
        fmt::format(
            "{0:.0f} bytes are left after {1}; {2}check initial.shape and initial.value_type. If "
            "other data follow the velocity, set "
            "initial.trailing_bytes = {0:.0f}; if they come first, set initial.offset = {3:.0f}",
            rest, values, advice, rest + static_cast<double>(layout.offset)));
  }
}

/// Where the values start if the case does not say: in the one run of whole records that has their
/// size, or else at the first of the largest records.
Index start_among(const FortranRecords& file, double wanted, const std::string& name) {
  std::vector<Index> starts;
  Index sum = 0;
  for (std::size_t first = 0, end = 0; first < file.records.size();
       sum -= file.records[first++].size) {
    for (; end < file.records.size() && static_cast<double>(sum) < wanted; ++end) {
      sum += file.records[end].size;
    }
    if (static_cast<double>(sum) == wanted) {
      starts.push_back(file.records[first].offset);
    }
  }
  if (starts.size() > 1) {
    refuse_file(name, fmt::format("several runs of its Fortran records could hold the velocity; "
                                  "set initial.offset = {} if it comes first, or {} if last",
                                  starts[0], starts.back()));
  }
  return starts.empty() ? std::ranges::max(file.records, {}, &FortranRecords::Record::size).offset
                        : starts[0];
}

RawField from_records(const FileBytes& file, const FortranRecords& found, BinaryLayout layout,
                      const Case::Initial& initial) {
  if (!initial.value_type || layout.value_type.find_first_of("<>") != 0) {
    layout.value_type = (found.is_big_endian ? ">" : "<") + without_order(layout.value_type);
  }
  const double wanted = bytes_in(file.name, layout);
  layout.offset = initial.offset ? layout.offset : start_among(found, wanted, file.name);
  std::string values;
  std::size_t used = 0;
  for (const auto [offset, size] : found.records) {
    if (const Index skipped = std::max<Index>(0, layout.offset - offset);
        skipped < size && static_cast<double>(values.size()) < wanted) {
      values += file.bytes.substr(static_cast<std::size_t>(offset + skipped),
                                  static_cast<std::size_t>(size - skipped));
      ++used;
    }
  }
  if (const double rest = static_cast<double>(values.size()) - wanted; rest != 0) {
    if (const Index start = start_among(found, wanted, file.name);
        start > layout.offset && !initial.trailing_bytes) {
      refuse_file(
          file.name,
          fmt::format(
              "its Fortran records before byte {0} look like a header; set initial.offset = {0}",
              start));
    }
    check_rest(file.name, layout, rest, initial);
  }
  layout.offset = 0;
  const FileBytes content = FileBytes::held(file.name, std::move(values));
  check_byte_order(content, layout);
  return {binary_array(content, layout),
          fmt::format("'{}' values in {} of its {} Fortran records, whose marks have {} bytes",
                      layout.value_type, used, found.records.size(), found.mark_size)};
}

}  // namespace

RawField raw_field(const FileBytes& file, const Case::Initial& initial) {
  if (initial.shape.empty() || !initial.offset) {
    refuse_other_formats(file);
  }
  const std::optional<FortranRecords> records = FortranRecords::of(file.bytes);
  if (initial.shape.empty()) {
    if (auto array = pelec_array(file)) {
      return {std::move(array), "PeleC's cube", "zyxc"};
    }
    refuse_file(
        file.name,
        fmt::format(
            "this is not a .npy array or a whole HDF5 file; for {}, set initial.shape and "
            "initial.axes",
            records
                ? fmt::format(
                      "its {} Fortran records, of up to {} bytes", records->records.size(),
                      std::ranges::max(records->records, {}, &FortranRecords::Record::size).size)
                : "raw values"));
  }
  const BinaryLayout layout{initial.shape, lower_case(initial.value_type.value_or("<f8")),
                            initial.offset.value_or(0)};
  if (records) {
    return from_records(file, *records, layout, initial);
  }
  const auto header = static_cast<double>(layout.offset);
  const double rest = static_cast<double>(file.bytes.size()) - header - bytes_in(file.name, layout);
  std::string warning;
  if (initial.trailing_bytes || rest < 0 || rest > header) {
    check_rest(file.name, layout, rest, initial);
  } else if (rest > 0 &&
             !file.bytes.ends_with(file.bytes.substr(0, static_cast<std::size_t>(rest)))) {
    warning = fmt::format(
        "{0:.0f} bytes are left after the values; check initial.offset, or set "
        "initial.trailing_bytes = {0:.0f}",
        rest);
  }
  check_byte_order(file, layout);
  return {binary_array(file, layout), fmt::format("raw '{}' values", layout.value_type), "",
          warning};
}

}  // namespace mzles
