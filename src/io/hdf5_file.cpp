#include "src/io/hdf5_file.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "mzles/error.hpp"
#include "mzles/version.hpp"
#include "src/io/checksum.hpp"
#include "src/io/hdf5_handle.hpp"
#include "src/io/text.hpp"

namespace mzles {

namespace {

std::vector<hsize_t> sizes_of(const Shape& shape) {
  return {shape.begin(), shape.end()};
}

/// Groups are made as needed.
hid_t new_links() {
  const hid_t links = H5Pcreate(H5P_LINK_CREATE);
  H5Pset_create_intermediate_group(links, 1);
  return links;
}

hid_t new_space(const Shape& shape, const hsize_t* limits = nullptr) {
  return H5Screate_simple(static_cast<int>(shape.size()), sizes_of(shape).data(), limits);
}

/// Without locks: no file is changed in place, and many cluster disks have none.
hid_t new_access() {
  // After a write that failed, HDF5's own clean-up at exit would crash on the unclosed file.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  H5Pset_file_locking(access, false, true);
  return access;
}

template <class T>
hid_t new_type() {
  if constexpr (std::is_same_v<T, std::string>) {
    const hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
  } else if constexpr (std::is_same_v<T, float>) {
    return H5Tcopy(H5T_NATIVE_FLOAT);
  } else {
    return H5Tcopy(std::is_same_v<T, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64);
  }
}

/// Whether the last call failed on a part of the format that this library does not know.
bool met_unknown_version() {
  bool is_found = false;
  const auto look = [](unsigned /*depth*/, const H5E_error2_t* error, void* found) {
    const std::string_view text = error->desc != nullptr ? error->desc : "";
    *static_cast<bool*>(found) |=
        text.starts_with("bad ") && text.find("version") != std::string_view::npos;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, look, &is_found);
  return is_found;
}

/// It flushes, as a failure in closing the dataset would go unseen.
auto doubles_writer(const double* values) {
  return [values](hid_t data, hid_t source, hid_t place) {
    return H5Dwrite(data, H5T_NATIVE_DOUBLE, source, place, H5P_DEFAULT, values) < 0
               ? -1
               : H5Dflush(data);
  };
}

}  // namespace

Index count_of(const Shape& shape) {
  return std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies{});
}

Hdf5File::Hdf5File(std::filesystem::path path) : path_(std::move(path)) {}

Hdf5File::Hdf5File(Hdf5File&& other) noexcept
    : path_(std::move(other.path_)),
      draft_(std::move(other.draft_)),
      has_checksum_(other.has_checksum_),
      id_(std::exchange(other.id_, -1)) {}

Hdf5File::~Hdf5File() {
  if (id_ >= 0) {
    H5Fclose(id_);
  }
}

void Hdf5File::close() {
  checked(H5Fclose(std::exchange(id_, -1)), "the file");
  if (has_checksum_) {
    add_checksum(draft_->path());
  }
  if (draft_) {
    draft_->publish();
  }
}

std::int64_t Hdf5File::checked(std::int64_t result, const std::string& what) const {
  if (result >= 0) {
    return result;
  }
  if (draft_) {
    throw RunError(fmt::format("{}: cannot write {}; check the disk's space and permissions",
                               path_.string(), what));
  }
  if (met_unknown_version()) {
    throw InputError(fmt::format(
        "{}: cannot read {}, which is in a newer format than HDF5 {}.{} knows, or damaged; save it "
        "again with libver=\"earliest\" in h5py, or build mzles with a newer HDF5",
        path_.string(), what, H5_VERS_MAJOR, H5_VERS_MINOR));
  }
  throw InputError(
      fmt::format("{}: cannot read {}; use a whole HDF5 file that holds it", path_.string(), what));
}

