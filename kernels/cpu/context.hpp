// What all parts of the CPU back end share: the batch, the threads and the memory.
#pragma once

#include <cstddef>

#include "kernels/core/convolve.hpp"
#include "kernels/core/storage.hpp"
#include "kernels/cpu/threads.hpp"

namespace mzles::cpu {

class Context : public BatchContext {
 public:
  Context(const Geometry& geometry, Index members, int threads)
      : BatchContext(geometry, members), threads_(threads) {}

  int threads() const { return threads_; }

  /// A thread that shares its core would hold up all the others at each barrier.
  int working_threads() const {
    return spares_a_core() && threads_ > 1 && takes_all_cores_ ? threads_ - 1 : threads_;
  }

  /// The area that all convolutions take turns with.
  Block& work() { return *work_; }

  /// Cache-sized room for each thread.
  void reserve_scratch(std::size_t bytes_a_thread);
  void* scratch(int thread) const;

  /// Room for the sums of `items` pieces of work.
  void reserve_partials(Index items) { partials_->grow_to(bytes_of<double>(items * max_sums)); }
  double* partials() const { return static_cast<double*>(partials_->memory.get()); }

  /// Calls fill(), which writes this rank's part of so many partial sums, and fetches the others.
  /// Each has its own place, so their total has the same bits on any number of ranks.
  void gather_partials(double* partial, Index count, Callback<void()> fill) const;

  /// Adds up the `per_slab` partial sums of each slab, in order, once fill() has written them.
  template <std::size_t Count>
  void add_partials(double* partial, Index slabs, Index per_slab, Sums<Count>* sums,
                    Callback<void()> fill) const {
    gather_partials(partial, slabs * per_slab * max_sums, fill);
    for (Index slab = 0; slab < slabs; ++slab) {
      Sums<Count> total{};
      for (Index item = 0; item < per_slab; ++item, partial += max_sums) {
        for (std::size_t i = 0; i < Count; ++i) {
          total[i] += partial[i];
        }
      }
      sums[slab] = total;
    }
  }

  std::size_t bytes() { return plan().bytes(); }

  /// Allocates all that was reserved: tables with their values, and the rest as zeros.
  void allocate();

 private:
  int threads_;
  bool takes_all_cores_ = threads_ >= usable_cores();
  Block* work_ = &plan().reserve();
  Block* scratch_ = &plan().reserve();
  Block* partials_ = &plan().reserve();
};

}  // namespace mzles::cpu
