#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <array>
#include <map>
#include <new>

#include "mzles/error.hpp"
#include "mzles/version.hpp"
#include "src/cli/commands.hpp"

namespace mzles::cli {
namespace {

struct Command {
  const char* name;
  const char* summary;
  bool takes_case;
  Action (*define)(CLI::App&);
};

constexpr std::array<Command, 4> commands{{
    {"run", "Run one simulation", true, define_run},
    {"check", "Print the case with its defaults, and its memory need", true, define_check},
    {"bench", "Measure the throughput on this machine", false, define_bench},
    {"selftest", "Compare the CUDA back end with the CPU's", false, define_selftest},
}};

void add_common_options(CLI::App& command, Common& common) {
  const auto set_backend = [&common](const std::string& name) {
    common.hardware.backend = name == "cpu"    ? Backend::cpu
                              : name == "cuda" ? Backend::cuda
                                               : Backend::automatic;
  };
  command.add_option("--out", common.out, "Folder of a run's results (default: runs/CASE)")
      ->type_name("DIR");
  command.add_option("--set", common.overrides, "Change a key of the case; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option_function<std::string>("--backend", set_backend, "Where to run (default: auto)")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
  command.add_option("--device", common.hardware.device, "Number of the GPU (default: 0)");
  command.add_option("--threads", common.hardware.threads, "CPU threads (default: every core)")
      ->check(CLI::Range(1, 1024));
  command.add_option("--precision", common.precision, "Of the fields (default: the case's)")
      ->check(CLI::IsMember({"double", "single"}));
  command.add_flag("--quiet", common.quiet, "Print only results, warnings and errors");
}

int parse_and_act(int count, char** arguments) {
  CLI::App app("Spectral large-eddy simulation with Mori-Zwanzig closures", "mzles");
  app.set_version_flag("--version", "mzles " + std::string(version));
  app.require_subcommand(1);
  Common common;
  std::map<const CLI::App*, Action> actions;
  for (const Command& entry : commands) {
    CLI::App* command = app.add_subcommand(entry.name, entry.summary);
    if (entry.takes_case) {
      command->add_option("case", common.case_file, "The case, a TOML file")->required();
    }
    actions[command] = entry.define(*command);
    add_common_options(*command, common);
  }
  try {
    app.parse(count, arguments);
  } catch (const CLI::ParseError& error) {
    if (error.get_exit_code() == 0) {
      return app.exit(error);
    }
    if (app.get_subcommands().empty()) {
      throw InputError("start with a command: run, check, bench or selftest; see mzles --help");
    }
    throw InputError(fmt::format("{}; see mzles {} --help", error.what(),
                                 app.get_subcommands().front()->get_name()));
  }
  spdlog::set_level(common.quiet ? spdlog::level::warn : spdlog::level::info);
  if (common.case_file.empty() && (common.out || !common.overrides.empty())) {
    spdlog::warn("--out and --set have no effect on a command without a case");
  }
  return actions.at(app.get_subcommands().front())(common);
}

int report(const char* problem, int status) {
  spdlog::error("{}", problem);
  return status;
}

}  // namespace
}  // namespace mzles::cli

int main(int count, char** arguments) {
  using namespace mzles::cli;
  try {
    spdlog::set_default_logger(spdlog::stderr_color_mt("mzles"));
    spdlog::set_pattern("%^%l%$: %v");
    return parse_and_act(count, arguments);
  } catch (const mzles::InputError& error) {
    return report(error.what(), exit_status::bad_input);
  } catch (const std::bad_alloc&) {
    return report("out of host memory; lower flow.modes", exit_status::bad_input);
  } catch (const std::exception& error) {
    return report(error.what(), exit_status::failed);
  }
}
