#include <spdlog/fmt/fmt.h>

#include <iostream>

#include "kernels/core/storage.hpp"
#include "mzles/simulation.hpp"
#include "src/backends/choice.hpp"
#include "src/cli/commands.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"

namespace mzles::cli {

/// What it prints is a valid case file: the notes are comments.
Action define_check(CLI::App& /*command*/) {
  return [](const Common& common) {
    const Case spec = common.load();
    warn_of_unbearable_cfl(spec);
    const Placement placement = choose_backend_for(mode_count(spec.flow), common.hardware);
    std::cout << to_toml(spec)
              << fmt::format("\n# back end: {}, because {}\n", placement.description,
                             placement.reason)
              << std::flush;
    const MemoryNeed need = memory_need(spec, placement);
    std::cout << "# memory: ";
    if (need.gpu > 0) {
      std::cout << format_bytes(need.gpu) << " on the GPU and ";
    }
    std::cout << format_bytes(need.host) << " on the host\n" << std::flush;
    if (spec.initial.path || spec.forcing.power) {
      std::cout << fmt::format("# energy at the start: {:.9g}\n", starting_field(spec).energy());
    }
    return exit_status::done;
  };
}

}  // namespace mzles::cli
