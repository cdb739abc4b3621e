#include <spdlog/fmt/fmt.h>

#include <iostream>

#include "kernels/core/storage.hpp"
#include "src/backends/choice.hpp"
#include "src/case/flow.hpp"
#include "src/cli/commands.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/text.hpp"
#include "src/run/memory_plan.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/step_advice.hpp"

namespace mzles::cli {

/// What it prints is a valid case file: the notes are comments.
Action define_check(CLI::App& command) {
  auto ranks = std::make_shared<int>(1);
  command.add_option("--ranks", *ranks, "Give the memory need of one of so many MPI ranks")
      ->check(CLI::Range(1, 1 << 22));
  return [ranks](const Common& common) {
    const Case spec = common.load();
    warn_of_unbearable_step(spec);
    const Placement placement = choose_backend_for(mode_count(spec.flow), common.hardware);
    std::cout << to_toml(spec)
              << fmt::format("\n# back end: {}, because {}\n", placement.description,
                             placement.reason)
              << std::flush;
    const MemoryNeed need = plan_run(spec, placement, fullest_rank(spec, placement, *ranks)).need;
    tell_of_caveat(spec);
    std::cout << (*ranks > 1 ? fmt::format("# memory for each of {} ranks: ", *ranks)
                             : "# memory: ");
    if (need.gpu > 0) {
      std::cout << format_bytes(need.gpu) << " on the GPU and ";
    }
    std::cout << format_bytes(need.host) << " on the host\n" << std::flush;
    if (*ranks > 1 && spec.initial.path) {  // the whole start may not fit here
      require_readable(*spec.initial.path, "start (initial.path)");
    } else if (*ranks == 1 && (spec.initial.path || spec.scalar.path || spec.forcing.power)) {
      std::cout << fmt::format("# energy at the start: {:.9g}\n",
                               starting_field(spec).energy(components_of(spec.flow)));
    }
    return exit_status::done;
  };
}

}  // namespace mzles::cli
