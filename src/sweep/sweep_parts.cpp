#include "src/sweep/sweep_parts.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "src/io/text.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view part_prefix = "part-";

}  // namespace

/// The oldest first.
std::vector<fs::path> SweepParts::files() const {
  std::vector<fs::path> paths;
  std::error_code missing;
  for (const fs::path& path : fs::directory_iterator(folder_ / sweep_parts_name, missing)) {
    if (path.extension() == ".h5" && path.filename().string().starts_with(part_prefix)) {
      paths.push_back(path);
    }
  }
  std::ranges::sort(paths);
  if (fs::exists(folder_ / sweep_file_name)) {
    paths.insert(paths.begin(), folder_ / sweep_file_name);
  }
  return paths;
}

SweepParts::Source& SweepParts::add_source(const fs::path& path) {
  generation_ = std::max<Index>(generation_, number_after_dash(path.filename().string()));
  return sources_[path] = {path, fs::last_write_time(path)};
}

void SweepParts::note(Source& source, Index first, const std::vector<PackedCase>& cases) {
  for (const PackedCase& packed : cases) {
    Entry& entry = entries_[packed.number];
    if (entry.source != nullptr) {
      --entry.source->live;
    }
    entry = {&source, first++, std::hash<std::string>{}(packed.text), packed.result};
    ++source.live;
  }
}

void SweepParts::refresh() {
  const std::vector<fs::path> paths = files();
  const auto has_changed = [](const auto& entry) {
    std::error_code missing;
    return fs::last_write_time(entry.first, missing) != entry.second.changed;
  };
  const bool is_gathered_anew =
      !paths.empty() && paths[0].filename() == sweep_file_name && !sources_.contains(paths[0]);
  if (is_gathered_anew || std::ranges::any_of(sources_, has_changed)) {
    entries_.clear();
    sources_.clear();
  }
  for (const fs::path& path : paths) {
    if (!sources_.contains(path)) {
      const SweepFile file = SweepFile::open(path);
      Source& source = add_source(path);
      constexpr Index at_a_time = 4096;
      for (Index first = 0; first < file.cases(); first += at_a_time) {
        note(source, first,
             file.read_without_arrays(first, std::min(at_a_time, file.cases() - first)));
      }
    }
  }
}

void SweepParts::add(const std::vector<PackedCase>& cases, const std::string& backend) {
  Layout layout;
  for (const PackedCase& packed : cases) {
    layout.include(packed.arrays);
  }
  fs::create_directory(folder_ / sweep_parts_name);
  // The first case's number sets it apart from those of other shares.
  const fs::path path =
      folder_ / sweep_parts_name /
      fmt::format("{}{:09}-{}.h5", part_prefix, generation_ + 1, cases.at(0).number);
  SweepFile file = SweepFile::create(path, std::ssize(cases), layout, {backend, cases[0].text});
  file.write(0, cases);
  file.close();
  note(add_source(path), 0, cases);
  std::erase_if(sources_, [](const auto& entry) {
    std::error_code gone;
    return entry.second.live == 0 && entry.first.filename() != sweep_file_name &&
           fs::remove(entry.first, gone);
  });
}

void SweepParts::gather(const std::string& backend) {
  const fs::path whole = folder_ / sweep_file_name;
  if (sources_.size() > sources_.count(whole)) {
    Layout layout;
    for (const auto& [path, source] : sources_) {
      const SweepFile part = SweepFile::open(path);
      for (const auto& [name, shape] : part.layout().shapes()) {
        layout.include(name, shape);
      }
    }
    std::erase_if(entries_, [](const auto& entry) { return entry.second.is_dropped(); });
    const Entry& first = entries_.begin()->second;
    const std::string text = SweepFile::open(first.source->path).text_at(first.row);
    SweepFile file = SweepFile::create(whole, std::ssize(entries_), layout, {backend, text});
    const Index at_a_time = std::max<Index>(1, most_part_bytes / layout.bytes());
    Index written = 0;
    for (auto next = entries_.begin(); next != entries_.end();) {
      // Rows are in the order of their numbers, so a block takes one run of rows from each source.
      std::map<const Source*, std::pair<Index, Index>> runs;
      for (Index taken = 0; taken < at_a_time && next != entries_.end(); ++taken, ++next) {
        const Entry& entry = next->second;
        runs.try_emplace(entry.source, entry.row, 0).first->second.second = entry.row + 1;
      }
      std::vector<PackedCase> block;
      for (const auto& [source, rows] : runs) {
        for (PackedCase& packed :
             SweepFile::open(source->path).read(rows.first, rows.second - rows.first)) {
          if (const auto entry = entries_.find(packed.number);
              entry != entries_.end() && entry->second.source == source) {
            block.push_back(std::move(packed));
          }
        }
      }
      std::ranges::sort(block, {}, &PackedCase::number);
      file.write(std::exchange(written, written + std::ssize(block)), block);
    }
    file.close();
  }
  remove_parts();
  std::error_code holds_other_files;
  fs::remove(folder_ / sweep_parts_name, holds_other_files);
}

/// The oldest first, so that an outdated one is never left alone.
void SweepParts::remove_parts() const {
  for (const fs::path& path : files()) {
    if (path.filename() != sweep_file_name) {
      fs::remove(path);
    }
  }
  std::error_code error;
  for (const fs::path& path : fs::directory_iterator(folder_ / sweep_parts_name, error)) {
    if (path.string().ends_with(Draft::path_for(".h5").string()) &&
        path.filename().string().starts_with(part_prefix)) {
      fs::remove(path);
    }
  }
}

void SweepParts::remove_all() {
  fs::remove(folder_ / sweep_file_name);
  remove_parts();
  entries_.clear();
  sources_.clear();
}

}  // namespace mzles
