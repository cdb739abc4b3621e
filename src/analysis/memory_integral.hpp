// memory(t) = the integral of K(u(t - s), s) over s, by trapezoids on the stored trajectory.
//
// Each stored time is one member of the orthogonal ODE. At every lag that lands on an output time,
// its K goes to that output. Members are taken from the last to the first, so each sum runs over
// rising lags and has the same bits for any size of chunk. Within a chunk the longest-lived come
// first, so that the device can drop the others as they finish.
#pragma once

#include <functional>
#include <vector>

#include "kernels/core/portable.hpp"

namespace mzles {

/// The resolved part of a state, as reals.
using Modes = std::vector<double>;

/// The orthogonal ODE of some system, for a chunk of resolved states.
struct OrthogonalChunk {
  Index size;
  std::function<void(const std::vector<const Modes*>&)> start;
  /// Gives K(member) for the present lag, and moves the members on to the next. Only the leading
  /// `live` ones are still wanted.
  std::function<void(Index live)> advance;
  std::function<Modes(Index member)> kernel;
};

/// The bin of each real, and its weight in an inner product.
struct Binning {
  std::vector<Index> bins;
  std::vector<double> weights;
  Index count = 0;

  double inner(const Modes& a, const Modes& b) const;
};

/// The weight of a lag in the trapezoids from 0 to the last, in spacings.
inline double trapezoid_weight(Index lag, Index last) {
  return (lag > 0 ? 0.5 : 0) + (lag < last ? 0.5 : 0);
}

/// The first lag by which 95% of the integral has been gathered.
double memory_length_of(const std::vector<double>& integrand, double spacing);

class MemoryIntegral {
 public:
  /// All that a reconstruction needs to go on.
  struct Sums {
    Index members_done = 0;
    std::vector<double> memory;     // [output][real]
    std::vector<double> integrand;  // <u(t), K(u(t - s), s)>: [output][lag][bin]
  };

  /// `outputs` are rising places in the trajectory. The integral is cut at `most_lag` spacings.
  MemoryIntegral(std::vector<Modes> trajectory, std::vector<Index> outputs, Binning binning,
                 double spacing, Index most_lag);

  Sums& sums() { return sums_; }
  const Sums& sums() const { return sums_; }
  const Binning& binning() const { return binning_; }
  Index lags() const { return most_lag_ + 1; }
  Index members_left() const { return std::ssize(members_) - sums_.members_done; }

  /// Counted in lags of one member.
  double work_left() const;

  /// Adds the next members. If keep_going(work just done) gives false, so does this, and the chunk
  /// is dropped.
  bool add_chunk(const OrthogonalChunk& chunk, const std::function<bool(double)>& keep_going);

  const Modes& resolved(Index output) const { return trajectory_[outputs_[output]]; }
  Modes memory(Index output) const;

  /// <u, K> at each lag of an output, summed over the bins.
  std::vector<double> integrand(Index output) const;

  double memory_length(Index output) const { return memory_length_of(integrand(output), spacing_); }

 private:
  struct Member {
    Index place;
    Index last_lag;
  };

  Index last_lag(Index output) const { return smaller(outputs_[output], most_lag_); }
  void add(Index output, Index lag, const Modes& kernel);

  std::vector<Modes> trajectory_;
  std::vector<Index> outputs_;
  Binning binning_;
  double spacing_;
  Index most_lag_;
  std::vector<Member> members_;
  Sums sums_;
};

}  // namespace mzles