Hdf5File Hdf5File::create(const std::filesystem::path& path, const std::string& format,
                          const Provenance& provenance, bool has_checksum) {
  Hdf5File file(path);
  file.draft_ = std::make_unique<Draft>(path);
  file.has_checksum_ = has_checksum;
  const Handle access(new_access());
  const Handle layout(H5Pcreate(H5P_FILE_CREATE));
  H5Pset_userblock(layout, has_checksum ? checksum_room : 0);
  file.id_ = file.checked(H5Fcreate(file.draft_->path().c_str(), H5F_ACC_TRUNC, layout, access),
                          "the file");
  file.set("format", format);
  file.set("format_version", hdf5_format_version);
  file.set("program_version", std::string(version));
  file.set("backend", provenance.backend);
  file.set("case", provenance.case_text);
  return file;
}

Hdf5File Hdf5File::open_foreign(const std::filesystem::path& path) {
  require_readable(path, "file");
  verify_checksum(path);
  Hdf5File file(path);
  file.id_ = H5Fopen(path.c_str(), H5F_ACC_RDONLY, Handle(new_access()));
  if (file.id_ < 0) {  // if this process has it open already, the locking must be the same
    file.id_ = file.checked(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), "the file");
  }
  return file;
}

bool Hdf5File::is_hdf5(const std::filesystem::path& path) {
  const Handle quiet(new_access());
  return has_checksum(path) || H5Fis_hdf5(path.c_str()) > 0;
}

bool Hdf5File::is_thread_safe() {
  hbool_t is_safe = false;
  return H5is_library_threadsafe(&is_safe) >= 0 && is_safe;
}

Hdf5File Hdf5File::open(const std::filesystem::path& path) {
  Hdf5File file = open_foreign(path);
  const auto found = file.get<Index>("format_version");
  if (found > hdf5_format_version) {
    throw FormatError(
        fmt::format("{}: its format version is {} and this mzles reads up to {}; update mzles",
                    path.string(), found, hdf5_format_version));
  }
  return file;
}

Hdf5File Hdf5File::open_to_write(const std::filesystem::path& path) {
  Hdf5File file(path);
  file.draft_ = std::make_unique<Draft>(path);
  file.draft_->copy_file();
  file.id_ = file.checked(H5Fopen(file.draft_->path().c_str(), H5F_ACC_RDWR, Handle(new_access())),
                          "the file");
  return file;
}

bool Hdf5File::has_attribute(const std::string& name) const {
  return H5Aexists(id_, name.c_str()) > 0;
}

template <class T>
void Hdf5File::set(const std::string& name, const T& value) {
  const Handle type(new_type<T>());
  const Handle space(H5Screate(H5S_SCALAR));
  if (has_attribute(name)) {
    checked(H5Adelete(id_, name.c_str()), name);
  }
  const Handle attribute(
      checked(H5Acreate2(id_, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT), name));
  if constexpr (std::is_same_v<T, std::string>) {
    const char* text = value.c_str();
    checked(H5Awrite(attribute, type, static_cast<const void*>(&text)), name);
  } else {
    checked(H5Awrite(attribute, type, &value), name);
  }
}

template <class T>
T Hdf5File::get(const std::string& name) const {
  const std::string what = "the attribute " + name;
  const Handle type(new_type<T>());
  const Handle attribute(checked(H5Aopen(id_, name.c_str(), H5P_DEFAULT), what));
  checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) == 1 ? 0 : -1, what);
  T value{};
  if constexpr (std::is_same_v<T, std::string>) {
    char* text = nullptr;
    checked(H5Aread(attribute, type, static_cast<void*>(&text)), what);
    value = text != nullptr ? text : "";
    H5free_memory(text);
  } else {
    checked(H5Aread(attribute, type, &value), what);
  }
  return value;
}

template void Hdf5File::set(const std::string&, const double&);
template void Hdf5File::set(const std::string&, const Index&);
template void Hdf5File::set(const std::string&, const std::string&);
template double Hdf5File::get(const std::string&) const;
template Index Hdf5File::get(const std::string&) const;
template std::string Hdf5File::get(const std::string&) const;

