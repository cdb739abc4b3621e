#include "src/records/kernel_files.hpp"

#include <cmath>

#include "src/analysis/statistics.hpp"
#include "src/case/keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/csv.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

namespace fs = std::filesystem;

constexpr auto progress_name = "kernel-progress.h5";

CsvRow row_of(const CoarseStudy& study, Index output, double time, double start) {
  const MemoryIntegral& integral = study.integral;
  const Binning& binning = integral.binning();
  const AprioriFigures& figures = study.figures[output];
  const Modes& exact = study.exact[output];
  Modes miss = integral.memory(output);
  const double transfer = binning.inner(integral.resolved(output), miss);
  const double markov = integral.integrand(output).front();
  std::ranges::transform(miss, exact, miss.begin(), std::minus{});
  const auto unless_noise = [&](double quotient) {
    return std::isnan(figures.norm_ratio) ? NAN : quotient;
  };
  return {
      {"modes", study.modes},
      {"time", time},
      {"transfer_exact", figures.transfer_exact},
      {"transfer_reconstructed", transfer},
      {"transfer_markov", markov},
      {"memory_length", integral.memory_length(output)},
      {"error", unless_noise(std::sqrt(binning.inner(miss, miss) / binning.inner(exact, exact)))},
      {"stinis_coefficient", unless_noise(transfer / ((time - start) * markov))},
      {"tau_r", 2 * figures.transfer_ratio},
      {"tau_dynamic", figures.tau_dynamic}};
}

}  // namespace

KernelFolder::KernelFolder(const RunOptions& options, const Case& spec, const std::string& backend)
    : folder_(options.folder, options.if_used,
              {"memory.csv", "kernel.h5", progress_name, "case.toml"}),
      resumes_(options.if_used == IfUsed::resume),
      spec_(spec),
      provenance_{backend, to_toml(spec)} {
  const fs::path case_file = folder_ / "case.toml";
  require_own(case_file);
  if (resumes_ && fs::exists(case_file)) {
    const auto may_change = [](std::string_view key) {
      return key == "compute.precision" || key == "initial.path";
    };
    if (const auto change = first_change(load_case(case_file), spec, may_change)) {
      throw InputError(fmt::format("{}: {}; restore it, or start again with --overwrite",
                                   folder_.path().string(), *change));
    }
  }
}

bool KernelFolder::is_finished() const {
  return resumes_ && fs::exists(folder_ / "memory.csv") && fs::exists(folder_ / "kernel.h5");
}

void KernelFolder::begin(std::vector<CoarseStudy>& studies) {
  if (!resumes_ || !fs::exists(folder_ / progress_name)) {
    folder_.clear();
    replace_text(folder_ / "case.toml", provenance_.case_text);
    return;
  }
  folder_.remove_drafts();
  const Hdf5File file = Hdf5File::open(folder_ / progress_name);
  for (CoarseStudy& study : studies) {
    MemoryIntegral::Sums& sums = study.integral.sums();
    sums.members_done = file.get<Index>(fmt::format("members_done_{}", study.modes));
    file.read(fmt::format("memory_{}", study.modes), {std::ssize(sums.memory)}, sums.memory.data());
    file.read(fmt::format("integrand_{}", study.modes), {std::ssize(sums.integrand)},
              sums.integrand.data());
  }
  log_info("resuming from {}", file.path().string());
}

void KernelFolder::save(const std::vector<CoarseStudy>& studies) const {
  folder_.require_held();
  Hdf5File file = Hdf5File::create(folder_ / progress_name, "kernel progress", provenance_, true);
  for (const CoarseStudy& study : studies) {
    const MemoryIntegral::Sums& sums = study.integral.sums();
    file.set(fmt::format("members_done_{}", study.modes), sums.members_done);
    file.write(fmt::format("memory_{}", study.modes), {std::ssize(sums.memory)},
               sums.memory.data());
    file.write(fmt::format("integrand_{}", study.modes), {std::ssize(sums.integrand)},
               sums.integrand.data());
  }
  file.close();
}

void KernelFolder::finish(const std::vector<CoarseStudy>& studies,
                          const std::vector<double>& times) const {
  folder_.require_held();
  Hdf5File file = Hdf5File::create(folder_ / "kernel.h5", "kernel", provenance_);
  std::vector<double> lags(static_cast<std::size_t>(studies[0].integral.lags()));
  for (std::size_t lag = 0; lag < lags.size(); ++lag) {
    lags[lag] = static_cast<double>(lag) * spec_.kernel.every.value_or(0);
  }
  file.write("time", {std::ssize(times)}, times.data());
  file.write("lag", {std::ssize(lags)}, lags.data());
  std::vector<CsvRow> rows;
  for (const CoarseStudy& study : studies) {
    const std::vector<double> k = shell_wavenumbers(geometry_of(spec_.flow).coarsened(study.modes));
    file.write(fmt::format("k_{}", study.modes), {std::ssize(k)}, k.data());
    file.write(fmt::format("integrand_{}", study.modes),
               {std::ssize(times), std::ssize(lags), std::ssize(k)},
               study.integral.sums().integrand.data());
    for (Index output = 0; output < std::ssize(times); ++output) {
      rows.push_back(row_of(study, output, times[output], spec_.time.start));
    }
  }
  file.close();
  replace_text(folder_ / "memory.csv", csv_table(rows));
  fs::remove(folder_ / progress_name);
}

}  // namespace mzles
