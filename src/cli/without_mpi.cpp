// Takes the place of mpi_link.cpp in a build without MPI.
#include "src/cli/ranks.hpp"

namespace mzles::cli {

bool has_mpi() {
  return false;
}

std::unique_ptr<RankLink> join_by_mpi() {
  return nullptr;
}

}  // namespace mzles::cli
