#include "src/cli/launcher.hpp"

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <cstring>

namespace mzles::cli {
namespace {

std::optional<int> number_in_environment(const char* name) {
  const char* text = std::getenv(name);
  int number = 0;
  if (text == nullptr ||
      std::from_chars(text, text + std::strlen(text), number).ec != std::errc{} || number < 0) {
    return std::nullopt;
  }
  return number;
}

std::optional<Place> place_named(const char* rank_name, const char* count_name) {
  const auto rank = number_in_environment(rank_name);
  const auto count = number_in_environment(count_name);
  return rank && count && *rank < *count ? std::optional(Place{*rank, *count}) : std::nullopt;
}

/// A batch script has SLURM_PROCID and SLURM_NTASKS too, but it is no step of srun's, and alone.
std::optional<Place> place_in_step() {
  if (const auto place = place_named("SLURM_PROCID", "SLURM_STEP_NUM_TASKS")) {
    return place;
  }
  return number_in_environment("SLURM_STEP_ID") ? place_named("SLURM_PROCID", "SLURM_NTASKS")
                                                : std::nullopt;
}

/// The shell of srun --pty is one of several tasks, but the others run nothing.
bool is_alone_in_a_shell() {
  return std::getenv("SLURM_PTY_PORT") != nullptr &&
         std::getenv("OMPI_COMM_WORLD_RANK") == nullptr &&
         std::getenv("MPI_LOCALRANKID") == nullptr;
}

}  // namespace

Launch read_launch() {
  Launch launch;
  if (const auto count = number_in_environment("SLURM_ARRAY_TASK_COUNT")) {
    launch.array_task = {number_in_environment("SLURM_ARRAY_TASK_ID").value_or(0) -
                             number_in_environment("SLURM_ARRAY_TASK_MIN").value_or(0),
                         *count};
  }
  if (is_alone_in_a_shell()) {
    return launch;
  }
  launch.serves_mpi =
      std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_SIZE"},
                          [](const char* name) { return std::getenv(name) != nullptr; });
  // Within a job, mpirun's word counts: Slurm's tasks are then its helpers.
  if (const auto open_mpi = place_named("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")) {
    launch.world = open_mpi;
    launch.on_host =
        place_named("OMPI_COMM_WORLD_LOCAL_RANK", "OMPI_COMM_WORLD_LOCAL_SIZE").value_or(Place{});
  } else if (const auto pmi = place_named("PMI_RANK", "PMI_SIZE")) {
    launch.world = pmi;
    launch.on_host = place_named("MPI_LOCALRANKID", "MPI_LOCALNRANKS").value_or(Place{});
  } else if (const auto step = place_in_step()) {
    const int rank = number_in_environment("SLURM_LOCALID").value_or(0);
    const int nodes = std::max(1, number_in_environment("SLURM_STEP_NUM_NODES").value_or(1));
    launch.world = step;
    launch.on_host = {rank, std::max(rank + 1, (step->count + nodes - 1) / nodes)};
  } else if (launch.serves_mpi) {
    launch.world = std::nullopt;
  }
  return launch;
}

}  // namespace mzles::cli
