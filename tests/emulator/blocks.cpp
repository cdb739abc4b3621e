// Kernel launches. Blocks run one after another. A block's threads share a fiber until one of them
// reaches a barrier, so only kernels with barriers pay for switches.
#include <algorithm>
#include <boost/context/fiber.hpp>
#include <limits>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "tests/emulator/emulator.hpp"

namespace emulator {
namespace {

using boost::context::fiber;

constexpr unsigned most_threads = 1024;
constexpr unsigned warp_size = 32;
constexpr std::size_t most_argument_bytes = 4096;
constexpr std::size_t stack_bytes = 33'024;  // not a power of two, against cache conflicts

/// Lends a fiber one of the stacks that all launches share.
struct Stack {
  Span span;

  explicit Stack(std::size_t number) {
    static std::vector<char> all(most_threads * stack_bytes);
    span = {&all.at(number * stack_bytes), stack_bytes};
  }
  boost::context::stack_context allocate() const {
    boost::context::stack_context context;
    context.size = span.bytes;
    context.sp = const_cast<char*>(static_cast<const char*>(span.first)) + span.bytes;
    return context;
  }
  void deallocate(boost::context::stack_context& /*context*/) const {}
};

std::vector<unsigned> running_order(unsigned count) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  if (settings().shuffle != 0) {
    std::shuffle(
        order.begin(), order.end(),
        std::minstd_rand(settings().shuffle + static_cast<unsigned>(thread_memory.launch)));
  }
  return order;
}

class Kernel {
 public:
  Kernel(void (*thread)(const void*), const void* call, unsigned threads)
      : thread_(thread), call_(call), order_(running_order(threads)), barriers_(threads) {}

  void run_block() {
    started_ = 0;
    std::ranges::fill(barriers_, 0);
    while (started_ < order_.size()) {
      const Stack stack(waiting_.size());
      resume(
          {fiber(std::allocator_arg, stack,
                 [this, stack](fiber&& back) { return run_threads(std::move(back), stack.span); }),
           0});
    }
    while (!waiting_.empty()) {
      pass_barrier();
    }
    if (std::ranges::min(barriers_) != std::ranges::max(barriers_)) {
      raise_fault("the threads of a block did not all reach the same barriers");
    }
  }

  void arrive_at_barrier() { ++barriers_[threadIdx.x]; }

  void wait_at_barrier() {
    arrive_at_barrier();
    const Span stack = std::exchange(thread_memory.stack, {});
    scheduler_ = std::move(scheduler_).resume();
    thread_memory.stack = stack;
  }

 private:
  struct Paused {
    fiber context;
    unsigned thread;
  };

  void resume(Paused paused) {
    threadIdx.x = paused.thread;
    if (fiber stopped = std::move(paused.context).resume()) {
      waiting_.push_back({std::move(stopped), threadIdx.x});
    }
  }

  /// Opens the earliest one that any thread waits at. A thread that has ended short of it is a
  /// fault, which run_block() reports.
  void pass_barrier() {
    unsigned earliest = std::numeric_limits<unsigned>::max();
    for (const Paused& paused : waiting_) {
      earliest = std::min(earliest, barriers_[paused.thread]);
    }
    for (Paused& paused : std::exchange(waiting_, {})) {
      if (barriers_[paused.thread] == earliest) {
        resume(std::move(paused));
      } else {
        waiting_.push_back(std::move(paused));
      }
    }
  }

  fiber run_threads(fiber&& back, Span stack) {
    scheduler_ = std::move(back);
    const bool traces = thread_memory.traces;
    while (started_ < order_.size()) {
      threadIdx.x = order_[started_++];
      if (traces) {
        begin_traced_thread(threadIdx.x % warp_size > 0);
      }
      thread_memory.stack = stack;
      thread_(call_);
      thread_memory.stack = {};
    }
    return std::move(scheduler_);
  }

  void (*thread_)(const void*);
  const void* call_;
  std::vector<unsigned> order_;
  std::vector<unsigned> barriers_;  // how many each thread has reached
  std::size_t started_ = 0;
  std::vector<Paused> waiting_;
  fiber scheduler_;
};

Kernel* running = nullptr;

/// Stricter than CUDA: mzles uses the x axis alone, which has no limit at 65,535.
bool is_within(const dim3& size, unsigned most) {
  return size.x >= 1 && size.x <= most && size.y == 1 && size.z == 1;
}

}  // namespace

cudaError_t launch(const cudaLaunchConfig_t& config, void (*thread)(const void*),
                   std::shared_ptr<const void> call, std::size_t call_bytes) {
  if (!is_within(config.gridDim, std::numeric_limits<int>::max()) ||
      !is_within(config.blockDim, most_threads) || call_bytes > most_argument_bytes) {
    return cudaErrorInvalidConfiguration;
  }
  if (settings().launch_error != 0 || settings().loses_kernels) {
    return static_cast<cudaError_t>(settings().launch_error);
  }
  counts().plain_launches += is_capturing() ? 0 : 1;
  return enqueue(config.stream, [=, frozen = std::move(call)] {
    ++counts().kernels;
    thread_memory = {{}, {frozen.get(), call_bytes}, thread_memory.launch + 1, settings().trace};
    Kernel kernel(thread, frozen.get(), config.blockDim.x);
    running = &kernel;
    for (const unsigned block : running_order(config.gridDim.x)) {
      blockIdx.x = block;
      kernel.run_block();
    }
    running = nullptr;
  });
}

void arrive_at_barrier() {
  running->arrive_at_barrier();
}

}  // namespace emulator

void __syncthreads() {  // NOLINT(bugprone-reserved-identifier)
  emulator::running->wait_at_barrier();
}
