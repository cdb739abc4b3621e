// A sweep's one file, and the parts that it is gathered from.
//
// HDF5 can neither be changed safely in place nor take several writers. So each process writes
// whole files of some cases, and a later part outdates what earlier ones say of a case.
#pragma once

#include <map>
#include <memory>

#include "src/sweep/sweep_file.hpp"

namespace mzles {

inline constexpr auto sweep_file_name = "sweep.h5";
inline constexpr auto sweep_parts_name = "sweep-parts";

/// About so much is written or gathered at a time.
inline constexpr Index most_part_bytes = 32'000'000;

/// All calls but those that only look at the entries need the lock of the sweep's folder.
class SweepParts {
 public:
  struct Source {
    std::filesystem::path path;
    std::filesystem::file_time_type changed;
    Index live = 0;  // the cases for which it has the last word
  };

  struct Entry {
    Source* source = nullptr;
    Index row = 0;
    std::size_t text_hash = 0;
    CaseResult result;

    /// A case with no text says that the sweep no longer has one of its number.
    bool is_dropped() const { return text_hash == std::hash<std::string>{}({}); }
  };

  explicit SweepParts(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// By the number of the case.
  const std::map<Index, Entry>& entries() const { return entries_; }

  /// Takes note of what other processes have written.
  void refresh();

  /// Writes a part of cases in the order of their numbers, and removes those that it leaves without
  /// use.
  void add(const std::vector<PackedCase>& cases, const std::string& backend);

  /// Gathers all into the one file, and removes the parts.
  void gather(const std::string& backend);

  void remove_all();

 private:
  std::vector<std::filesystem::path> files() const;
  Source& add_source(const std::filesystem::path& path);
  void note(Source& source, Index first, const std::vector<PackedCase>& cases);
  void remove_parts() const;

  std::filesystem::path folder_;
  std::map<std::filesystem::path, Source> sources_;
  std::map<Index, Entry> entries_;
  Index generation_ = 0;  // of the latest part
};

}  // namespace mzles
