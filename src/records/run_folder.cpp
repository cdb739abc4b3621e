#include "src/records/run_folder.hpp"

#include "src/analysis/row_averages.hpp"
#include "src/case/former_defaults.hpp"
#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/io/text.hpp"
#include "src/records/averaged_files.hpp"
#include "src/records/resume_rules.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr auto latest_name = "checkpoint.h5";
constexpr auto previous_name = "checkpoint-previous.h5";
constexpr auto changes_name = "changes.csv";
/// It is there until the first checkpoint, and so tells a run that was killed from one whose
/// checkpoints were removed.
constexpr auto unsaved_name = ".mzles-unsaved";

/// All that the run writes in its folder itself, in the order in which to remove it.
std::vector<std::string> names_for(const Case& spec) {
  std::vector<std::string> names{"result.toml",  changes_name,   previous_name,       latest_name,
                                 "profiles.csv", "averages.csv", "profile_spectra.h5"};
  std::ranges::copy(averaged_names(spec), std::back_inserter(names));
  for (const fs::path& file : History("", RowForm(spec).layout(0)).files()) {
    names.push_back(file.string());
  }
  names.insert(names.end(), {"history.csv", unsaved_name, "case.toml"});
  return names;
}

/// Those in a folder that only some cases write, and that mzles has written.
std::vector<fs::path> optional_files_in(const fs::path& folder) {
  std::vector<std::string> names{"averages.csv", "batches.h5",         "budgets.csv",
                                 "profiles.csv", "profile_spectra.h5", "mean_spectra.h5"};
  for (const std::string_view choice : key_named("output.statistics").choices) {
    std::string name(choice);
    std::ranges::replace(name, '-', '_');
    names.insert(names.end(), {name + journal_extension, name + ".h5", "mean_" + name + ".h5"});
  }
  std::vector<fs::path> files;
  for (const std::string& name : fs::exists(folder) ? names : std::vector<std::string>{}) {
    if (fs::exists(folder / name) && is_own(folder / name)) {
      files.push_back(folder / name);
    }
  }
  return files;
}

/// Those of filtered records and of earlier averages, each after any within it.
std::vector<fs::path> inner_folders(const fs::path& outer) {
  std::vector<fs::path> folders;
  std::error_code missing;
  for (const fs::directory_entry& entry : fs::directory_iterator(outer, missing)) {
    const std::string name = entry.path().filename().string();
    const Index modes = number_after_dash(name);
    if (entry.is_directory() &&
        (name == fmt::format("filtered-{}", modes) || name.starts_with(earlier_averages_prefix))) {
      std::ranges::copy(inner_folders(entry.path()), std::back_inserter(folders));
      folders.push_back(entry.path());
    }
  }
  return folders;
}

}  // namespace

std::optional<Case> stored_case(const fs::path& folder) {
  for (const fs::path& file :
       {folder / "case.toml", folder / latest_name, folder / previous_name}) {
    try {
      return file.extension() == ".toml" ? as_written(load_case(file))
                                         : case_in(Hdf5File::open(file));
    } catch (const InputError&) {  // NOLINT(bugprone-empty-catch): resuming reports what is damaged
    }
  }
  return std::nullopt;
}

void warn_of_inherited(const fs::path& folder, const std::vector<std::string>& settings) {
  for (const std::string& setting : settings) {
    log_warning("{} goes on with {}, the formula that it began with; a new run has another default",
                folder.string(), setting);
  }
}

RunFolder::RunFolder(const fs::path& path, IfUsed if_used, const Case& spec,
                     const std::string& backend)
    : folder_(path, if_used, names_for(spec)),
      resumes_(if_used == IfUsed::resume),
      spec_(spec),
      provenance_{backend, to_toml(spec)} {
  const RowForm form(spec);
  histories_.emplace_back(path, form.layout(0));
  snapshots_.emplace_back(path / "fields", spec, provenance_);
  for (const Index modes : spec.output.filtered_modes) {
    histories_.emplace_back(filtered_folder(modes), form.layout(histories_.size()));
    snapshots_.emplace_back(filtered_folder(modes) / "fields",
                            snapshot_case(spec, snapshots_.size()), provenance_);
  }
  const fs::path case_file = folder_ / "case.toml";
  require_own(case_file);
  if (if_used == IfUsed::overwrite) {
    require_start_elsewhere();
  }
  if (resumes_ && start_of(case_file, 256).find(written_case_heading) != std::string::npos) {
    const Case stored = as_written(load_case(case_file));
    require_same_run(stored, path);
    require_checkpoint_if_finished(stored);
  }
}

