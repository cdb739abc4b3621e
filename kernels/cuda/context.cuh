// What all parts of the CUDA back end share: the batch, the stream, the plans and the memory.
#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "kernels/cuda/launch.cuh"
#include "kernels/cuda/transform.cuh"

namespace mzles::cuda {

class Context : public BatchContext {
 public:
  Context(const Geometry& geometry, Index members, const DeviceChoice& choice)
      : BatchContext(geometry, members), device_(choice.gpu), wants_cufft_(choice.wants_cufft) {
    select();
    cudaStream_t created = nullptr;
    check(cudaStreamCreateWithFlags(&created, cudaStreamNonBlocking), "create a stream");
    shared_->stream.reset(created);
    check(cudaDeviceGetAttribute(&most_shared_bytes_, cudaDevAttrMaxSharedMemoryPerBlockOptin,
                                 device_),
          "report its shared memory");
  }
  Context& operator=(const Context&) = delete;
  ~Context() { Releaser<cudaStreamSynchronize>{}(shared_->stream.get()); }

  /// The one stream. Asking for it makes this context's GPU the current one.
  cudaStream_t stream() const;

  /// The areas that all convolutions take turns with: one for padded spectra, and some for grids.
  Block& padded() { return *padded_; }
  Block& grid_area(std::size_t number);

  /// Where the ranks' pieces of the planes rest, and where they arrive.
  Block& resting_pieces() { return *resting_pieces_; }
  Block& arriving_pieces() { return *arriving_pieces_; }

  /// Plans are made late: only then are all strides known, and that the fields fit.
  std::size_t request_transform(std::function<Transform::Shape()> shape) {
    shared_->requests.push_back(std::move(shape));
    return shared_->requests.size() - 1;
  }
  const Transform& transform(std::size_t request) const { return shared_->transforms[request]; }

  /// The most room in shared memory that a block can have on this card.
  std::size_t most_room() const {
    return std::max<std::size_t>(most_shared_bytes_, notes_bytes) - notes_bytes;
  }

  /// Whether transforms are fused, if a block needs at least this much room for them.
  bool fuses(std::size_t room_bytes) const { return !wants_cufft_ && room_bytes <= most_room(); }

  template <class Body>
  void for_each_block(Index groups, const Blocks& blocks, const Body& body) const {
    launch(stream(), prepare(reinterpret_cast<const void*>(each_block<Body>), groups, blocks),
           each_block<Body>, body, static_cast<unsigned>(blocks.parts));
  }

  /// What gathers sums or peaks for each group.
  template <std::size_t Count>
  Totals<Add, Count> totals(Sums<Count>* sums) const {
    return totals_at<Add, Count>(reinterpret_cast<double*>(sums));
  }
  Totals<Largest, 1> totals(double* peaks) const { return totals_at<Largest, 1>(peaks); }
  static NoTotals totals(std::nullptr_t /*none*/) { return {}; }

  void reserve_totals(Index groups, const Blocks& blocks, Index count = max_sums) {
    partials_->grow_to(bytes_of<double>(groups * blocks.parts * count));
    arrivals_->grow_to(bytes_of<unsigned>(groups));
  }

  /// Calls body(group, item) for all items. If `results` is not nullptr, they get the totals.
  template <class Body, class Results>
  void total_items(Index groups, const Body& body, Results results) const {
    if constexpr (std::is_null_pointer_v<Results>) {
      for_each_item(stream(), groups, body);
    } else {
      for_each_block(groups, Blocks::for_items(body.items), over_items(body, totals(results)));
    }
  }

  void copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const;

  void wait() const { check(cudaStreamSynchronize(stream()), "run its kernels"); }

  /// Pinned memory for what passes between ranks. The host may touch it only after wait().
  std::byte* staging(std::size_t bytes) const;

  /// Turn this rank's totals into those of all, by way of the host.
  template <std::size_t Count>
  void add_over_ranks(Sums<Count>* sums, Index count = 1) const {
    combine_over_ranks(reinterpret_cast<double*>(sums), count * Index{Count},
                       Communicator::Total::sum);
  }
  void add_over_ranks(std::nullptr_t /*none*/) const {}
  void combine_over_ranks(double* values, Index count, Communicator::Total total) const;

  bool uses_cufft() const { return !shared_->requests.empty(); }

  /// The bytes that convolutions move, as they are launched or recorded.
  double& traffic() { return shared_->traffic; }

  /// With cuFFT's work area. Throws if the GPU has not that much free.
  std::size_t bytes();

  /// Allocates all that was reserved: tables with their values, and the rest as zeros.
  void allocate();

 protected:
  Context(const Context&) = default;

 private:
  /// With the copies of this context.
  struct Shared {
    double traffic = 0;
    Stream stream;
    PinnedMemory staging;
    std::size_t staging_bytes = 0;
    std::vector<Block*> grid_areas;
    std::vector<std::function<Transform::Shape()>> requests;
    std::deque<Transform> transforms;
  };

  void select() const { check(cudaSetDevice(device_), "select the GPU"); }

  template <class Combine, std::size_t Count>
  Totals<Combine, Count> totals_at(double* results) const {
    return {results, Buffer<double>(*partials_).data(), Buffer<unsigned>(*arrivals_).data()};
  }

  /// Lets the kernel have the shared memory that these blocks need.
  Launch prepare(const void* kernel, Index groups, const Blocks& blocks) const;

  void require_fit();
  std::shared_ptr<void> zeros(std::size_t size, std::size_t total) const;
  void fill(void* memory, const std::vector<std::byte>& values) const;

  int device_;
  bool wants_cufft_;
  int most_shared_bytes_ = 0;
  std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
  Block* padded_ = &plan().reserve();
  Block* resting_pieces_ = &plan().reserve();
  Block* arriving_pieces_ = &plan().reserve();
  Block* partials_ = &plan().reserve();
  Block* arrivals_ = &plan().reserve();
  Block* fft_work_ = &plan().reserve();
};

}  // namespace mzles::cuda
