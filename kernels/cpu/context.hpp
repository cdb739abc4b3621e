// What all parts of the CPU back end share: the batch, the threads and the memory.
#pragma once

#include <cstddef>

#include "kernels/convolve.hpp"
#include "kernels/storage.hpp"

namespace mzles::cpu {

class Context : public BatchContext {
 public:
  Context(const Geometry& geometry, Index members, int threads)
      : BatchContext(geometry, members), threads_(threads) {}

  int threads() const { return threads_; }

  /// The area that all convolutions take turns with.
  Block& work() { return *work_; }

  /// Cache-sized room for each thread.
  void reserve_scratch(std::size_t bytes_a_thread);
  void* scratch(int thread) const;

  /// Room for the sums of `items` pieces of work.
  void reserve_partials(Index items) { partials_->grow_to(bytes_of<double>(items * max_sums)); }
  double* partials() const { return static_cast<double*>(partials_->memory.get()); }

  /// Adds up each member's `per_member` partial sums, in order.
  template <std::size_t Count>
  void add_partials(Index per_member, Sums<Count>* sums) const {
    const double* partial = partials();
    for (Index member = 0; member < members(); ++member) {
      Sums<Count> total{};
      for (Index item = 0; item < per_member; ++item, partial += max_sums) {
        for (std::size_t i = 0; i < Count; ++i) {
          total[i] += partial[i];
        }
      }
      sums[member] = total;
    }
  }

  std::size_t bytes() { return plan().bytes(); }

  /// Allocates all that was reserved, as zeros.
  void allocate();

 private:
  int threads_;
  Block* work_ = &plan().reserve();
  Block* scratch_ = &plan().reserve();
  Block* partials_ = &plan().reserve();
};

}  // namespace mzles::cpu
