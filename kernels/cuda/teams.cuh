// The teams of kernels/core/team.hpp, as threads of a block.
#pragma once

#include "kernels/core/team.hpp"
#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/mode.cuh"

namespace mzles::cuda {

inline constexpr int team_threads = 128;

/// A whole block.
struct MemberTeam {
  template <class Visit>
  MZLES_DEVICE void for_each(Index count, const Visit& visit) const {
    share_out(static_cast<int>(count), visit);
    __syncthreads();
  }

  template <class Combine, class Term>
  MZLES_DEVICE auto total(Index count, const Term& term) const {
    decltype(term(count)) own{};
    share_out(static_cast<int>(count), [&](Index i) { take_in<Combine>(own, term(i)); });
    if constexpr (std::is_same_v<decltype(own), double>) {
      return block_total<Combine>(Sums<1>{own})[0];
    } else {
      return block_total<Combine>(own);
    }
  }
};

/// A whole block, with what kernels/cpu/item_team.hpp describes.
struct ItemTeam : MemberTeam {
  template <class Terms>
  MZLES_DEVICE auto total_along(Index count, const Terms& terms) const {
    return total<Add>(count, [&](Index i) {
      return terms([i](const auto* array) { return static_cast<double>(array[i]); });
    });
  }

  MZLES_DEVICE static void tally(unsigned& count) { atomicInc(&count, ~0U); }
};

/// A block holds the teams of neighbouring columns, which fill two sectors in each layer.
template <class Real>
struct ColumnTeam {
  static constexpr int lanes = 64 / sizeof(Complex<Real>);
  static constexpr int workers = team_threads / lanes;

  bool is_idle;  // beyond the last column, it only keeps the block's barriers

  template <class Visit>
  MZLES_DEVICE void for_each(Index count, const Visit& visit) const {
#pragma unroll 1
    for (Index i = worker(); i < count && !is_idle; i += workers) {
      visit(i);
    }
    __syncthreads();
  }

  /// Each worker takes a run of terms, and starts from the sums of the runs before it.
  template <class Term, class Take>
  MZLES_DEVICE void running_sums(Index count, const Term& term, const Take& take) const {
    const Index run = divide_up(count, workers);
    const Index first = worker() * run;
    const Index end = is_idle ? 0 : smaller(first + run, count);
    Complex<Real> sum{};
#pragma unroll 1
    for (Index i = first; i < end; ++i) {
      sum = sum + term(i);
    }
    room<Complex<Real>>()[thread_number()] = sum;
    __syncthreads();
    sum = {};
#pragma unroll 4
    for (int other = thread_number() % lanes; other < thread_number() && first < end;
         other += lanes) {
      sum = sum + room<Complex<Real>>()[other];
    }
#pragma unroll 1
    for (Index i = first; i < end; ++i) {
      sum = sum + term(i);
      take(i, sum);
    }
    __syncthreads();
  }

 private:
  MZLES_DEVICE static int worker() { return thread_number() / lanes; }
};

template <class Functor>
struct TeamOnMember {
  Functor functor;

  MZLES_DEVICE void operator()(const Part& part) const { functor(part.group, MemberTeam{}); }
};

template <class Functor>
struct TeamOnItem {
  Index items;
  Functor functor;

  MZLES_DEVICE void operator()(const Part& part) const {
    functor(part.group / items, part.group % items, ItemTeam{});
  }
};

template <class Real, class Functor>
struct TeamOnMean {
  Functor functor;

  MZLES_DEVICE void operator()(const Part& part) const {
    functor(Mode<Real>({}, {part.group, 1}, 0, 0, 0), MemberTeam{});
  }
};

template <class Real, class Functor>
struct TeamsOnColumns {
  Band band;
  Wavevector<double> spacing;
  Functor functor;

  Blocks blocks() const {
    return {divide_up(band.count(), ColumnTeam<Real>::lanes), team_threads,
            bytes_of<Complex<Real>>(team_threads)};
  }

  MZLES_DEVICE void operator()(const Part& part) const {
    constexpr int lanes = ColumnTeam<Real>::lanes;
    const Index offset = Index{part.number} * lanes + thread_number() % lanes;
    const bool is_idle = offset >= band.count();
    Mode<Real> mode(spacing, {part.group, 1}, band, 1, is_idle ? 0 : offset);
    mode.has_one_row = true;
    functor(mode, ColumnTeam<Real>{is_idle});
  }
};

}  // namespace mzles::cuda
