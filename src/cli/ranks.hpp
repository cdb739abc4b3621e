// The processes that a launcher started, or this one alone.
#pragma once

#include <memory>

#include "kernels/core/rank_share.hpp"
#include "mzles/hardware.hpp"
#include "src/cli/ending.hpp"
#include "src/cli/launcher.hpp"

namespace mzles::cli {

/// What joins the ranks. src/cli/mpi_link.cpp has the one kind.
class RankLink : public Communicator {
 public:
  virtual Place world() const = 0;
  virtual Place on_host() const = 0;

  /// Waits for all, and gives the largest status: a launcher kills the rest as soon as one rank
  /// exits with an error.
  virtual int end_apart(int status) = 0;

  /// The same for ranks that have worked together. A problem on one releases those that wait for
  /// it, and the first rank with a problem reports it.
  virtual int end_together(const Ending& own) = 0;
};

/// A build without MPI has these from without_mpi.cpp, and no link.
bool has_mpi();
std::unique_ptr<RankLink> join_by_mpi();

class Ranks {
 public:
  /// Starts MPI only under a launcher that serves it, and with more than one rank.
  Ranks();

  /// If MPI has joined the ranks, the places in it are MPI's own.
  const Launch& launch() const { return launch_; }
  Place world() const { return launch_.world.value_or(Place{}); }

  /// None without MPI.
  RankLink* link() const { return link_.get(); }

  /// Reports what the work throws, and gives the exit status of all.
  int work_apart(const std::function<int()>& work) const;

 private:
  Launch launch_ = read_launch();
  std::unique_ptr<RankLink> link_;
};

/// The ranks on a host take its GPUs in turn, or divide its cores unless they are bound to some.
Hardware hardware_at(const Place& on_host, Hardware hardware, Index modes);

}  // namespace mzles::cli