Hdf5File::Handle Hdf5File::dataset_named(const std::string& name) const {
  return Handle(checked(H5Dopen2(id_, name.c_str(), H5P_DEFAULT), "the dataset " + name));
}

bool Hdf5File::has(const std::string& dataset) const {
  return H5Lexists(id_, dataset.c_str(), H5P_DEFAULT) > 0;
}

Shape Hdf5File::shape(const std::string& dataset) const {
  const Handle space(H5Dget_space(dataset_named(dataset)));
  std::vector<hsize_t> sizes(
      static_cast<std::size_t>(checked(H5Sget_simple_extent_ndims(space), dataset)));
  H5Sget_simple_extent_dims(space, sizes.data(), nullptr);
  return {sizes.begin(), sizes.end()};
}

void Hdf5File::write(const std::string& dataset, const Shape& shape, const double* values,
                     bool is_single) {
  const Handle space(new_space(shape));
  const Handle data(
      checked(H5Dcreate2(id_, dataset.c_str(), is_single ? H5T_IEEE_F32LE : H5T_IEEE_F64LE, space,
                         Handle(new_links()), H5P_DEFAULT, H5P_DEFAULT),
              dataset));
  checked(H5Dwrite(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values), dataset);
  checked(H5Dflush(data), dataset);  // a failure in closing the dataset would go unseen
}

void Hdf5File::read(const std::string& dataset, const Shape& expected, double* values) const {
  checked(shape(dataset) == expected ? 0 : -1,
          fmt::format("{} with the shape ({})", dataset, fmt::join(expected, ", ")));
  checked(H5Dread(dataset_named(dataset), H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values),
          dataset);
}

template <class Move>
void Hdf5File::move_block(const std::string& dataset, const Shape& first, const Shape& block,
                          const Move& move) const {
  const Handle data = dataset_named(dataset);
  const Handle place(H5Dget_space(data));
  checked(shape(dataset).size() == block.size() ? 0 : -1, dataset);
  checked(H5Sselect_hyperslab(place, H5S_SELECT_SET, sizes_of(first).data(), nullptr,
                              sizes_of(block).data(), nullptr),
          dataset);
  // In the same shape, or HDF5 maps the values one by one.
  checked(move(data, Handle(new_space(block)), place), dataset);
}

void Hdf5File::read_block(const std::string& dataset, const Shape& first, const Shape& block,
                          double* values) const {
  move_block(dataset, first, block, [&](hid_t data, hid_t target, hid_t place) {
    return H5Dread(data, H5T_NATIVE_DOUBLE, target, place, H5P_DEFAULT, values);
  });
}

void Hdf5File::write_block(const std::string& dataset, const Shape& first, const Shape& block,
                           const double* values) {
  move_block(dataset, first, block, doubles_writer(values));
}

std::vector<double> Hdf5File::read(const std::string& dataset) const {
  const Shape sizes = shape(dataset);
  std::vector<double> values(static_cast<std::size_t>(count_of(sizes)));
  read(dataset, sizes, values.data());
  return values;
}

template <class T>
void Hdf5File::create_rows(const std::string& dataset, const Shape& shape) {
  const Handle links(new_links());
  const Handle data(checked(H5Dcreate2(id_, dataset.c_str(), Handle(new_type<T>()),
                                       Handle(new_space(shape)), links, H5P_DEFAULT, H5P_DEFAULT),
                            dataset));
}

template <class Move>
void Hdf5File::move_rows(const std::string& dataset, Index first, Index rows,
                         const Move& move) const {
  Shape block = shape(dataset);
  Shape start(block.size());
  checked(block.empty() ? -1 : 0, dataset);
  start[0] = first;
  block[0] = rows;
  move_block(dataset, start, block, move);
}

void Hdf5File::create_array(const std::string& dataset, const Shape& shape, bool is_single) {
  is_single ? create_rows<float>(dataset, shape) : create_rows<double>(dataset, shape);
}

