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
  Context(const Geometry& geometry, Index members, int device)
      : BatchContext(geometry, members), device_(device) {
    select();
    cudaStream_t created = nullptr;
    check(cudaStreamCreateWithFlags(&created, cudaStreamNonBlocking), "create a stream");
    stream_.reset(created);
  }
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context() { Releaser<cudaStreamSynchronize>{}(stream_.get()); }

  /// The one stream. Asking for it makes this context's GPU the current one.
  cudaStream_t stream() const {
    select();
    return stream_.get();
  }

  /// The areas that all convolutions take turns with: one for padded spectra, and some for grids.
  Block& padded() { return *padded_; }
  Block& grid_area(std::size_t number) {
    while (grid_areas_.size() <= number) {
      grid_areas_.push_back(&plan().reserve());
    }
    return *grid_areas_[number];
  }

  /// Plans are made late: only then are all strides known, and that the fields fit.
  std::size_t request_transform(std::function<Transform::Shape()> shape) {
    requests_.push_back(std::move(shape));
    return requests_.size() - 1;
  }
  const Transform& transform(std::size_t request) const { return transforms_[request]; }

  /// totals[group] = the combination of the group's items.
  template <class Combine, class Body, class Total>
  void combine(Index groups, const Body& body, Total* totals) const {
    static_assert(sizeof(Total) <= sizeof(Sums<max_sums>));
    combine_groups<Combine>(stream(), groups, body, partials_->memory.get(), totals);
  }
  void reserve_partials(Index groups, Index items) {
    partials_->grow_to(bytes_of<Sums<max_sums>>(groups * blocks_to_combine(items)));
  }

  /// With cuFFT's work area. Throws if the GPU has not that much free.
  std::size_t bytes();

  /// Allocates all that was reserved: tables with their values, and the rest as zeros.
  void allocate();

 private:
  void select() const { check(cudaSetDevice(device_), "select the GPU"); }

  void require_fit();
  std::shared_ptr<void> zeros(std::size_t size, std::size_t total) const;
  void fill(void* memory, const std::vector<std::byte>& values) const;

  int device_;
  std::size_t free_bytes_ = 0;
  Stream stream_;
  Block* padded_ = &plan().reserve();
  Block* partials_ = &plan().reserve();
  Block* fft_work_ = &plan().reserve();
  std::vector<Block*> grid_areas_;
  std::vector<std::function<Transform::Shape()>> requests_;
  std::deque<Transform> transforms_;
};

}  // namespace mzles::cuda
