// Device memory, planned before it is allocated.
//
// Constructors only reserve. The back end then knows the whole need, and either refuses it or
// allocates it, once. So the estimate cannot drift from the truth, and a step cannot allocate.
#pragma once

#include <algorithm>
#include <cstddef>
#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "kernels/core/complex.hpp"
#include "kernels/core/geometry.hpp"
#include "mzles/error.hpp"

namespace mzles {

struct Block {
  std::size_t bytes = 0;
  std::shared_ptr<void> memory;
  std::vector<std::byte> initial = {};  // what it starts with, if not zeros

  void grow_to(std::size_t wanted) { bytes = std::max(bytes, wanted); }
};

/// A handle on reserved memory; data() is valid once the back end has allocated.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(const Block& block) : block_(&block) {}

  T* data() const { return block_ != nullptr ? static_cast<T*>(block_->memory.get()) : nullptr; }
  Index size() const { return static_cast<Index>(block_->bytes / sizeof(T)); }

 private:
  const Block* block_ = nullptr;
};

template <class T>
std::size_t bytes_of(Index count) {
  return sizeof(T) * static_cast<std::size_t>(count);
}

class MemoryPlan {
 public:
  Block& reserve(std::size_t bytes = 0);

  std::size_t bytes() const {
    std::size_t total = 0;
    for (const Block& block : blocks_) {
      total += block.bytes;
    }
    return total;
  }

  /// `allocator(block)` gives a shared pointer to its memory, with its initial values.
  template <class Allocator>
  void allocate(const Allocator& allocator) {
    for (Block& block : blocks_) {
      if (block.bytes > 0) {
        block.memory = allocator(block);
      }
    }
  }

 private:
  std::deque<Block> blocks_;
};

/// Each back end reads its own part.
struct DeviceChoice {
  int threads = 0;  // 0 for the default
  int gpu = 0;
  bool wants_cufft = false;
};

/// What either back end knows of its batch: the grid, the number of members and their memory. A
/// copy shares that memory, which lets devices of both precisions work on one batch.
class BatchContext {
 public:
  BatchContext(const Geometry& geometry, Index members)
      : geometry_(geometry), members_(members), live_(members) {}
  BatchContext& operator=(const BatchContext&) = delete;
  ~BatchContext() = default;

  const Geometry& geometry() const { return geometry_; }
  const RankShare& share() const { return geometry_.share; }
  Index members() const { return members_; }

  /// The leading members that a convolution must take. It may leave out the others.
  Index live_members() const { return live_; }
  void set_live_members(Index count) { live_ = count; }

  /// Whether the host has other work meanwhile, which wants a core.
  bool spares_a_core() const { return *spares_a_core_; }
  void spare_a_core(bool spares) { *spares_a_core_ = spares; }

  template <class T>
  Buffer<T> buffer(Index count) {
    return Buffer<T>(plan_->reserve(bytes_of<T>(count)));
  }

  /// Memory whose size is not known yet.
  Block& block() { return plan_->reserve(); }

  /// A buffer that starts with these values.
  template <class T>
  Buffer<T> table(const std::vector<T>& values) {
    const auto* first = reinterpret_cast<const std::byte*>(values.data());
    Block& block = plan_->reserve(bytes_of<T>(std::ssize(values)));
    block.initial.assign(first, first + block.bytes);
    return Buffer<T>(block);
  }

 protected:
  BatchContext(const BatchContext&) = default;

  MemoryPlan& plan() { return *plan_; }

 private:
  Geometry geometry_;
  Index members_;
  Index live_;
  std::shared_ptr<bool> spares_a_core_ = std::make_shared<bool>(false);
  std::shared_ptr<MemoryPlan> plan_ = std::make_shared<MemoryPlan>();
};

/// What a functor holds of a field. Only the back end's `Mode` knows the layout.
template <class Real>
struct FieldView {
  Real* data = nullptr;
  Band band;
  int components = 0;
  Index layers = 1;
  Index rows = 1;  // of ny, on this rank
};

/// One mode of one component, in all layers.
template <class Entry>
struct Column {
  Entry* first;
  Index stride;

  MZLES_KERNEL Entry& operator[](Index layer) const { return first[layer * stride]; }
};

/// A spectral field for every member of the batch.
template <class Real>
struct Field {
  Buffer<Real> buffer;
  Band band;
  int components = 0;
  Index layers = 1;
  Index rows = 1;

  FieldView<Real> view() const { return {buffer.data(), band, components, layers, rows}; }
};

/// `count` scalar fields that share a band: what goes into or comes out of a product.
struct FieldSet {
  int count = 0;
  Band band;
  Index layers = 1;
};

template <std::size_t Count, class Mode, class Real>
MZLES_KERNEL auto read(const Mode& mode, const FieldView<Real>& field, int first = 0) {
  Coefficients<typename Mode::Value, Count> values{};
  for (std::size_t i = 0; i < Count; ++i) {
    values[i] = mode.read(field, first + static_cast<int>(i));
  }
  return values;
}

template <class Mode, class Real, std::size_t Count>
MZLES_KERNEL void write(const Mode& mode, const FieldView<Real>& field,
                        const Coefficients<typename Mode::Value, Count>& values, int first = 0) {
  for (std::size_t i = 0; i < Count; ++i) {
    mode.write(field, first + static_cast<int>(i), values[i]);
  }
}

/// For example "1.5 GB", in powers of 1000.
std::string format_bytes(std::size_t bytes);

/// A smaller batch may yet fit.
class MemoryError : public InputError {
 public:
  using InputError::InputError;
};

/// What mzles may plan with on a card: a reserve for CUDA's own needs is left out.
struct GpuMemory {
  std::size_t free;
  std::size_t whole;
  bool is_the_hosts;  // the two share one pool
};

/// Throws a MemoryError that gives both figures.
[[noreturn]] void refuse_memory(std::size_t needed, std::size_t free, const std::string& where);

inline void require_memory(std::size_t needed, std::size_t free, const std::string& where) {
  if (needed > free) {
    refuse_memory(needed, free, where);
  }
}

/// What the host can still give, within the limits of the process's control groups. `root` holds
/// the system's /proc and /sys.
std::size_t free_host_memory(const std::string& root = "");

}  // namespace mzles
