// Each test plants a kind of bug that a GPU would punish, and sees the emulator catch it.
#include <gmock/gmock.h>

#include <cmath>

#include "kernels/cuda/transfer.cuh"
#include "tests/emulator/emulator.hpp"

namespace mzles::cuda {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Index size = 2 * Index{block_size};

Index thread_index() {
  return Index{blockIdx.x} * block_size + threadIdx.x;
}

__global__ void set(double* data, Index stride, double value) {
  data[thread_index() * stride % size + thread_index() * stride / size] = value;
}

__global__ void write_at(double* data, Index offset) {
  data[offset] = 1;
}

__global__ void add_previous(double* data) {
  const Index i = thread_index();
  data[i] += i > 0 ? data[i - 1] : 0;
}

__global__ void reverse_block(double* data, bool waits) {
  __shared__ std::array<double, block_size> shared;
  shared[threadIdx.x] = threadIdx.x + data[0];
  if (waits) {
    __syncthreads();
  }
  data[block_size + threadIdx.x] = shared[block_size - 1 - threadIdx.x];
}

__global__ void leave_before_barrier() {
  if (threadIdx.x > 0) {
    __syncthreads();
  }
}

/// Two sums over a block. They share their storage, which needs a barrier between them.
__global__ void sum_twice(double* data, bool waits) {
  using BlockReduce = cub::BlockReduce<double, block_size>;
  __shared__ BlockReduce::TempStorage shared;
  const double first = BlockReduce(shared).Reduce(1.0, std::plus{});
  if (waits) {
    __syncthreads();
  }
  const double second = BlockReduce(shared).Reduce(2.0, std::plus{});
  if (threadIdx.x == 0) {
    data[0] = first + second;
  }
}

__global__ void sum_without(unsigned absent) {
  using BlockReduce = cub::BlockReduce<double, block_size>;
  __shared__ BlockReduce::TempStorage shared;
  if (threadIdx.x != absent) {
    BlockReduce(shared).Reduce(1.0, std::plus{});
  }
}

class PlantedBug : public testing::Test {
 protected:
  void SetUp() override {
    emulator::settings() = {};
    context_.allocate();
  }
  void TearDown() override { emulator::settings() = {}; }

  cudaStream_t stream() const { return context_.stream(); }
  double* data() const { return buffer_.data(); }
  Complex<double>* modes() const { return modes_.data(); }
  void fill(double value) const { launch(stream(), 2, set, data(), 1, value); }

  std::vector<double> download() {
    transfer_.start_download();
    const double* values = transfer_.finish_download();
    return {values, values + size};
  }

  /// A transform of 8 points from modes() to the grid.
  std::unique_ptr<Transform> to_grid(cudaStream_t on, Index lines = 1) const {
    auto plan =
        std::make_unique<Transform>(Transform::Shape{CUFFT_Z2D, {8}, lines, {1, 5}, {1, 8}}, on);
    plan->use_work_area(work_.data());
    return plan;
  }

 private:
  Context context_{{}, 1, 0};
  Buffer<double> buffer_ = context_.buffer<double>(size);
  Buffer<Complex<double>> modes_ = context_.buffer<Complex<double>>(5);
  Buffer<char> work_ = context_.buffer<char>(4096);
  Transfer<double> transfer_{context_, buffer_, size};
};

TEST_F(PlantedBug, AMissingWaitGivesAWrongAnswer) {
  void* pinned = nullptr;
  check(cudaMallocHost(&pinned, sizeof(double)), "pin");
  const PinnedMemory owner(pinned);
  fill(3);
  check(cudaMemcpyAsync(pinned, data(), sizeof(double), cudaMemcpyDeviceToHost, stream()), "copy");
  EXPECT_TRUE(std::isnan(*static_cast<double*>(pinned)));
  check(cudaStreamSynchronize(stream()), "wait");
  EXPECT_EQ(*static_cast<double*>(pinned), 3);
}

TEST_F(PlantedBug, MemoryThatWasNeverWrittenIsNaN) {
  void* fresh = nullptr;
  check(cudaMalloc(&fresh, sizeof(double)), "allocate");
  const Owned<void*, cudaFree> owner(fresh);
  const emulator::DeviceAccess access;
  EXPECT_TRUE(std::isnan(*static_cast<double*>(fresh)));
}

TEST_F(PlantedBug, ACopyToPageableMemoryIsRefused) {
  double pageable = 0;
  EXPECT_EQ(cudaMemcpyAsync(&pageable, data(), sizeof(double), cudaMemcpyDeviceToHost, stream()),
            cudaErrorInvalidValue);
}

TEST_F(PlantedBug, TheHostCannotReadDeviceMemory) {
  EXPECT_EXIT(std::exit(data()[0] > 0 ? 1 : 0), testing::KilledBySignal(SIGSEGV), "");
}

TEST_F(PlantedBug, AKernelCannotLeaveItsAllocation) {
  const auto write = [&](double* base, Index offset) {
    launch(stream(), 1, write_at, base, offset);
    return download();
  };
  std::vector<double> on_host(1);
  EXPECT_EQ(write(data(), size - 1).back(), 1);
  EXPECT_DEATH(write(data(), size), "outside every device allocation");
  EXPECT_DEATH(write(data(), -1), "outside every device allocation");
  EXPECT_DEATH(write(&modes()->re, 10), "outside every device allocation");
  EXPECT_DEATH(write(on_host.data(), 0), "outside every device allocation");
}

TEST_F(PlantedBug, AMissingBarrierGivesAWrongAnswer) {
  launch(stream(), 1, reverse_block, data(), true);
  EXPECT_EQ(download()[block_size], block_size - 1);
  fill(1000);
  launch(stream(), 1, reverse_block, data(), false);
  EXPECT_NE(download()[block_size], 1000 + block_size - 1);
}

TEST_F(PlantedBug, ABarrierThatAThreadSkipsIsAFault) {
  launch(stream(), 1, leave_before_barrier);
  EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("barrier")));
}