void Hdf5File::write_rows(const std::string& dataset, Index first, Index rows,
                          const double* values) {
  move_rows(dataset, first, rows, doubles_writer(values));
}

std::vector<double> Hdf5File::read_rows(const std::string& dataset, Index first, Index rows) const {
  std::vector<double> values;
  move_rows(dataset, first, rows, [&](hid_t data, hid_t target, hid_t place) {
    values.resize(static_cast<std::size_t>(H5Sget_simple_extent_npoints(target)));
    return H5Dread(data, H5T_NATIVE_DOUBLE, target, place, H5P_DEFAULT, values.data());
  });
  return values;
}

void Hdf5File::create_texts(const std::string& dataset, Index rows) {
  create_rows<std::string>(dataset, {rows});
}

void Hdf5File::write_texts(const std::string& dataset, Index first,
                           const std::vector<std::string>& texts) {
  std::vector<const char*> starts(texts.size());
  std::ranges::transform(texts, starts.begin(),
                         [](const std::string& text) { return text.c_str(); });
  move_rows(dataset, first, std::ssize(texts), [&](hid_t data, hid_t source, hid_t place) {
    return H5Dwrite(data, Handle(new_type<std::string>()), source, place, H5P_DEFAULT,
                    static_cast<const void*>(starts.data())) < 0
               ? -1
               : H5Dflush(data);
  });
}

std::vector<std::string> Hdf5File::read_texts(const std::string& dataset, Index first,
                                              Index rows) const {
  std::vector<char*> starts;
  move_rows(dataset, first, rows, [&](hid_t data, hid_t target, hid_t place) {
    starts.resize(static_cast<std::size_t>(H5Sget_simple_extent_npoints(target)));
    return H5Dread(data, Handle(new_type<std::string>()), target, place, H5P_DEFAULT,
                   static_cast<void*>(starts.data()));
  });
  std::vector<std::string> texts;
  for (char* text : starts) {
    texts.emplace_back(text != nullptr ? text : "");
    H5free_memory(text);
  }
  return texts;
}

void Hdf5File::create_table(const std::string& dataset, const Shape& row,
                            std::span<const double> first_rows) {
  Shape shape{std::ssize(first_rows) / count_of(row)};
  shape.insert(shape.end(), row.begin(), row.end());
  std::vector<hsize_t> limits = sizes_of(shape);
  std::vector<hsize_t> chunk = limits;
  limits[0] = H5S_UNLIMITED;
  // Each chunk costs a call, however small it is.
  chunk[0] = row.empty()
                 ? 256
                 : std::max<hsize_t>(4, 1024 / std::accumulate(chunk.begin() + 1, chunk.end(),
                                                               hsize_t{1}, std::multiplies{}));
  const Handle space(new_space(shape, limits.data()));
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_chunk(layout, static_cast<int>(chunk.size()), chunk.data()), dataset);
  const Handle data(checked(
      H5Dcreate2(id_, dataset.c_str(), H5T_IEEE_F64LE, space, H5P_DEFAULT, layout, H5P_DEFAULT),
      dataset));
  if (!first_rows.empty()) {
    checked(H5Dwrite(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, first_rows.data()),
            dataset);
    checked(H5Dflush(data), dataset);
  }
}

void Hdf5File::resize_table(const std::string& dataset, Index rows) {
  Shape sizes = shape(dataset);
  sizes.at(0) = rows;
  checked(H5Dset_extent(dataset_named(dataset), sizes_of(sizes).data()), dataset);
}

void Hdf5File::append_rows(const std::string& dataset, Index rows, std::span<const double> values) {
  Shape added = shape(dataset);
  const Index first = std::exchange(added.at(0), rows);
  checked(count_of(added) == std::ssize(values) ? 0 : -1, dataset);
  resize_table(dataset, first + rows);
  write_rows(dataset, first, rows, values.data());
}

}  // namespace mzles
