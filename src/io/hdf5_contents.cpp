// What a file says of its own contents, which matters most for those of other programs.
#include <algorithm>
#include <array>
#include <cstdlib>

#include "src/io/hdf5_handle.hpp"

namespace mzles {

std::vector<std::string> Hdf5File::names_in(const std::string& group) const {
  std::vector<std::string> names;
  const auto add = [](hid_t /*group*/, const char* name, const H5L_info_t* /*info*/, void* list) {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return herr_t{0};
  };
  H5Literate_by_name(id_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names,
                     H5P_DEFAULT);
  return names;
}

std::vector<std::string> Hdf5File::datasets_in(const std::string& group) const {
  std::vector<std::string> names;
  const auto add = [](hid_t parent, const char* name, const H5L_info_t* link, void* list) {
    // One that cannot be opened is listed too, so that reading it gives the reason.
    const auto may_be_dataset = [](const Handle& object) {
      return object < 0 || H5Iget_type(object) == H5I_DATASET;
    };
    if (link->type == H5L_TYPE_HARD && may_be_dataset(Handle(H5Oopen(parent, name, H5P_DEFAULT)))) {
      static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    }
    return herr_t{0};
  };
  H5Lvisit_by_name(id_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, add, &names, H5P_DEFAULT);
  return names;
}

bool Hdf5File::holds_reals(const std::string& dataset) const {
  return H5Tget_class(Handle(H5Dget_type(dataset_named(dataset)))) == H5T_FLOAT;
}

std::vector<double> Hdf5File::numbers_of(const std::string& object,
                                         const std::string& attribute) const {
  if (H5Aexists_by_name(id_, object.c_str(), attribute.c_str(), H5P_DEFAULT) <= 0) {
    return {};
  }
  const Handle found(
      H5Aopen_by_name(id_, object.c_str(), attribute.c_str(), H5P_DEFAULT, H5P_DEFAULT));
  std::vector<double> numbers(static_cast<std::size_t>(
      std::max<hssize_t>(0, H5Sget_simple_extent_npoints(Handle(H5Aget_space(found))))));
  return H5Aread(found, H5T_NATIVE_DOUBLE, numbers.data()) >= 0 ? numbers : std::vector<double>{};
}

std::optional<double> Hdf5File::fill_value(const std::string& dataset) const {
  const Handle layout(H5Dget_create_plist(dataset_named(dataset)));
  H5D_fill_value_t kind{};
  double value = 0;
  const bool is_chosen = H5Pfill_value_defined(layout, &kind) >= 0 &&
                         kind == H5D_FILL_VALUE_USER_DEFINED &&
                         H5Pget_fill_value(layout, H5T_NATIVE_DOUBLE, &value) >= 0;
  return is_chosen ? std::optional(value) : std::nullopt;
}

std::vector<std::string> Hdf5File::scales_of(const std::string& dataset) const {
  std::vector<std::string> names(shape(dataset).size());
  const Handle data = dataset_named(dataset);
  const Handle attribute(H5Aopen(data, "DIMENSION_LIST", H5P_DEFAULT));
  std::vector<hvl_t> lists(names.size());
  if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != std::ssize(lists) ||
      H5Aread(attribute, Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()) < 0) {
    return names;
  }
  for (std::size_t axis = 0; axis < names.size(); ++axis) {
    std::array<char, 1024> name{};
    if (lists[axis].len > 0 &&
        H5Rget_name(id_, H5R_OBJECT, lists[axis].p, name.data(), name.size()) > 0) {
      names[axis] = &name[1];  // without the root's slash
    }
    H5free_memory(lists[axis].p);
  }
  return names;
}

std::vector<std::string> Hdf5File::labels_of(const std::string& dataset) const {
  std::vector<std::string> labels(shape(dataset).size());
  const Handle data = dataset_named(dataset);
  const Handle attribute(H5Aopen(data, "DIMENSION_LABELS", H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute));
  std::vector<char*> texts(labels.size());
  if (H5Tis_variable_str(type) <= 0 ||
      H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != std::ssize(texts) ||
      H5Aread(attribute, type, static_cast<void*>(texts.data())) < 0) {
    return labels;
  }
  for (std::size_t axis = 0; axis < labels.size(); ++axis) {
    labels[axis] = texts[axis] != nullptr ? texts[axis] : "";
    H5free_memory(texts[axis]);
  }
  return labels;
}

std::string Hdf5File::gap_in_parts(std::int64_t layout, Index count) const {
  std::size_t parts = 0;
  H5Pget_virtual_count(layout, &parts);
  const char* prefix = std::getenv("HDF5_VDS_PREFIX");
  for (std::size_t part = 0; part < parts; ++part) {
    std::array<char, 4096> file{};
    std::array<char, 4096> dataset{};
    H5Pget_virtual_filename(layout, part, file.data(), file.size());
    H5Pget_virtual_dsetname(layout, part, dataset.data(), dataset.size());
    const std::filesystem::path name = file.data();
    if ((name.string() + dataset.data()).find("%b") != std::string::npos) {
      return "";  // a series, which ends with the last part that is there
    }
    const auto holds_it = [&](const std::filesystem::path& source) {
      std::error_code missing;
      return std::filesystem::exists(source, missing) && open_foreign(source).has(dataset.data());
    };
    // Where HDF5 looks.
    const std::filesystem::path own = name.is_absolute() ? name.filename() : name;
    const std::array places{name == "." ? path_ : name, path_.parent_path() / own, own,
                            (prefix != nullptr ? prefix : "") / own};
    if (std::ranges::none_of(places, holds_it)) {
      return "its part " + name.string() + " is missing; copy that along with it";
    }
    const hssize_t covered = H5Sget_select_npoints(Handle(H5Pget_virtual_vspace(layout, part)));
    count -= covered >= 0 ? covered : count;
  }
  return count > 0 ? "its parts do not cover it; gather it again" : "";
}

std::string Hdf5File::gap_in(const std::string& dataset) const {
  const Handle data = dataset_named(dataset);
  const Handle layout(H5Dget_create_plist(data));
  const Index count = count_of(shape(dataset));
  if (H5Pget_layout(layout) == H5D_VIRTUAL) {
    return gap_in_parts(layout, count);
  }
  const bool is_blank = count > 0 && H5Dget_storage_size(data) == 0;
  return is_blank ? "nothing was written to it; save the field again" : "";
}

}  // namespace mzles
