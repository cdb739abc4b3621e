// Many cases in one HDF5 file, where each dataset has a leading axis of cases. docs/formats.md has
// the layout.
#pragma once

#include "src/io/hdf5_file.hpp"
#include "src/sweep/summary.hpp"

namespace mzles {

struct PackedCase {
  Index number = 0;
  std::string text;  // of its case file
  CaseResult result;
  Arrays arrays = {};
  std::string changes = {};  // the text of its changes.csv
};

/// For each array, a shape that holds that of every case.
class Layout {
 public:
  void include(const std::string& name, const Shape& shape);
  void include(const Arrays& arrays);

  const std::map<std::string, Shape>& shapes() const { return shapes_; }
  /// Of a case.
  Index bytes() const;

 private:
  std::map<std::string, Shape> shapes_;
};

inline constexpr std::string_view averages_group = "averages/";

/// Gives the result the value of a dataset in that group, if it is known and the case has a result.
void note_average(CaseResult& result, const std::string& dataset, double value);

class SweepFile {
 public:
  /// It appears at close(), once all rows are written.
  static SweepFile create(const std::filesystem::path& path, Index cases, Layout layout,
                          const Provenance& provenance);
  static SweepFile open(const std::filesystem::path& path);

  Index cases() const { return cases_; }
  const Layout& layout() const { return layout_; }

  void write(Index first, const std::vector<PackedCase>& cases);
  void close() { file_.close(); }

  std::string text_at(Index row) const { return file_.read_texts("case", row, 1)[0]; }
  std::vector<PackedCase> read(Index first, Index count) const;
  std::vector<PackedCase> read_without_arrays(Index first, Index count) const;

 private:
  SweepFile(Hdf5File file, Index cases, Layout layout)
      : file_(std::move(file)), cases_(cases), layout_(std::move(layout)) {}

  Hdf5File file_;
  Index cases_;
  Layout layout_;
};

}  // namespace mzles
