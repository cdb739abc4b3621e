// The processes that mpirun started, or this one alone.
#pragma once

namespace mzles::cli {

class Ranks {
 public:
  /// Starts MPI only under a launcher. Throws an InputError if this build has no MPI for it.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;
  ~Ranks();

  static bool are_built_in();

  int rank() const { return world_.rank; }
  int count() const { return world_.count; }

  /// Among the ranks on this machine.
  int local_rank() const { return local_.rank; }
  int local_count() const { return local_.count; }

  /// Waits for all: a launcher kills the rest as soon as one rank exits with an error.
  int largest(int value) const;

 private:
  struct Place {
    int rank = 0;
    int count = 1;
  };

  Place world_;
  Place local_;
};

}  // namespace mzles::cli
