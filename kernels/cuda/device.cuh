// The CUDA back end. docs/architecture.md lists what a back end offers.
#pragma once

#include <nvtx3/nvToolsExt.h>

#include "kernels/cuda/chebyshev_transform.cuh"
#include "kernels/cuda/grid.cuh"
#include "kernels/cuda/points.cuh"
#include "kernels/cuda/shells.cuh"
#include "kernels/cuda/teams.cuh"

namespace mzles::cuda {

template <class Functor>
struct OverMembers : EqualGroups {
  Functor functor;

  MZLES_KERNEL void operator()(Index /*group*/, Index member) const { functor(member); }
};

template <class Functor>
struct OverMembersItems : EqualGroups {
  Functor functor;

  MZLES_KERNEL void operator()(Index member, Index item) const { functor(member, item); }
};

/// Every update shares this copy of a step's control, which is larger than most of them.
template <class Functor>
__device__ __attribute__((noinline)) void call_for_member(Functor functor, Index member) {
  functor(member);
}

template <class Functor>
struct InFirstThread {
  Functor functor;

  MZLES_DEVICE void operator()(const Part& part) const {
    if (thread_number() == 0) {
      call_for_member(functor, part.group);
    }
  }
};

template <class RealType>
class Device : public Context {
 public:
  using Real = RealType;
  template <class Flow>
  using Grid = cuda::Grid<Real, Flow::is_line, Flow::spans_ranks>;
  using ForLine = Device;
  using ChebyshevTransform = cuda::ChebyshevTransform<Real>;
  using Graph = cuda::Graph;
  using Entries = cuda::Entries;
  using Points = cuda::Points<Real>;
  using FieldTransfer = cuda::FieldTransfer<Real>;
  template <class T>
  using Transfer = cuda::Transfer<T>;

  static constexpr Index steps_between_polls = 16;

  /// Names a phase for Nsight Systems.
  struct Range {
    explicit Range(const char* name) { nvtxRangePushA(name); }
    Range(const Range&) = delete;
    Range& operator=(const Range&) = delete;
    ~Range() { nvtxRangePop(); }
  };

  Device(const Geometry& geometry, Index members, const DeviceChoice& choice)
      : Context(geometry, members, choice), shells_(*this) {
    reserve_totals(members, Blocks::for_items(geometry.resolved().count()));
  }

  /// Beside one of the other precision, which allocates for both and alone sums over shells.
  explicit Device(const Context& other) : Context(other) {}

  Field<Real> field(int components, const Band& band, Index layers = 1) {
    reserve_totals(members() * layers, Blocks::for_items(band.count()));
    const Index rows = share().rows(band.y);
    return {buffer<Real>(2 * members() * components * layers * count_in(band, rows)), band,
            components, layers, rows};
  }

  /// It exists for member 0 alone.
  Field<Real> common_field(int components, const Band& band) {
    return {buffer<Real>(2 * band.count() * components), band, components, 1, band.count_y()};
  }

  void allocate() {
    Context::allocate();
    shells_.upload();
  }

  /// The calls are made once, with their arguments frozen, and launched as one from then on.
  template <class Calls>
  void replay(Graph& graph, const Calls& calls) {
    if (!graph) {
      traffic() = 0;
      graph = record(stream(), calls);
      graph_traffic_ = traffic();
    }
    check(cudaGraphLaunch(graph.get(), stream()), "launch a step");
  }

  /// Of the last graph that was recorded.
  double graph_traffic() const { return graph_traffic_; }

  template <class Functor>
  void for_each_member(const Functor& functor) {
    cuda::for_each_item(stream(), 1, OverMembers<Functor>{{members()}, functor});
  }

  template <class Functor>
  void for_each_mode(const Band& band, const Functor& functor) {
    for_each_layer(band, 1, functor);
  }

  /// A small member takes one block for both.
  template <class First, class Functor>
  void for_each_member_then_mode(const First& first, const Band& band, const Functor& functor) {
    if (band.count() > 2048) {
      for_each_member(first);
      for_each_mode(band, functor);
      return;
    }
    auto modes = over_items(over_modes<Real>(band, geometry(), functor));
    for_each_block(members(), Blocks::for_items(band.count(), 1),
                   InTurn<InFirstThread<First>, decltype(modes)>{{first}, modes});
  }

  template <class Functor>
  void for_each_layer(const Band& band, Index layers, const Functor& functor) {
    cuda::for_each_item(stream(), members() * layers,
                        over_modes<Real>(band, geometry(), functor, layers));
  }

  template <class Functor>
  void team_for_each_member(const Functor& functor) {
    for_each_block(members(), {1, team_threads}, TeamOnMember<Functor>{functor});
  }

  template <class Functor>
  void for_each_item(Index items, const Functor& functor) {
    cuda::for_each_item(stream(), members(), OverMembersItems<Functor>{{items}, functor});
  }

  template <class Functor>
  void team_for_each_item(Index items, Index /*size*/, const Functor& functor) {
    if (items > 0) {
      for_each_block(members() * items, {1, team_threads}, TeamOnItem<Functor>{items, functor});
    }
  }

  using Context::add_over_ranks;
  void add_over_ranks(double* values, Index count) const {
    combine_over_ranks(values, count, Communicator::Total::sum);
  }

  template <class Functor>
  void team_for_each_mean(const Functor& functor) {
    for_each_block(members(), {1, team_threads}, TeamOnMean<Real, Functor>{functor});
  }

  template <class Functor>
  void team_for_each_column(const Band& band, const Functor& functor) {
    const TeamsOnColumns<Real, Functor> body{band, geometry().spacing, functor};
    for_each_block(members(), body.blocks(), body);
  }

  template <class Terms, std::size_t Count>
  void reduce(const Band& band, const Terms& terms, Sums<Count>* sums) {
    total_items(members(), over_modes<Real>(band, geometry(), terms), sums);
    add_over_ranks(sums);
  }

  template <class Terms, std::size_t Count>
  void reduce_layers(const Band& band, Index layers, const Terms& terms, Sums<Count>* sums) {
    total_items(members() * layers, over_modes<Real>(band, geometry(), terms, layers), sums);
  }

  template <class Terms, std::size_t Count>
  void reduce_shells(const Terms& terms, Sums<Count>* sums) {
    shells_.sum(over_modes<Real>(geometry().resolved(), geometry(), terms), sums);
  }

 private:
  Shells shells_;
  double graph_traffic_ = 0;
};

}  // namespace mzles::cuda
