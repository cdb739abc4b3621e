// What mpirun or srun tells a process through its environment.
#pragma once

#include <optional>

#include "src/sweep/sweep_cases.hpp"

namespace mzles::cli {

/// A process's place among several.
struct Place {
  int rank = 0;
  int count = 1;
};

struct Launch {
  /// None if there is a launcher, but it does not say.
  std::optional<Place> world = Place{};
  Place on_host = {};
  /// MPI can join these processes. srun without an MPI plug-in only numbers them.
  bool serves_mpi = false;
  /// This task of a Slurm job array.
  std::optional<Shard> array_task = {};
};

Launch read_launch();

}  // namespace mzles::cli
