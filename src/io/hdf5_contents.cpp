// What a file says of its own contents, which matters most for those of other programs.
#include <algorithm>
#include <array>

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
    if (link->type == H5L_TYPE_HARD &&
        H5Iget_type(Handle(H5Oopen(parent, name, H5P_DEFAULT))) == H5I_DATASET) {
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

}  // namespace mzles
