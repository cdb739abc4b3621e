// The exchange between the pass along x and the passes along y and z, in the host's memory.
//
// After the pass along x, a rank holds its own rows of every plane: a piece of each. The owner of a
// plane needs all of its pieces. They travel a few planes at a time, through a small room, and the
// results go back to where they came from. So no second copy of the field exists, and the next
// planes are on their way while these are worked on.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/core/rank_share.hpp"

namespace mzles {

template <class Entry>
class PlaneExchange {
 public:
  /// Pieces lie `stride` entries apart, both where they rest and in the room.
  PlaneExchange(const RankShare& share, Index planes, Index planes_a_round, Index stride)
      : share_(share),
        planes_(planes),
        run_(std::min(planes_a_round, share.most_planes(planes))),
        stride_(stride) {}

  /// In entries.
  Index room_size() const {
    return share_.is_shared() ? std::min(depth, rounds()) * run_ * share_.count * stride_ : 0;
  }

  void use(Entry* resting, Entry* room) {
    resting_ = resting;
    room_ = room;
  }

  /// The rows that a rank has of one of this rank's planes, counted from its first.
  Entry* piece(Index plane, int rank) const {
    return rank == share_.rank ? resting_ + (share_.first_plane(planes_) + plane) * stride_
                               : room_ + (plane % (depth * run_) * share_.count + rank) * stride_;
  }

  /// Calls visit(first, count) for each run of this rank's planes. The leading `arriving` entries
  /// of their pieces are then there, and the leading `leaving` ones go back afterwards.
  template <class Visit>
  void run(Index arriving, Index leaving, const Visit& visit) const {
    if (!share_.is_shared()) {
      visit(0, planes_);
      return;
    }
    Communicator& link = *share_.link;
    std::array<Communicator::Ticket, depth> tickets{};
    for (Index round = 0; round < std::min(depth, rounds()); ++round) {
      tickets[round] = start(round, arriving, true);
    }
    for (Index round = 0; round < rounds() + lag; ++round) {
      if (round < rounds()) {
        link.finish(tickets[round % depth]);
        visit(round * run_, planes_in(round, share_));
        tickets[round % depth] = start(round, leaving, false);
      }
      if (const Index over = round - lag; over >= 0) {
        link.finish(tickets[over % depth]);
        if (over + depth < rounds()) {
          tickets[over % depth] = start(over + depth, arriving, true);
        }
      }
    }
  }

 private:
  static constexpr Index lag = 1;
  static constexpr Index depth = 3;  // rounds in the room: arriving, worked on, and leaving

  Index rounds() const { return divide_up(share_.most_planes(planes_), run_); }

  Index planes_in(Index round, const RankShare& owner) const {
    return std::clamp<Index>(owner.planes(planes_) - round * run_, 0, run_);
  }

  Communicator::Ticket start(Index round, Index entries, bool is_arriving) const {
    const std::size_t bytes = sizeof(Entry) * static_cast<std::size_t>(entries);
    std::vector<Communicator::Message> at_rest;
    std::vector<Communicator::Message> in_room;
    for (int turn = 1; turn < share_.count && entries > 0; ++turn) {
      const RankShare peer = share_.of_rank((share_.rank + turn) % share_.count);
      for (Index i = 0; i < planes_in(round, peer); ++i) {
        at_rest.push_back({peer.rank,
                           resting_ + (peer.first_plane(planes_) + round * run_ + i) * stride_,
                           bytes});
      }
      for (Index i = 0; i < planes_in(round, share_); ++i) {
        in_room.push_back({peer.rank, piece(round * run_ + i, peer.rank), bytes});
      }
    }
    return is_arriving ? share_.link->start(at_rest, in_room)
                       : share_.link->start(in_room, at_rest);
  }

  RankShare share_;
  Index planes_;
  Index run_;
  Index stride_;
  Entry* resting_ = nullptr;
  Entry* room_ = nullptr;
};

}  // namespace mzles
