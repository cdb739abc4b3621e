#include <spdlog/spdlog.h>

#include <cmath>
#include <iostream>

#include <utility>
#include "src/cli/commands.hpp"
#include "src/run/apriori_run.hpp"

namespace mzles::cli {
namespace {

struct AprioriFlags {
  std::vector<Index> sizes;
  bool overwrite = false;
};

void print_exponent(const char* ratio, const std::optional<Estimate>& exponent) {
  if (exponent) {
    std::cout << fmt::format(
        "The ratio of {} falls like N^p, with the exponent p = {:.3f} {}\n", ratio, exponent->value,
        std::isnan(exponent->standard_error) ? "(an uncertainty needs three sizes)"
                                             : fmt::format("+- {:.3f}", exponent->standard_error));
  }
}

void print(const AprioriReport& report) {
  std::string file;
  for (const AprioriRow& row : report.rows) {
    if (std::exchange(file, row.file) != row.file) {
      std::cout << row.file << (std::isnan(row.time) ? "" : fmt::format(", time {}", row.time))
                << "\n         exact      correlation with       exact over PLQL      dynamic\n"
                   " modes  transfer     PLQL  Smagorinsky    transfer       norm        tau\n";
    }
    const AprioriFigures& figures = row.figures;
    std::cout << fmt::format("{:6} {:9.3g} {:8.3f} {:12.3f} {:11.4g} {:10.4g} {:10.4g}\n",
                             row.modes, figures.transfer_exact, figures.correlation_plql,
                             figures.correlation_smagorinsky, figures.transfer_ratio,
                             figures.norm_ratio, figures.tau_dynamic);
  }
  print_exponent("the transfers", report.transfer_exponent);
  print_exponent("the norms", report.norm_exponent);
}

}  // namespace

Action define_apriori(CLI::App& command) {
  auto flags = std::make_shared<AprioriFlags>();
  command.add_option("--modes", flags->sizes, "The coarse sizes")
      ->type_name("N,N")
      ->delimiter(',')
      ->allow_extra_args(false)
      ->required();
  command.add_flag("--overwrite", flags->overwrite, "Replace the tables in the folder");
  return [flags](const Common& common) {
    const RunOptions options{common.folder("-apriori"),
                             flags->overwrite ? IfUsed::overwrite : IfUsed::refuse,
                             common.hardware};
    print(run_apriori(common.files, flags->sizes, common.all_overrides(), options));
    spdlog::info("the tables are in {}", options.folder.string());
    return exit_status::done;
  };
}

}  // namespace mzles::cli
