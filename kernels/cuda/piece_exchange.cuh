// The exchange between the pass along x and the passes along y and z, for fields on GPUs.
//
// A rank's rows of a plane of constant x are a piece, ordered (field, nz, wrapped slot). Pieces
// have the same size on every rank. They travel some planes at a time: straight between the cards
// where MPI can do that, and otherwise through pinned memory.
#pragma once

#include <utility>
#include <vector>

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/stack.cuh"

namespace mzles::cuda {

/// Between the pieces from all ranks, ordered (rank, plane), and a run of planes in a stack. On the
/// way to the stack, it writes zeros beyond the band and beyond the planes that exist.
template <class Real, bool ToStack>
struct SortPieces : EqualGroups {
  Complex<Real>* pieces;
  Stack<Real> stack;
  Band band;
  int ranks;
  Index rows;  // of a piece
  Index piece_size;
  Index run;
  Index first;
  Index existing;
  Index points;  // along y

  MZLES_KERNEL void operator()(Index plane, Index item) const {
    const Index line = item / points;
    const Index ny = unwrapped(item % points, points);
    Complex<Real>& own = stack.at(line / band.count_z(), 0, line % band.count_z(),
                                  (first + plane) * points + item % points);
    if (plane < existing && band.contains(0, ny, 0)) {
      const RowShare owner{RowShare{0, ranks}.owner(ny), ranks};
      Complex<Real>& theirs = pieces[(owner.rank * run + plane) * piece_size + line * rows +
                                     wrapped(owner.slot_of(ny), rows)];
      (ToStack ? own : theirs) = ToStack ? theirs : own;
    } else if (ToStack) {
      own = {};
    }
  }
};

template <class Real>
class PieceExchange {
 public:
  PieceExchange(Context& context, const Extents& points) : context_(&context), points_(points) {}

  Index rows(const FieldSet& fields) const { return context_->share().most_rows(fields.band.y); }
  Index piece_size(const FieldSet& fields) const {
    return fields.count * fields.band.count_z() * rows(fields);
  }

  void reserve(const FieldSet& fields) const {
    context_->resting_pieces().grow_to(points_[0] * piece_bytes(fields));
    context_->arriving_pieces().grow_to(round_bytes(fields));
  }

  /// This rank's piece of every plane.
  Complex<Real>* resting() const {
    return Buffer<Complex<Real>>(context_->resting_pieces()).data();
  }

  /// Fills a stack with this rank's planes.
  void to_planes(const FieldSet& fields, const Stack<Real>& stack) const {
    for (Index first = 0; first < most_planes(); first += run(fields)) {
      trade(fields, first, true);
      sort<true>(fields, first, stack);
    }
  }

  void from_planes(const FieldSet& fields, const Stack<Real>& stack) const {
    for (Index first = 0; first < most_planes(); first += run(fields)) {
      sort<false>(fields, first, stack);
      trade(fields, first, false);
    }
  }

 private:
  using Message = Communicator::Message;

  Index most_planes() const { return context_->share().most_planes(points_[0]); }
  std::size_t piece_bytes(const FieldSet& fields) const {
    return bytes_of<Complex<Real>>(piece_size(fields));
  }

  /// The planes of a round.
  Index run(const FieldSet& fields) const {
    const auto fitting = exchange_round_bytes / (context_->share().count * piece_bytes(fields));
    return std::clamp<Index>(static_cast<Index>(fitting), 1, divide_up(most_planes(), 2));
  }
  std::size_t round_bytes(const FieldSet& fields) const {
    return context_->share().count * run(fields) * piece_bytes(fields);
  }
  Index planes_in_round(const FieldSet& fields, Index first, const RankShare& owner) const {
    return std::clamp<Index>(owner.planes(points_[0]) - first, 0, run(fields));
  }

  Complex<Real>* arriving() const {
    return Buffer<Complex<Real>>(context_->arriving_pieces()).data();
  }

  template <bool ToStack>
  void sort(const FieldSet& fields, Index first, const Stack<Real>& stack) const {
    const RankShare& share = context_->share();
    for_each_item(context_->stream(), std::min(run(fields), most_planes() - first),
                  SortPieces<Real, ToStack>{{fields.count * fields.band.count_z() * points_[1]},
                                            arriving(),
                                            stack,
                                            fields.band,
                                            share.count,
                                            rows(fields),
                                            piece_size(fields),
                                            run(fields),
                                            first,
                                            planes_in_round(fields, first, share),
                                            points_[1]});
  }

  void trade(const FieldSet& fields, Index first, bool is_arriving) const {
    const RankShare& share = context_->share();
    std::vector<Message> sent;
    std::vector<Message> received;
    for (int turn = 0; turn < share.count; ++turn) {
      const RankShare peer = share.of_rank((share.rank + turn) % share.count);
      const Index plane = std::min(peer.first_plane(points_[0]) + first, points_[0]);
      const Message at_rest{peer.rank, resting() + plane * piece_size(fields),
                            planes_in_round(fields, first, peer) * piece_bytes(fields)};
      const Message in_room{peer.rank, arriving() + peer.rank * run(fields) * piece_size(fields),
                            planes_in_round(fields, first, share) * piece_bytes(fields)};
      const Message& from = is_arriving ? at_rest : in_room;
      const Message& to = is_arriving ? in_room : at_rest;
      if (turn == 0) {
        context_->copy(to.data, from.data, to.bytes, cudaMemcpyDeviceToDevice);
      } else {
        sent.push_back(from);
        received.push_back(to);
      }
    }
    if (share.link->reaches_gpu_memory()) {
      context_->wait();
      share.link->trade(sent, received);
    } else {
      trade_through_host(sent, received, context_->staging(2 * round_bytes(fields)));
    }
  }

  void trade_through_host(std::vector<Message> sent, const std::vector<Message>& received,
                          std::byte* staging) const {
    for (Message& message : sent) {
      context_->copy(staging, message.data, message.bytes, cudaMemcpyDeviceToHost);
      message.data = std::exchange(staging, staging + message.bytes);
    }
    std::vector<Message> staged = received;
    for (Message& message : staged) {
      message.data = std::exchange(staging, staging + message.bytes);
    }
    context_->wait();
    context_->share().link->trade(sent, staged);
    for (std::size_t i = 0; i < staged.size(); ++i) {
      context_->copy(received[i].data, staged[i].data, staged[i].bytes, cudaMemcpyHostToDevice);
    }
  }

  Context* context_;
  Extents points_;
};

}  // namespace mzles::cuda
