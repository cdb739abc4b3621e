#include "src/cli/ranks.hpp"

#ifdef MZLES_HAS_MPI
#include <mpi.h>
#endif

#include <chrono>
#include <cstdlib>
#include <thread>

#include "mzles/error.hpp"

namespace mzles::cli {
namespace {

/// By Open MPI's mpirun, or by Slurm's srun with PMIx or PMI.
bool was_launched() {
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_SIZE") != nullptr;
}

}  // namespace

#ifdef MZLES_HAS_MPI

Ranks::Ranks() {
  if (!was_launched()) {
    return;
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &world_.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world_.count);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_rank(machine, &local_.rank);
  MPI_Comm_size(machine, &local_.count);
  MPI_Comm_free(&machine);
}

Ranks::~Ranks() {
  if (was_launched()) {
    MPI_Finalize();
  }
}

bool Ranks::are_built_in() {
  return true;
}

int Ranks::largest(int value) const {
  if (world_.count > 1) {
    // A blocking call would spin, and take a core from a rank that is still at work.
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Iallreduce(MPI_IN_PLACE, &value, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &request);
    for (int is_done = 0; is_done == 0; MPI_Test(&request, &is_done, MPI_STATUS_IGNORE)) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }
  return value;
}

#else

Ranks::Ranks() {
  if (was_launched()) {
    throw InputError(
        "this build has no MPI; install libopenmpi-dev and build again, or start each process "
        "alone with --shard I/N");
  }
}

Ranks::~Ranks() = default;

bool Ranks::are_built_in() {
  return false;
}

int Ranks::largest(int value) const {
  return value;
}

#endif

}  // namespace mzles::cli
