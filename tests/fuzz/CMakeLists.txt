# The parsers alone, with libFuzzer's coverage counters.
set(parsers case_reader case_rules case_writer checksum draft field_file field_layouts grid_values
  hdf5_file key_checks npy spectrum_table stored_array text toml_text)
list(TRANSFORM parsers REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/src/io/\\1.cpp")
add_library(mzles_parsers OBJECT ${parsers}
  ${PROJECT_SOURCE_DIR}/kernels/storage.cpp ${PROJECT_SOURCE_DIR}/src/sweep/sweep_cases.cpp)
target_link_libraries(mzles_parsers PUBLIC mzles_settings mzles_dependencies)
target_compile_options(mzles_parsers PUBLIC -fsanitize=fuzzer-no-link)

foreach(parser case table field)
  add_executable(fuzz-${parser} ${parser}_fuzzer.cpp)
  target_link_libraries(fuzz-${parser} PRIVATE mzles_parsers)
  target_link_options(fuzz-${parser} PRIVATE -fsanitize=fuzzer)
endforeach()
