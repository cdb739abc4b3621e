// A .npy array or PeleC's raw cube. The last bytes also state a layout.
#include "src/starts/field_file.hpp"

#include "tests/fuzz/fuzzing.hpp"

void mzles::try_input(const std::string& bytes) {
  Case::Initial initial{"file", file_with(bytes)};
  const auto read_all = [&] {
    const FieldFile file(initial);
    for (int component = 0; component < file.components(); ++component) {
      file.read(component);
    }
  };
  if (bytes.size() < 12 || Hdf5File::is_hdf5(initial.path.value_or(""))) {
    return;  // HDF5's own parser is not ours to test
  }
  read_or_refuse(read_all);
  const std::string last = bytes.substr(bytes.size() - 12);
  initial.axes = last.substr(0, static_cast<unsigned char>(last[6]) % 7);
  initial.shape.assign(last.begin() + 7 + (last[11] & 3), last.end() - 1);
  initial.offset = last[11] >> 2 & 31;
  initial.value_type = last[11] < 0 ? ">f2" : "f4";
  read_or_refuse(read_all);
}
