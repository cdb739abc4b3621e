// A .npy array, a .npz archive, PeleC's cube or Fortran's records. The last bytes also state a
// layout.
#include "src/import/placed_field.hpp"

#include "tests/fuzz/fuzzing.hpp"

void mzles::try_input(const std::string& bytes) {
  Case::Initial initial{"file", file_with(bytes)};
  const auto read_all = [&] {
    FieldFile file(initial);
    const bool has_walls = file.components() == 3 && bytes.size() % 2 == 0;
    const PlacedField field(std::move(file), initial, has_walls);
    require(!field.account().empty());
    for (int component = 0; component < field.file().components(); ++component) {
      field.read(component, 7);
    }
  };
  if (bytes.size() < 12 || Hdf5File::is_hdf5(initial.path.value_or(""))) {
    return;  // HDF5's own parser is not ours to test
  }
  read_or_refuse(read_all);
  const std::string last = bytes.substr(bytes.size() - 12);
  initial.axes = last.substr(0, static_cast<unsigned char>(last[6]) % 7);
  initial.shape.assign(last.begin() + 7 + (last[11] & 3), last.end() - 1);
  if (const int offset = last[11] >> 2 & 31; offset < 31) {
    initial.offset = offset;
  }
  initial.halo.assign(last[6] < 0 ? 1 : 0, 1);
  initial.staggering = (last[6] & 64) != 0 ? "upper" : "none";
  initial.value_type = last[11] < 0 ? ">f2" : "f4";
  read_or_refuse(read_all);
}
