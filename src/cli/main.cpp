#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <array>
#include <csignal>
#include <iostream>
#include <map>
#include <new>
#include <sstream>

#include "mzles/error.hpp"
#include "mzles/log.hpp"
#include "mzles/version.hpp"
#include "src/backends/loader.hpp"
#include "src/cli/commands.hpp"
#include "src/cli/ranks.hpp"

namespace mzles::cli {
namespace {

struct Command {
  const char* name;
  const char* summary;
  const char* example;
  const char* argument;  // none if it takes no file
  const char* argument_help;
  bool takes_several;
  Action (*define)(CLI::App&);
  bool needs_argument = true;
};

constexpr auto case_help = "The case, a TOML file";

constexpr std::array<Command, 7> commands{{
    {"run", "Run one simulation", "cases/taylor-green.toml --set flow.modes=32 --resume", "case",
     case_help, false, define_run},
    {"sweep", "Run many cases, in batches",
     "cases/forced.toml --vary initial.seed=1..16 --vary closure.type=none,dynamic-tau", "case",
     "One or more cases", true, define_sweep},
    {"kernel", "Reconstruct the memory kernel along a full-order run",
     "cases/burgers-kernel.toml --set kernel.modes=16,32", "case", case_help, false, define_kernel},
    {"apriori", "Compare the closures with the exact subgrid term of a field",
     "runs/burgers-dns --modes 16,32,64", "field", "One or more fields, or a run's folder", true,
     define_apriori},
    {"check", "Print the case with its defaults, and its memory need",
     "cases/channel-180.toml --precision single", "case", case_help, false, define_check},
    {"bench", "Measure the throughput on this machine",
     "--flow burgers --modes 32 --batch 1,64 --json", nullptr, nullptr, false, define_bench},
    {"selftest", "Compare the CUDA back end with the CPU's", "cases/channel-180.toml --device 0",
     "case", "A case whose first steps take the place of the standard trials", false,
     define_selftest, false},
}};

/// It must answer even where no module works.
std::string version_text() {
  const std::vector<std::string> modules = built_modules();
  std::string cpu = "cpu (cannot run)";
  std::string chosen;
  try {
    cpu = fmt::format("cpu ({}-bit SIMD)", cpu_module().simd_bits);
    const Placement placement = choose_backend({});
    chosen = fmt::format("{}, because {}", placement.description, placement.reason);
  } catch (const InputError& problem) {
    chosen = fmt::format("none, because {}", problem.what());
  }
  return fmt::format("mzles {}\nback ends: {}{}\nMPI: {}\nmodules: {}\nchosen: {}", version, cpu,
                     modules.back() == "cuda" ? ", cuda" : "", has_mpi() ? "yes" : "no",
                     fmt::join(modules, ", "), chosen);
}

void add_common_options(CLI::App& command, Common& common) {
  const auto set_backend = [&common](const std::string& name) {
    common.hardware.backend = name == "cpu"    ? Backend::cpu
                              : name == "cuda" ? Backend::cuda
                                               : Backend::automatic;
  };
  const auto set_transforms = [&common](const std::string& name) {
    common.hardware.transforms = name == "cufft" ? Transforms::cufft : Transforms::fused;
  };
  command.add_option("--out", common.out, "Folder of the results (default: in runs/)")
      ->type_name("DIR");
  command.add_option("--set", common.overrides, "Change a key of the case; may be repeated")
      ->type_name("KEY=VALUE")
      ->allow_extra_args(false);
  command
      .add_option_function<std::string>("--backend", set_backend, "Where to run (default: auto)")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}));
  command.add_option("--device", common.hardware.device,
                     "Number of the GPU (default: the first that works)");
  command
      .add_option_function<std::string>("--transforms", set_transforms, "On a GPU (default: fused)")
      ->check(CLI::IsMember({"fused", "cufft"}));
  command.add_option("--threads", common.hardware.threads, "CPU threads (default: every core)")
      ->check(CLI::Range(1, 1024));
  command.add_option("--precision", common.precision, "Of the fields (default: the case's)")
      ->check(CLI::IsMember({"double", "single"}));
  command.add_flag("--quiet", common.quiet, "Print only results, warnings and errors");
}

int parse_and_act(int count, char** arguments) {
  CLI::App app("Spectral large-eddy simulation with Mori-Zwanzig closures", "mzles");
  app.set_version_flag("--version", version_text);
  app.require_subcommand(1);
  Common common;
  std::map<const CLI::App*, Action> actions;
  for (const Command& entry : commands) {
    CLI::App* command = app.add_subcommand(entry.name, entry.summary);
    command->footer(fmt::format("Example:\n  mzles {} {}", entry.name, entry.example));
    if (entry.takes_several) {
      command->add_option(entry.argument, common.files, entry.argument_help)->required();
    } else if (entry.argument != nullptr) {
      command
          ->add_option_function<std::string>(
              entry.argument, [&](const std::string& file) { common.files = {file}; },
              entry.argument_help)
          ->required(entry.needs_argument);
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
      throw InputError(
          "start with a command: run, sweep, kernel, apriori, check, bench or selftest; see mzles "
          "--help");
    }
    throw InputError(fmt::format("{}; see mzles {} --help", error.what(),
                                 app.get_subcommands().front()->get_name()));
  }
  spdlog::set_level(common.quiet ? spdlog::level::warn : spdlog::level::info);
  if (common.files.empty() && (common.out || !common.overrides.empty())) {
    spdlog::warn("--out and --set have no effect on a command without a case");
  }
  const int status = actions.at(app.get_subcommands().front())(common);
  if (!std::cout.flush()) {
    throw RunError("cannot write to the standard output; check the disk's space");
  }
  return status;
}

void log_to_standard_error() {
  spdlog::set_default_logger(spdlog::stderr_color_mt("mzles"));
  spdlog::set_pattern("%^%l%$: %v");
  set_log_handler([](LogLevel level, std::string_view message) {
    constexpr std::array levels{spdlog::level::info, spdlog::level::warn, spdlog::level::err};
    spdlog::log(levels.at(static_cast<std::size_t>(level)), "{}", message);
  });
}

}  // namespace

Ending ending_of(const std::function<int()>& work) {
  try {
    return {work()};
  } catch (const InputError& error) {
    return {exit_status::bad_input, error.what()};
  } catch (const std::bad_alloc&) {
    return {exit_status::bad_input, "out of host memory; lower flow.modes"};
  } catch (const std::exception& error) {
    return {exit_status::failed, error.what()};
  }
}

int report(const Ending& ending) {
  std::istringstream lines(ending.problem);
  for (std::string line; std::getline(lines, line);) {
    spdlog::error("{}", line);
  }
  return ending.status;
}

}  // namespace mzles::cli

int main(int count, char** arguments) {
  return mzles::cli::report(mzles::cli::ending_of([&] {
    mzles::cli::log_to_standard_error();
    std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size is then an error like a full disk
    return mzles::cli::parse_and_act(count, arguments);
  }));
}