TEST_F(PlantedBug, AReductionNeedsEveryThreadAndItsOwnStorage) {
  launch(stream(), 1, sum_twice, data(), true);
  EXPECT_EQ(download()[0], 3 * block_size);
  launch(stream(), 1, sum_twice, data(), false);
  EXPECT_NE(download()[0], 3 * block_size);
  for (const unsigned absent : {0U, 7U}) {
    launch(stream(), 1, sum_without, absent);
    EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("barrier")));
  }
}

TEST_F(PlantedBug, ARaceShowsWhenThreadsAreShuffled) {
  const auto outcome = [&](unsigned seed) {
    emulator::settings().shuffle = seed;
    fill(1);
    launch(stream(), 2, add_previous, data());
    return download();
  };
  EXPECT_NE(outcome(0), outcome(1));
}

TEST_F(PlantedBug, LaunchLimitsHold) {
  EXPECT_THROW(launch(stream(), 0, leave_before_barrier), RunError);
  EXPECT_THROW(launch(stream(), Index{1} << 31, leave_before_barrier), RunError);
  const cudaLaunchConfig_t too_many_threads{1, 1025, stream()};
  const cudaLaunchConfig_t too_tall{{1, 65536}, 1, stream()};
  EXPECT_EQ(cudaLaunchKernelEx(&too_many_threads, leave_before_barrier),
            cudaErrorInvalidConfiguration);
  EXPECT_EQ(cudaLaunchKernelEx(&too_tall, leave_before_barrier), cudaErrorInvalidConfiguration);
}

TEST_F(PlantedBug, AStreamOfAnotherDeviceIsRefused) {
  emulator::settings().gpus = 2;
  cudaStream_t first = stream();
  check(cudaSetDevice(1), "select");
  EXPECT_THROW(launch(first, 2, set, data(), 1, 0.0), RunError);
}

TEST_F(PlantedBug, ACaptureFreezesArgumentsAndRunsNothing) {
  double value = 1;
  const Graph graph = record(stream(), [&] { fill(value); });
  EXPECT_THAT(download(), Each(0));
  value = 2;
  check(cudaGraphLaunch(graph.get(), stream()), "launch");
  EXPECT_THAT(download(), Each(value - 1));
}

TEST_F(PlantedBug, ACaptureAllowsNoWaitOrAllocation) {
  void* memory = nullptr;
  EXPECT_THROW(record(stream(), [&] { check(cudaStreamSynchronize(stream()), "wait"); }), RunError);
  EXPECT_THROW(record(stream(), [&] { check(cudaMalloc(&memory, 8), "allocate"); }), RunError);
}

TEST_F(PlantedBug, APlanOnAnotherStreamIsLeftOutOfTheGraph) {
  const auto stray = to_grid(nullptr);
  const Graph graph = record(stream(), [&] { stray->run(modes(), data()); });
  fill(7);
  check(cudaGraphLaunch(graph.get(), stream()), "launch");
  EXPECT_THAT(download(), Each(7));
}

TEST_F(PlantedBug, AComplexToRealTransformDestroysItsInput) {
  const auto plan = to_grid(stream());
  launch(stream(), 1, write_at, &modes()[1].im, 0);  // 2 Re(i exp(ix)) = -2 sin x
  plan->run(modes(), data());
  EXPECT_NEAR(download()[2], -2, 1e-15);
  plan->run(modes(), data());
  EXPECT_THROW(download(), RunError);
}

TEST_F(PlantedBug, InputThatIsNotHermitianIsAFault) {
  launch(stream(), 1, write_at, &modes()[0].im, 0);
  to_grid(stream())->run(modes(), data());
  EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("Hermitian")));
}

TEST_F(PlantedBug, ATransformRefusesBadPointers) {
  EXPECT_THROW(to_grid(stream())->run(modes(), data() + 1), RunError);  // misaligned
  EXPECT_THROW(to_grid(stream(), 2)->run(modes(), data()), RunError);   // beyond the allocation
  const Transform without_work_area({CUFFT_Z2D, {8}, 1, {1, 5}, {1, 8}}, stream());
  EXPECT_THROW(without_work_area.run(modes(), data()), RunError);
}

TEST_F(PlantedBug, TrafficAndScatterAreCounted) {
  emulator::settings().trace = true;
  for (const Index stride : {1, 16}) {
    emulator::counts() = {};
    launch(stream(), 2, set, data(), stride, 1.0);
    EXPECT_THAT(download(), Each(1));
    const emulator::Counts& counts = emulator::counts();
    EXPECT_EQ(counts.traffic, size * sizeof(double));
    EXPECT_EQ(counts.accesses, size - size / 32);
    EXPECT_EQ(counts.scattered, stride == 1 ? 0 : counts.accesses);
  }
}

}  // namespace
}  // namespace mzles::cuda
