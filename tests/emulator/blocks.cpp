// Kernel launches. Blocks run one after another. A block's threads share a fiber until one of them
// reaches a barrier, so only kernels with barriers pay for switches.
#include <algorithm>
#include <boost/context/fiber.hpp>
#include <limits>
#include <map>
#include <numeric>
#include <random>
#include <utility>
#include <vector>

#include "tests/emulator/parts.hpp"

namespace emulator {
namespace {

using boost::context::fiber;

constexpr unsigned most_threads = 1024;
constexpr std::size_t plain_shared_bytes = 48 << 10;  // more needs a kernel's attribute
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
  Kernel(void (*thread)(const void*), const void* call, const Launch& shape)
      : thread_(thread), call_(call), launch_(shape), order_(running_order(shape.threads)) {}

  const Launch& launch() const { return launch_; }

  void run_block() {
    started_ = 0;
    threads_.assign(order_.size(), {});
    begin_block(launch_.shared_bytes);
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
    end_span();
    for (const Thread& thread : threads_) {
      if (thread.meetings != threads_[0].meetings) {
        raise_fault("the threads of a block did not all reach the same barriers");
      }
      launch_.accesses += thread.accesses;
      launch_.most_of_a_thread = std::max(launch_.most_of_a_thread, thread.accesses);
    }
  }

  unsigned meet(bool waits) {
    Thread& thread = threads_[position.thread];
    ++thread.meetings;
    if (waits) {
      const Span stack = end_turn();
      scheduler_ = std::move(scheduler_).resume();
      thread_memory.stack = stack;
    }
    return thread.meetings;
  }

  void wait_at_barrier() {
    Thread& thread = threads_[position.thread];
    if (++thread.barriers != lost_barrier_) {
      thread.last_barrier = thread.meetings + 1;
      meet(true);
    }
  }

 private:
  struct Thread {
    unsigned meetings = 0;  // at barriers and in a warp's reductions
    unsigned barriers = 0;
    unsigned last_barrier = 0;  // as a count of meetings
    long accesses = 0;
  };

  struct Paused {
    fiber context;
    unsigned thread;
  };

  /// Gives the thread's stack.
  Span end_turn() {
    const Span stack = std::exchange(thread_memory.stack, {});
    if (thread_memory.traces) {
      threads_[position.thread].accesses += end_traced_turn();
    }
    return stack;
  }

  static void end_span() {
    ++thread_memory.span;
    if (thread_memory.traces) {
      end_traced_span();
    }
  }

  void resume(Paused paused) {
    position.thread = paused.thread;
    if (fiber stopped = std::move(paused.context).resume()) {
      waiting_.push_back({std::move(stopped), position.thread});
    }
  }

  /// Opens the earliest one that any thread waits at. A thread that has ended short of it is a
  /// fault, which run_block() reports.
  void pass_barrier() {
    const Paused& first = *std::ranges::min_element(
        waiting_, {}, [&](const Paused& paused) { return threads_[paused.thread].meetings; });
    const unsigned earliest = threads_[first.thread].meetings;
    if (threads_[first.thread].last_barrier == earliest) {
      end_span();
    }
    passing_.swap(waiting_);
    for (Paused& paused : passing_) {
      if (threads_[paused.thread].meetings == earliest) {
        resume(std::move(paused));
      } else {
        waiting_.push_back(std::move(paused));
      }
    }
    passing_.clear();
  }

  fiber run_threads(fiber&& back, Span stack) {
    scheduler_ = std::move(back);
    while (started_ < order_.size()) {
      position.thread = order_[started_++];
      thread_memory.stack = stack;
      thread_(call_);
      end_turn();
    }
    return std::move(scheduler_);
  }

  void (*thread_)(const void*);
  const void* call_;
  Launch launch_;
  std::vector<unsigned> order_;
  unsigned lost_barrier_ = settings().lost_barrier;
  std::vector<Thread> threads_;
  std::size_t started_ = 0;
  std::vector<Paused> waiting_;
  std::vector<Paused> passing_;
  fiber scheduler_;
};

Kernel* running = nullptr;

/// Stricter than CUDA: mzles uses the x axis alone, which has no limit at 65,535.
bool is_within(const dim3& size, unsigned most) {
  return size.x >= 1 && size.x <= most && size.y == 1 && size.z == 1;
}

std::size_t& shared_limit_of(const void* kernel) {
  static std::map<const void*, std::size_t> limits;
  return limits.try_emplace(kernel, plain_shared_bytes).first->second;
}

}  // namespace

cudaError_t allow_shared_memory(const void* kernel, std::size_t bytes) {
  if (bytes > settings().shared_memory) {
    return cudaErrorInvalidValue;
  }
  shared_limit_of(kernel) = bytes;
  return cudaSuccess;
}

cudaError_t launch(const cudaLaunchConfig_t& config, const void* function,
                   void (*thread)(const void*), const Span& call) {
  if (!is_within(config.gridDim, std::numeric_limits<int>::max()) ||
      !is_within(config.blockDim, most_threads) || call.bytes > most_argument_bytes ||
      config.dynamicSmemBytes > std::min(shared_limit_of(function), settings().shared_memory)) {
    return fail(cudaErrorInvalidConfiguration);
  }
  if (settings().launch_error != 0) {
    return fail(static_cast<cudaError_t>(settings().launch_error));
  }
  counts().plain_launches += is_capturing() ? 0 : 1;
  const auto* bytes = static_cast<const std::byte*>(call.first);
  return enqueue(config.stream, [=, frozen = std::vector(bytes, bytes + call.bytes)] {
    ++counts().kernels;
    counts().blocks += config.gridDim.x;
    if (settings().loses_kernels) {
      return;
    }
    launches_kernels = true;
    ++thread_memory.launch;
    thread_memory.arguments = {frozen.data(), frozen.size()};
    thread_memory.traces = settings().trace > 0;
    Kernel kernel(thread, frozen.data(),
                  {config.gridDim.x, config.blockDim.x, config.dynamicSmemBytes});
    running = &kernel;
    position.threads = config.blockDim.x;
    for (const unsigned block : running_order(config.gridDim.x)) {
      position.block = block;
      kernel.run_block();
    }
    running = nullptr;
    launches_kernels = false;
    if (thread_memory.traces) {
      counts().launches.push_back(kernel.launch());
    }
  });
}

unsigned running_block() {
  return position.block;
}

unsigned threads_of_block() {
  return position.threads;
}

unsigned running_thread() {
  return position.thread;
}

unsigned meet_in_warp(bool waits) {
  return running->meet(waits);
}

}  // namespace emulator

void __syncthreads() {  // NOLINT(bugprone-reserved-identifier)
  emulator::running->wait_at_barrier();
}