/// Without one, resuming would start again and remove the results.
void RunFolder::require_checkpoint_if_finished(const Case& stored) const {
  const auto is_there = [this](const char* name) { return fs::exists(folder_ / name); };
  if (std::ranges::none_of(std::array{latest_name, previous_name, unsaved_name}, is_there) &&
      histories_[0].reaches(stored.time.end)) {
    throw InputError(path().string() +
                     ": the run has ended, and its checkpoints are gone; restore checkpoint.h5, "
                     "or start again with --overwrite or another --out");
  }
}

void RunFolder::require_start_elsewhere() const {
  std::error_code missing;
  const fs::path start = fs::weakly_canonical(spec_.initial.path.value_or(""), missing);
  if (fs::equivalent(start, folder_ / latest_name, missing) ||
      fs::equivalent(start, folder_ / previous_name, missing) ||
      fs::equivalent(start.parent_path(), folder_ / "fields", missing) ||
      std::ranges::any_of(inner_folders(path()), [&](const fs::path& inner) {
        return fs::equivalent(start.parent_path(), inner / "fields", missing);
      })) {
    throw InputError(start.string() +
                     ": starting again would remove the start of this run; copy it elsewhere or "
                     "choose another --out");
  }
}

void RunFolder::require_same_run(const Case& stored, const fs::path& source) const {
  if (const auto change = forbidden_change(stored, spec_)) {
    throw InputError(
        fmt::format("{}: {}; restore it, or start a new run from this field with --set "
                    "initial.type=file --set initial.path={} and another --out",
                    source.string(), *change, (folder_ / latest_name).string()));
  }
}

std::optional<Checkpoint> RunFolder::load_checkpoint_by(
    const std::function<Checkpoint(Hdf5File)>& read) {
  std::string damage;
  for (const std::string name : {latest_name, previous_name}) {
    if (!resumes_ || !fs::exists(folder_ / name)) {
      continue;
    }
    std::optional<std::pair<Checkpoint, Case>> found;
    try {
      Hdf5File file = Hdf5File::open(folder_ / name);
      const Case stored = case_in(file);
      found.emplace(read(std::move(file)), stored);
    } catch (const FormatError&) {
      throw;
    } catch (const InputError& error) {
      damage += (damage.empty() ? "" : "\n") + std::string(error.what());
      continue;
    }
    if (!damage.empty()) {
      log_warning("{} is damaged, so the run goes on from {}", (folder_ / latest_name).string(),
                  name);
    }
    require_same_run(found->second, folder_ / name);
    saved_step_ = name == latest_name ? std::optional(found->first.clock.step) : std::nullopt;
    return adapted(std::move(found->first), found->second, spec_, path().string());
  }
  if (!damage.empty()) {
    throw InputError(
        damage + "\nThere is no earlier checkpoint to go on from; start again with --overwrite");
  }
  if (const auto stored = resumes_ && fs::exists(path()) ? stored_case(path()) : std::nullopt) {
    with_changes("", *stored, spec_, spec_.time.start,
                 path().string());  // the run begins anew, so none is kept
  }
  return std::nullopt;
}

fs::path RunFolder::filtered_folder(Index modes) const {
  return folder_ / fmt::format("filtered-{}", modes);
}

