#include "src/run/run_folder.hpp"

#include <spdlog/fmt/fmt.h>
#include <unistd.h>

#include <charconv>

#include <spdlog/spdlog.h>
#include "src/analysis/channel_averages.hpp"
#include "src/analysis/statistics.hpp"
#include "src/flows/flows.hpp"
#include "src/io/case_keys.hpp"
#include "src/io/profiles.hpp"
#include "src/io/text.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

/// The start is in the checkpoint, so its file may have moved.
bool may_change_on_resume(std::string_view key) {
  return key == "time.end" || key == "time.dt" || key == "time.cfl" || key == "initial.path" ||
         key == "time.until_re_lambda" ||
         (key.starts_with("output.") && key != "output.filtered_modes");
}

}  // namespace

RunFolder::RunFolder(const fs::path& path, IfUsed if_used, const Case& spec,
                     const std::string& backend)
    : path_(path),
      case_file_(path / "case.toml"),
      checkpoint_file_(path / "checkpoint.h5"),
      fields_(path / "fields"),
      spec_(spec),
      provenance_{backend, to_toml(spec)},
      history_(path, has_walls(spec.flow)),
      snapshots_(fields_, spec, provenance_) {
  std::error_code error;
  const bool exists = fs::exists(path, error);
  if (path.empty() ||
      (exists && (!fs::is_directory(path) || access(path.c_str(), W_OK | R_OK) != 0))) {
    throw InputError(fmt::format("--out \"{}\" is not a folder that can be written; choose another",
                                 path.string()));
  }
  if (if_used == IfUsed::refuse && exists && !fs::is_empty(path)) {
    throw InputError(fmt::format(
        "{}: the folder is in use; add --resume to go on, --overwrite to start again, or choose "
        "another with --out",
        path.string()));
  }
  if (if_used == IfUsed::resume && !fs::exists(checkpoint_file_, error)) {
    throw InputError(fmt::format(
        "{}: there is no checkpoint to resume from; check --out, or start again with --overwrite",
        checkpoint_file_.string()));
  }
  if (if_used == IfUsed::overwrite && exists) {
    require_safe_to_overwrite();
  }
  require_own_case_file();
}

void RunFolder::require_own_case_file() const {
  std::error_code error;
  if (fs::exists(case_file_, error) &&
      !read_text(case_file_, "case file").starts_with(written_case_heading)) {
    throw InputError(fmt::format(
        "{}: mzles did not write this file, and the run would replace it; rename it or choose "
        "another --out",
        case_file_.string()));
  }
}

void RunFolder::require_safe_to_overwrite() const {
  if (!spec_.initial.path) {
    return;
  }
  std::error_code missing;
  const fs::path start = fs::weakly_canonical(*spec_.initial.path, missing);
  if (fs::equivalent(start, checkpoint_file_, missing) ||
      fs::equivalent(start.parent_path(), fields_, missing)) {
    throw InputError(fmt::format(
        "{}: --overwrite would remove the start of this run; copy it elsewhere or choose another "
        "--out",
        start.string()));
  }
}

Checkpoint RunFolder::load_checkpoint() const {
  const Hdf5File file = Hdf5File::open(checkpoint_file_);
  const auto stored = settings_of(case_in(file));
  const auto wanted = settings_of(spec_);
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    const auto& [key, value] = wanted[i];
    if (value != stored[i].second && !may_change_on_resume(key)) {
      throw InputError(fmt::format(
          "{}: the run has {} = {} and this case has {}; restore it, or start a new run from the "
          "checkpoint with initial.type = \"file\"",
          checkpoint_file_.string(), key, stored[i].second, value));
    }
  }
  Checkpoint checkpoint = read_checkpoint(file);
  if (checkpoint.clock.time > spec_.time.end) {
    throw InputError(fmt::format("{}: the run is at time {}, beyond time.end = {}; raise time.end",
                                 checkpoint_file_.string(), checkpoint.clock.time, spec_.time.end));
  }
  const auto from = case_in(file).output.statistics_from;
  if (from && from != spec_.output.statistics_from) {
    if (spec_.output.statistics_from < checkpoint.clock.time) {
      throw InputError(
          fmt::format("{}: the run has output.statistics_from = {}; restore it, or raise it to {} "
                      "or more to start the statistics again",
                      checkpoint_file_.string(), *from, checkpoint.clock.time));
    }
    spdlog::info("the statistics start again, as output.statistics_from has changed");
    checkpoint.sums = {};
  }
  return checkpoint;
}

fs::path RunFolder::filtered_folder(Index modes) const {
  return path_ / fmt::format("filtered-{}", modes);
}

void RunFolder::remove_filtered_folders() const {
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    const std::string name = entry.path().filename().string();
    Index modes = 0;
    std::from_chars(name.data() + name.find('-') + 1, name.data() + name.size(), modes);
    if (entry.is_directory() && entry.path() == filtered_folder(modes)) {
      History(entry.path()).remove();
      std::error_code holds_other_files;
      fs::remove(entry.path(), holds_other_files);
    }
  }
}

void RunFolder::begin() {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) {
    throw InputError(fmt::format("{}: cannot create the folder: {}; choose another with --out",
                                 path_.string(), error.message()));
  }
  fs::remove(checkpoint_file_);
  remove_profiles(path_);
  Snapshots::remove_all(fields_);
  replace_text(case_file_, provenance_.case_text);
  history_.create(shell_wavenumbers(geometry_of(spec_.flow)), provenance_);
  remove_filtered_folders();
  for (const Index modes : spec_.output.filtered_modes) {
    fs::create_directory(filtered_folder(modes));
    History(filtered_folder(modes))
        .create(shell_wavenumbers(geometry_of(spec_.flow).coarsened(modes)), provenance_);
  }
}

void RunFolder::resume_at(double time) {
  history_.resume_at(time, provenance_);
  for (const Index modes : spec_.output.filtered_modes) {
    History(filtered_folder(modes)).resume_at(time, provenance_);
  }
  snapshots_.resume_at(time);
  replace_text(case_file_, provenance_.case_text);
}

void RunFolder::append(const Statistics& row) const {
  history_.append(row);
  for (std::size_t i = 0; i < row.filtered.size(); ++i) {
    History(filtered_folder(spec_.output.filtered_modes[i])).append(row.filtered[i]);
  }
}

void RunFolder::save(const Checkpoint& checkpoint) const {
  if (const auto averages = averages_of(checkpoint.sums, spec_.flow)) {
    write_profiles(path_, *averages, provenance_);
  }
  write_checkpoint(checkpoint_file_, checkpoint, provenance_);
}

}  // namespace mzles
