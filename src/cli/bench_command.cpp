#include <spdlog/spdlog.h>
#include <toml++/toml.h>

#include <iostream>

#include "kernels/core/storage.hpp"
#include "mzles/error.hpp"
#include "mzles/version.hpp"
#include "src/bench/timings.hpp"
#include "src/cli/commands.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles::cli {
namespace {

struct BenchFlags {
  std::vector<std::string> flows;
  std::vector<std::string> closures;
  std::vector<std::string> sizes;
  std::vector<Index> batches{1};
  int rounds = 9;
  Index steps = 1000;
  bool is_json = false;
};

/// From "64" or "32x64x32".
std::vector<Index> modes_of(const std::string& size) {
  std::vector<Index> modes;
  for (const std::string& part : CLI::detail::split(size, 'x')) {
    if (!CLI::detail::lexical_cast(part, modes.emplace_back())) {
      throw InputError("--modes " + size + ": write a size as 64 or 32x64x32");
    }
  }
  return modes;
}

std::vector<Workload> workloads_for(const BenchFlags& flags) {
  if (flags.flows.empty() && flags.closures.empty() && flags.sizes.empty()) {
    return standard_workloads();
  }
  const auto given_or = [](const std::vector<std::string>& given, const std::string& fallback) {
    return given.empty() ? std::vector{fallback} : given;
  };
  std::vector<Workload> workloads;
  for (const std::string& flow : given_or(flags.flows, "box")) {
    for (const std::string& closure : given_or(flags.closures, "dynamic-tau")) {
      for (const std::string& size : given_or(flags.sizes, flow == "channel" ? "32x64x32" : "64")) {
        const Case spec = Workload{flow, closure, modes_of(size)}.as_case("double");
        workloads.push_back({spec.flow.type, spec.closure.type, spec.flow.modes});
      }
    }
  }
  return workloads;
}

/// One CPU thread comes first: the speed-ups are over it. A GPU is timed with each kind of
/// transform.
std::vector<Variant> variants_for(const Common& common, const BenchFlags& flags,
                                  const Placement& chosen) {
  const Placement one_thread = choose_backend({Backend::cpu, 1});
  std::vector<Placement> placements{one_thread};
  if (chosen.description != one_thread.description) {
    placements.push_back(chosen);
  }
  if (chosen.hardware.backend == Backend::cuda && !chosen.hardware.transforms) {
    placements.push_back(
        choose_backend({Backend::cuda, 0, chosen.hardware.device, Transforms::cufft}));
  }
  std::vector<Variant> variants;
  for (const Placement& placement : placements) {
    for (const std::string precision : {"double", "single"}) {
      for (const Index members : flags.batches) {
        if (common.precision.value_or(precision) == precision) {
          variants.push_back({precision, members, placement});
        }
      }
    }
  }
  return variants;
}

/// The figures of one timing, for the table and for JSON.
toml::table figures_of(const Workload& workload, const Timing& timing, const Timing& first,
                       Index steps) {
  const Case::Flow flow = workload.as_case("double").flow;
  const double stage = timing.step / static_cast<double>(workload.stages());
  toml::array sizes;
  sizes.insert(sizes.end(), flow.modes.begin(), flow.modes.end());
  toml::table figures{{"flow", workload.flow},
                      {"closure", workload.closure},
                      {"modes", sizes},
                      {"precision", timing.variant.precision},
                      {"batch", timing.variant.members},
                      {"backend", timing.variant.placement.description},
                      {"step_seconds", timing.step},
                      {"fastest_step_seconds", timing.fastest},
                      {"slowest_step_seconds", timing.slowest},
                      {"rhs_seconds", stage},
                      {"ns_per_mode_and_rhs", 1e9 * stage / static_cast<double>(mode_count(flow))},
                      {"cases_per_hour", 3600 / (timing.step * static_cast<double>(steps))},
                      {"peak_memory_bytes", static_cast<Index>(timing.memory)},
                      {"yardstick_seconds", timing.yardstick},
                      {"yardsticks", stage / timing.yardstick},
                      {"speed_up", first.step / timing.step}};
  if (timing.copy_bandwidth > 0) {
    figures.insert("transforms", timing.uses_cufft ? "cufft" : "fused");
    figures.insert("copy_bytes_per_second", timing.copy_bandwidth);
    figures.insert("bandwidth_share", timing.traffic / timing.step / timing.copy_bandwidth);
  }
  return figures;
}

void print_heading(const Workload& workload, double yardstick) {
  std::cout << fmt::format(
                   "\nclosure {}, {} flow, {} modes; the yardstick, FFTW on {}, takes {:.4g} ms\n",
                   workload.closure, workload.flow,
                   fmt::join(workload.as_case("double").flow.modes, " x "),
                   fmt::join(workload.yardstick_points(), " x "), 1e3 * yardstick)
            << "        ms  yardsticks  speed-up  precision  batch  ms a step  spread  ns a mode  "
               "cases an hour     memory  back end\n";
}

void print_row(const toml::table& figures, const Timing& timing) {
  const auto figure = [&](const char* name) { return figures[name].value_or(0.0); };
  const std::string share =
      timing.copy_bandwidth > 0
          ? fmt::format(": {}, at least {:.0f}% of a copy's {:.0f} GB/s",
                        figures["transforms"].value_or(""), 100 * figure("bandwidth_share"),
                        timing.copy_bandwidth / 1e9)
          : "";
  std::cout << fmt::format(
                   "{:10.4g}  {:10.2f}  {:8.2f}  {:9}  {:5}  {:9.4g}  {:5.0f}%  {:9.1f}  {:13.0f}  "
                   "{:>9}  {}{}\n",
                   1e3 * figure("rhs_seconds"), figure("yardsticks"), figure("speed_up"),
                   timing.variant.precision, timing.variant.members, 1e3 * timing.step,
                   100 * (timing.slowest - timing.fastest) / timing.step,
                   figure("ns_per_mode_and_rhs"), figure("cases_per_hour"),
                   format_bytes(timing.memory), timing.variant.placement.description, share)
            << std::flush;
}

int bench(const Common& common, const BenchFlags& flags) {
  const Placement chosen = choose_backend(common.hardware);
  if (chosen.description.find("emulated") != std::string::npos) {
    throw InputError("the time of an emulated GPU says nothing of a real one; use --backend cpu");
  }
  const std::vector<Workload> workloads = workloads_for(flags);
  spdlog::info("back end: {}, because {}", chosen.description, chosen.reason);
  if (!flags.is_json) {
    std::cout << fmt::format(
        "One right-hand side with its stage update; medians of {} rounds.\n"
        "Times are for each case of a batch, and a case has {} steps. The CPU is {}. A GPU's "
        "yardstick is cuFFT.\n",
        flags.rounds, flags.steps, processor_name());
  }
  toml::array results;
  for (const Workload& workload : workloads) {
    const std::vector<Timing> timings =
        time_workload(workload, variants_for(common, flags, chosen), flags.rounds);
    if (!flags.is_json) {
      print_heading(workload, timings[0].yardstick);
    }
    for (const Timing& timing : timings) {
      const toml::table figures = figures_of(workload, timing, timings[0], flags.steps);
      results.push_back(figures);
      if (!flags.is_json) {
        print_row(figures, timing);
      }
    }
  }
  if (flags.is_json) {
    std::cout << toml::json_formatter(toml::table{{"program_version", version},
                                                  {"processor", processor_name()},
                                                  {"rounds", flags.rounds},
                                                  {"steps_per_case", flags.steps},
                                                  {"results", results}})
              << '\n';
  }
  return exit_status::done;
}

}  // namespace

Action define_bench(CLI::App& command) {
  auto flags = std::make_shared<BenchFlags>();
  command.add_option("--flow", flags->flows, "Flows (default: box)")->delimiter(',');
  command.add_option("--closure", flags->closures, "Closures (default: dynamic-tau)")
      ->delimiter(',');
  command.add_option("--modes", flags->sizes, "Sizes, such as 64 or 32x64x32")->delimiter(',');
  command.add_option("--batch", flags->batches, "Cases in a batch (default: 1)")
      ->delimiter(',')
      ->check(CLI::Range(1, 1 << 20));
  command.add_option("--rounds", flags->rounds, "Timings of each (default: 9)")
      ->check(CLI::Range(1, 1000));
  command.add_option("--steps", flags->steps, "Of a case, for cases an hour (default: 1000)")
      ->check(CLI::PositiveNumber);
  command.add_flag("--json", flags->is_json, "Print JSON and no table");
  return [flags](const Common& common) { return bench(common, *flags); };
}

}  // namespace mzles::cli
