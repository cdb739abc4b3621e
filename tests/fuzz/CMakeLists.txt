# The parsers alone, with libFuzzer's coverage counters.
set(parsers case/closure_keys case/closure_rules
  case/key_checks case/reader case/rules case/toml_text case/writer io/checksum io/draft
  fields/grid_values io/hdf5_file io/loose_table io/table_lines io/text
  starts/field_file starts/field_layouts starts/npy
  starts/spectrum_table starts/stored_array starts/axis_survey starts/file_bytes
  starts/fortran_records starts/known_datasets starts/named_arrays starts/placed_field
  starts/raw_field starts/wall_grid)
list(TRANSFORM parsers REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/\\1.cpp")
add_library(mzles_parsers OBJECT ${parsers} ${closure_declarations}
  ${PROJECT_SOURCE_DIR}/kernels/core/storage.cpp ${PROJECT_SOURCE_DIR}/src/sweep/sweep_cases.cpp)
target_link_libraries(mzles_parsers PUBLIC mzles_settings mzles_dependencies)
target_compile_options(mzles_parsers PUBLIC -fsanitize=fuzzer-no-link)

foreach(parser case table field)
  add_executable(fuzz-${parser} ${parser}_fuzzer.cpp)
  target_link_libraries(fuzz-${parser} PRIVATE mzles_parsers)
  target_link_options(fuzz-${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
