# The parsers alone, with libFuzzer's coverage counters.
set(parsers case/closure_keys case/closure_rules case/flow case/key_checks case/key_rules
  case/reader case/rules case/scalar case/term_keys case/term_rules case/toml_text case/writer
  fields/grid_transform fields/grid_values import/axis_survey import/field_file import/field_layouts
  import/file_bytes import/fortran_records import/known_datasets import/named_arrays import/npy
  import/placed_field import/raw_field import/spectrum_table import/stored_array import/wall_grid
  io/checksum io/draft io/hdf5_contents io/hdf5_file io/log io/loose_table io/table_lines io/text)
list(TRANSFORM parsers REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1.cpp")
add_library(mzles_parsers OBJECT ${parsers} ${declarations} ${closure_declarations}
  ${PROJECT_SOURCE_DIR}/kernels/core/host_memory.cpp
  ${PROJECT_SOURCE_DIR}/kernels/core/storage.cpp ${PROJECT_SOURCE_DIR}/src/sweep/sweep_cases.cpp)
target_link_libraries(mzles_parsers PUBLIC mzles_settings mzles_dependencies OpenMP::OpenMP_CXX)
target_compile_options(mzles_parsers PUBLIC -fsanitize=fuzzer-no-link)

foreach(parser case table field)
  add_executable(fuzz-${parser} ${parser}_fuzzer.cpp)
  target_link_libraries(fuzz-${parser} PRIVATE mzles_parsers)
  target_link_options(fuzz-${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
