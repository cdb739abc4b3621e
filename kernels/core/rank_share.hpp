// How the ranks of a run share a box.
//
// Among the modes, rank r has the rows ny with |ny| % count = r. So every band is shared about
// evenly, a mode has the same owner in all of them, and its mirror image is with it. On the grid, a
// rank has a run of planes of constant x.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/core/portable.hpp"

namespace mzles {

/// About what a GPU sends and receives at a time. Twice as much is pinned on its host.
inline constexpr std::size_t exchange_round_bytes = 64 << 20;

/// Carries bytes between ranks. Messages between two ranks arrive in the order of their starts.
class Communicator {
 public:
  struct Message {
    int peer;
    void* data;
    std::size_t bytes;
  };
  using Messages = std::span<const Message>;
  using Ticket = std::int64_t;
  enum class Total : std::uint8_t { sum, largest };

  Communicator() = default;
  Communicator(const Communicator&) = delete;
  Communicator& operator=(const Communicator&) = delete;
  virtual ~Communicator() = default;

  /// The memory must be left alone until finish() has returned for the ticket.
  virtual Ticket start(Messages sent, Messages received) = 0;
  virtual void finish(Ticket ticket) = 0;

  /// All ranks call it, and all get the same bits.
  virtual void combine(std::span<double> values, Total total) = 0;

  virtual bool reaches_gpu_memory() const = 0;
  virtual int ranks_on_this_host() const = 0;

  void trade(Messages sent, Messages received) { finish(start(sent, received)); }
};

/// A rank's rows are numbered by slots, which rise with ny and lie around 0. Alone, a slot is ny.
struct RowShare {
  int rank = 0;
  int count = 1;

  /// Of those with |ny| <= highest. It is odd on rank 0, and even on the others.
  MZLES_KERNEL Index rows(Index highest) const {
    return rank == 0 ? 2 * (highest / count) + 1 : 2 * ((highest + count - rank) / count);
  }

  /// On any rank.
  Index most_rows(Index highest) const {
    return larger(RowShare{0, count}.rows(highest),
                  count > 1 ? RowShare{1, count}.rows(highest) : 0);
  }

  MZLES_KERNEL Index ny_at(Index slot) const {
    return count * slot + (slot > 0 && rank > 0 ? rank - count : -rank);
  }

  MZLES_KERNEL Index slot_of(Index ny) const {
    return count == 1 ? ny : (ny + (ny > 0 && rank > 0 ? count - rank : rank)) / count;
  }

  MZLES_KERNEL int owner(Index ny) const { return static_cast<int>((ny < 0 ? -ny : ny) % count); }
  bool owns(Index ny) const { return owner(ny) == rank; }
};

/// Where slot 0 is among a rank's rows.
MZLES_KERNEL Index middle_row(Index rows) {
  return (rows - 1) >> 1;
}

/// The slot of -ny.
MZLES_KERNEL Index mirrored_slot(Index slot, Index rows) {
  return 1 - (rows & 1) - slot;
}

struct RankShare : RowShare {
  Communicator* link = nullptr;  // none if the rank is alone, or only plans
  /// Of any rank. The exchange takes so many planes at a time, which must be the same on all.
  int most_threads = 1;

  bool is_shared() const { return count > 1; }
  bool is_root() const { return rank == 0; }
  RankShare of_rank(int other) const { return {{other, count}}; }

  /// The last ranks may have fewer planes, or none.
  Index most_planes(Index points) const { return divide_up(points, count); }
  Index first_plane(Index points) const { return smaller(rank * most_planes(points), points); }
  Index planes(Index points) const {
    return smaller(most_planes(points), points - first_plane(points));
  }

  /// All ranks call these. Where each value comes from one rank and is 0 on the others, add() is
  /// exact, and so does not depend on their number.
  void add(std::span<double> values) const { combine(values, Communicator::Total::sum); }
  double largest(double value) const {
    combine({&value, 1}, Communicator::Total::largest);
    return value;
  }
  bool any(bool holds) const { return largest(holds ? 1 : 0) > 0; }

  void combine(std::span<double> values, Communicator::Total total) const {
    if (is_shared()) {
      link->combine(values, total);
    }
  }
};

}  // namespace mzles
