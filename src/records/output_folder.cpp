#include "src/records/output_folder.hpp"

#include <algorithm>
#include <array>

#include "mzles/error.hpp"
#include "src/case/keys.hpp"
#include "src/io/checksum.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/io/log.hpp"
#include "src/io/text.hpp"
#include "src/records/series_file.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

/// Something near the start of each text file that mzles writes.
constexpr std::array<std::pair<std::string_view, std::string_view>, 16> marks{
    {{"case.toml", written_case_heading},
     {"result.toml", "# The outcome of a case in an mzles sweep."},
     {"changes.csv", "time,key,before,after"},
     {"history.csv", "step,time,dt,energy,dissipation,sgs_dissipation,tau,"},
     {journal_extension, journal_heading},
     {"profiles.csv", "y,y_plus,u_plus,uu_plus,vv_plus,ww_plus,uv_plus,closure_force_plus,"},
     {"averages.csv", "duration,re_tau,re_tau_error,"},
     {"averages.csv", "duration,step,step_error,"},
     {"budgets.csv", "y_plus,k_production,k_dissipation,k_turbulent_transport,"},
     {"fields.xdmf", R"(<?xml version="1.0" encoding="utf-8"?>
<Xdmf Version="2.0">
  <Domain>
    <Grid Name="fields" GridType="Collection")"},
     {"memory.csv", "modes,time,transfer_exact,"},
     {"apriori.csv", "file,time,modes,transfer_exact,"},
     {"apriori_spectra.csv", "file,time,modes,k,"},
     {"apriori_fit.csv", "ratio,exponent,"},
     {"summary.csv", "case,case_file,"},
     {"ensembles.csv", "case_file,"}}};

/// Each is in the folders of one command only.
constexpr std::array landmarks{"history.csv", "kernel.h5", "kernel-progress.h5", "apriori.csv",
                               "summary.csv"};

/// Whether holds(mark) for one of the file's marks.
template <class Holds>
bool has_mark(const fs::path& file, const Holds& holds) {
  const std::string name =
      file.extension() == journal_extension ? journal_extension : file.filename().string();
  return std::ranges::any_of(
      marks, [&](const auto& entry) { return entry.first == name && holds(entry.second); });
}

bool is_among_own(const fs::path& file) {
  return std::ranges::any_of(
      std::array{"case.toml", "history.csv", "summary.csv", "../case.toml", "../history.csv"},
      [&](const char* name) { return is_own(file.parent_path() / name); });
}

/// What a crash or a broken copy leaves of a file: nothing, zeros, or too little to prove its
/// maker.
bool is_remnant(const fs::path& file) {
  std::error_code error;
  if (fs::file_size(file, error) == 0) {
    return true;
  }
  const std::string start = start_of(file, 4096);
  if (start.empty() || !is_among_own(file)) {
    return false;
  }
  if (file.extension() != ".h5") {
    const std::string text = start.substr(0, start.find_last_not_of('\0') + 1);
    return text.empty() ||
           has_mark(file, [&](std::string_view mark) { return mark.starts_with(text); });
  }
  try {
    Hdf5File::open_foreign(file);
    return false;
  } catch (const InputError&) {
    return start[0] == '\0' || start[0] == '\x89' ||
           std::string_view("mzles crc32").starts_with(start);
  }
}

}  // namespace

bool is_own(const fs::path& file) {
  if (file.extension() == ".h5") {
    try {
      return has_checksum(file) || Hdf5File::open_foreign(file).is_ours();
    } catch (const InputError&) {
      return false;
    }
  }
  return has_mark(file, [&](std::string_view mark) {
    return start_of(file, 256).find(mark) != std::string::npos;
  });
}

void require_own(const fs::path& file) {
  std::error_code error;
  if (fs::exists(file, error) && !is_own(file) && !is_remnant(file)) {
    throw InputError(file.string() +
                     ": mzles did not write this file, and the run would replace it; rename it or "
                     "choose another --out");
  }
}

void require_usable(const fs::path& folder, IfUsed if_used) {
  std::error_code error;
  const bool exists = fs::exists(folder, error);
  if (folder.empty() ||
      (exists && (!fs::is_directory(folder) || access(folder.c_str(), W_OK | R_OK) != 0))) {
    throw InputError(fmt::format("--out \"{}\" is not a folder that can be written; choose another",
                                 folder.string()));
  }
  if (if_used == IfUsed::refuse && exists &&
      !std::ranges::all_of(fs::directory_iterator(folder), FolderLock::is_lock)) {
    throw InputError(folder.string() +
                     ": the folder is in use; add --overwrite to start again, --resume to go on "
                     "with a run, or choose another with --out");
  }
}

void create_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw InputError(fmt::format("{}: cannot create the folder: {}; choose another with --out",
                                 folder.string(), error.message()));
  }
}

OutputFolder::OutputFolder(fs::path path, IfUsed if_used, const std::vector<std::string>& names)
    : path_(std::move(path)), if_used_(if_used) {
  std::error_code error;
  if (fs::is_directory(path_, error)) {
    lock_ = std::make_unique<FolderLock>(path_, false);
  }
  require_usable(path_, if_used);
  for (const char* name : landmarks) {
    if (std::ranges::count(names, name) == 0 && is_own(path_ / name)) {
      throw InputError(fmt::format(
          "{}: it holds {} from another command; choose another with --out", path_.string(), name));
    }
  }
  for (const std::string& name : names) {
    files_.push_back(path_ / name);
  }
}

void OutputFolder::clear(const std::vector<fs::path>& more) {
  if (!lock_) {
    create_folder(path_);
    lock_ = std::make_unique<FolderLock>(path_, false);
    require_usable(path_, if_used_);
  }
  require_held();
  std::vector<fs::path> files = files_;
  files.insert(files.end(), more.begin(), more.end());
  std::ranges::for_each(files, require_own);
  for (const fs::path& file : files) {
    fs::remove(file);
    fs::remove(Draft::path_for(file));
  }
}

void OutputFolder::remove_drafts() const {
  require_held();
  for (const fs::path& file : files_) {
    fs::remove(Draft::path_for(file));
  }
}

}  // namespace mzles
