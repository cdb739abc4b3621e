#include "src/cli/ranks.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <thread>

#include "src/backends/choice.hpp"

namespace mzles::cli {

Ranks::Ranks() {
  if (launch_.serves_mpi && (!launch_.world || launch_.world->count > 1)) {
    link_ = join_by_mpi();
  }
  if (link_ && launch_.world && link_->world().count < launch_.world->count) {
    link_.reset();
    if (launch_.world->rank == 0) {
      spdlog::warn(
          "the launcher started {} processes, but MPI does not join them; use the launcher of the "
          "MPI that mzles was built with",
          launch_.world->count);
    }
  }
  if (link_) {
    launch_.world = link_->world();
    launch_.on_host = link_->on_host();
  }
}

int Ranks::work_apart(const std::function<int()>& work) const {
  const int status = report(ending_of(work));
  return link_ ? link_->end_apart(status) : status;
}

Hardware hardware_at(const Place& on_host, Hardware hardware, Index modes) {
  if (on_host.count == 1) {
    return hardware;
  }
  const Hardware chosen = choose_backend_for(modes, hardware, on_host.rank).hardware;
  if (chosen.backend == Backend::cuda) {
    hardware.device = chosen.device;
  } else if (hardware.threads == 0) {
    const int cores = static_cast<int>(std::thread::hardware_concurrency());
    hardware.threads = std::max(1, std::min(chosen.threads, cores / on_host.count));
  }
  return hardware;
}

}  // namespace mzles::cli