void RunFolder::clear() {
  require_start_elsewhere();
  std::vector<fs::path> files = Snapshots::files_in(folder_ / "fields");
  const std::vector<fs::path> folders = inner_folders(path());
  std::ranges::copy(optional_files_in(path()), std::back_inserter(files));
  for (const fs::path& folder : folders) {
    std::ranges::copy(optional_files_in(folder), std::back_inserter(files));
    std::ranges::copy(Snapshots::files_in(folder / "fields"), std::back_inserter(files));
    files.insert(files.end(),
                 {folder / "spectra.rows", folder / "spectra.h5", folder / "history.csv"});
  }
  folder_.clear(files);
  for (const fs::path& folder : folders) {
    std::error_code holds_other_files;
    fs::remove(folder / "fields", holds_other_files);
    fs::remove(folder, holds_other_files);
  }
}

void RunFolder::begin_with(const std::vector<Statistics>& rows) {
  clear();
  replace_text(folder_ / "case.toml", provenance_.case_text);
  const Descriptor mark(folder_ / unsaved_name, O_WRONLY | O_CREAT);
  histories_[0].create(provenance_, rows);
  for (std::size_t level = 1; level < histories_.size(); ++level) {
    const Index modes = spec_.output.filtered_modes[level - 1];
    fs::create_directory(filtered_folder(modes));
    std::vector<Statistics> filtered(rows.size());
    std::ranges::transform(rows, filtered.begin(),
                           [&](const Statistics& row) { return row.filtered[level - 1]; });
    histories_[level].create(provenance_, filtered);
  }
}

void RunFolder::set_averages_aside(const Case& stored, double time) const {
  const fs::path aside = folder_ / earlier_averages_name(time);
  for (std::size_t level = 0; level < histories_.size(); ++level) {
    const std::string prefix = level_prefix(spec_, level);
    for (const std::string& name : averaged_names(stored)) {
      if (fs::exists(folder_ / (prefix + name))) {
        fs::create_directories(aside / prefix);
        fs::rename(folder_ / (prefix + name), aside / (prefix + name));
      }
    }
  }
}

void RunFolder::resume_at(double time) {
  for (const History& history : histories_) {
    history.require_whole_until(time, time < spec_.time.end);
  }
  for (const std::string& name : averaged_names(spec_)) {
    require_own(folder_ / name);
  }
  folder_.remove_drafts();
  require_own(folder_ / "result.toml");
  fs::remove(folder_ / "result.toml");
  for (History& history : histories_) {
    history.resume_at(time, provenance_);
  }
  for (Snapshots& snapshots : snapshots_) {
    snapshots.resume_at(time);
  }
  if (const std::optional<Case> stored = stored_case(path())) {
    if (stored->output.statistics_from != spec_.output.statistics_from) {
      set_averages_aside(*stored, time);
    }
    const fs::path file = folder_ / changes_name;
    require_own(file);
    const std::string earlier = fs::exists(file) ? read_text(file, "list of changes") : "";
    if (const std::string all = with_changes(earlier, *stored, spec_, time, path().string());
        all != earlier) {
      replace_text(file, all);
    }
  }
  replace_text(folder_ / "case.toml", provenance_.case_text);
}

void RunFolder::append(const Statistics& row, Index sharers) {
  folder_.require_held();
  for (std::size_t level = 0; level < histories_.size(); ++level) {
    histories_[level].append(level == 0 ? row : row.filtered[level - 1],
                             sharers * std::ssize(histories_));
  }
}

void RunFolder::flush() {
  folder_.require_held();
  for (History& history : histories_) {
    history.flush();
  }
  for (Snapshots& snapshots : snapshots_) {
    snapshots.flush();
  }
}

/// The checkpoint comes last, so that all before it is on the disk when a run resumes.
void RunFolder::save(const Checkpoint& checkpoint) {
  folder_.require_held();
  for (History& history : histories_) {
    history.store(checkpoint.state.values().size() * sizeof(Complex<double>));
  }
  write_averaged(path(), averaged_files(checkpoint, spec_), provenance_);
  if (saved_step_ && *saved_step_ != checkpoint.clock.step) {
    keep_as(folder_ / latest_name, folder_ / previous_name);
  }
  write_checkpoint(folder_ / latest_name, checkpoint, provenance_);
  fs::remove(folder_ / unsaved_name);
  saved_step_ = checkpoint.clock.step;
}

}  // namespace mzles
