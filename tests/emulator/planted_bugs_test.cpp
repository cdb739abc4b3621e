// Each test plants a kind of bug that a GPU would punish, and sees the emulator catch it.
#include <gmock/gmock.h>

#include <cmath>

#include "kernels/cuda/line_transform.cuh"
#include "kernels/cuda/transfer.cuh"
#include "tests/emulator/emulator.hpp"

namespace mzles::cuda {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr Index size = 4 * Index{block_size};

Index thread_index() {
  return Index{blockIdx.x} * block_size + threadIdx.x;
}

__global__ void set(double* data, Index stride, double value) {
  data[thread_index() * stride % size + thread_index() * stride / size] = value;
}

__global__ void write_at(double* data, Index offset, double value) {
  data[offset] = value;
}

__global__ void add_previous(double* data) {
  const Index i = thread_index();
  data[i] += i > 0 ? data[i - 1] : 0;
}

__global__ void reverse_block(double* data, bool waits) {
  room<double>()[threadIdx.x] = threadIdx.x;
  if (waits) {
    __syncthreads();
  }
  data[threadIdx.x] = room<double>()[block_size - 1 - threadIdx.x];
}

__global__ void read_shared(double* data, Index stride) {
  data[thread_index()] = room<double>()[threadIdx.x * stride];
}

__global__ void swap_parts(Complex<double>* values) {
  Complex<double>& value = values[thread_index()];
  value = {2 * value.im, 3 * value.re};
}

__global__ void leave_before_barrier() {
  if (threadIdx.x > 0) {
    __syncthreads();
  }
}

__global__ void sum_without(double* data, unsigned absent) {
  if (threadIdx.x != absent) {
    data[threadIdx.x] = block_total<Add>(Sums<1>{1})[0];
  }
}

/// Two lines with mode 1 alone, to the grid.
__global__ void transform_wave(double* data, Passes<double> passes) {
  const Tile tile{passes.points, 2, 1};
  share_out(tile.size(), [&](int place) {
    in_tile<double>(place) = {tile.spot_at(place).point == 1 ? 1.0 : 0.0, 0};
  });
  to_grid(passes, tile, 1);
  share_out(tile.size(), [&](int place) { data[place] = in_tile<double>(place).re; });
}

/// One block, with room for so many doubles.
Launch with_room(Index count) {
  return {1, block_size, notes_bytes + bytes_of<double>(count)};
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
  const LineTransform<double>& line() const { return line_; }
  Complex<double>* modes() const { return modes_.data(); }
  void fill(double value) const { launch(stream(), {4}, set, data(), 1, value); }

  std::vector<double> download() {
    transfer_.start_download();
    const double* values = transfer_.finish_download();
    return {values, values + size};
  }

  /// A transform of real lines of 2 points, from data() to modes().
  std::unique_ptr<Transform> to_modes(cudaStream_t on, Index lines = 1) const {
    auto plan =
        std::make_unique<Transform>(Transform::Shape{CUFFT_D2Z, {2}, lines, {1, 2}, {1, 2}}, on);
    plan->use_work_area(work_.data());
    return plan;
  }

 private:
  Context context_{{}, 1, {}};
  Buffer<double> buffer_ = context_.buffer<double>(size);
  Buffer<Complex<double>> modes_ = context_.buffer<Complex<double>>(5);
  Buffer<char> work_ = context_.buffer<char>(4096);
  LineTransform<double> line_{context_, 240};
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
    launch(stream(), {1}, write_at, base, offset, 1.0);
    return download();
  };
  std::vector<double> on_host(1);
  EXPECT_EQ(write(data(), size - 1).back(), 1);
  EXPECT_DEATH(write(data(), size), "outside every device allocation");
  EXPECT_DEATH(write(data(), -1), "outside every device allocation");
  EXPECT_DEATH(write(&modes()->re, 10), "outside every device allocation");
  EXPECT_DEATH(write(on_host.data(), 0), "outside every device allocation");
}

TEST_F(PlantedBug, AMissingBarrierIsAFault) {
  launch(stream(), with_room(block_size), reverse_block, data(), true);
  EXPECT_EQ(download()[0], block_size - 1);
  launch(stream(), with_room(block_size), reverse_block, data(), false);
  EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("no barrier between")));
}

TEST_F(PlantedBug, ATransformNeedsEachOfItsBarriers) {
  const auto transformed = [&](unsigned lost_barrier) {
    emulator::settings().lost_barrier = lost_barrier;
    launch(stream(), with_room(4 * Index{240}), transform_wave, data(), line().passes());
    return download();
  };
  const std::vector<double> values = transformed(0);
  for (Index place = 0; place < 240; ++place) {
    EXPECT_NEAR(values[2 * place], root_of_unity<double>(line().point_at(place), 240).re, 1e-15);
  }
  ASSERT_EQ(line().passes().count, 3);
  for (unsigned barrier = 1; barrier <= 4; ++barrier) {
    EXPECT_THAT([&] { transformed(barrier); },
                ThrowsMessage<RunError>(HasSubstr("no barrier between")))
        << barrier;
  }
}

TEST_F(PlantedBug, SharedMemoryStartsAsNaNAndEndsWhereTheLaunchSays) {
  const auto read = [&](Index count) {
    launch(stream(), with_room(count), read_shared, data(), 1);
    return download();
  };
  launch(stream(), with_room(block_size), reverse_block, data(), true);
  EXPECT_TRUE(std::isnan(read(block_size)[0]));
  EXPECT_DEATH(read(block_size - 1), "more shared memory than its launch asked for");
  EXPECT_THROW(read(48 << 7), RunError);  // this needs the kernel's attribute
}

TEST_F(PlantedBug, ABarrierThatAThreadSkipsIsAFault) {
  launch(stream(), {1}, leave_before_barrier);
  EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("barrier")));
}

TEST_F(PlantedBug, AReductionNeedsEveryThread) {
  launch(stream(), with_room(0), sum_without, data(), block_size);
  EXPECT_EQ(download()[block_size - 1], block_size);
  for (const unsigned absent : {0U, 7U}) {
    launch(stream(), with_room(0), sum_without, data(), absent);
    EXPECT_THAT([&] { download(); }, ThrowsMessage<RunError>(HasSubstr("barrier")));
  }
}

TEST_F(PlantedBug, ARaceShowsWhenThreadsAreShuffled) {
  const auto outcome = [&](unsigned seed) {
    emulator::settings().shuffle = seed;
    fill(1);
    launch(stream(), {2}, add_previous, data());
    return download();
  };
  EXPECT_NE(outcome(0), outcome(1));
}

TEST_F(PlantedBug, LaunchLimitsHold) {
  EXPECT_THROW(launch(stream(), {0}, leave_before_barrier), RunError);
  EXPECT_THROW(launch(stream(), {Index{1} << 31}, leave_before_barrier), RunError);
  const cudaLaunchConfig_t too_many_threads{1, 1025, 0, stream()};
  const cudaLaunchConfig_t too_tall{{1, 65536}, 1, 0, stream()};
  EXPECT_EQ(cudaLaunchKernelEx(&too_many_threads, leave_before_barrier),
            cudaErrorInvalidConfiguration);
  EXPECT_EQ(cudaLaunchKernelEx(&too_tall, leave_before_barrier), cudaErrorInvalidConfiguration);
}

TEST_F(PlantedBug, AStreamOfAnotherDeviceIsRefused) {
  emulator::settings().gpus = 2;
  cudaStream_t first = stream();
  check(cudaSetDevice(1), "select");
  EXPECT_THROW(launch(first, {4}, set, data(), 1, 0.0), RunError);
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
  const auto stray = to_modes(nullptr);
  auto* rest = reinterpret_cast<Complex<double>*>(data() + 2);
  const Graph graph = record(stream(), [&] { stray->run(data(), rest); });
  fill(7);
  check(cudaGraphLaunch(graph.get(), stream()), "launch");
  EXPECT_THAT(download(), Each(7));
}

TEST_F(PlantedBug, ARealLineThatIsNotFiniteSpoilsItsNeighbours) {
  const auto plan = to_modes(stream(), 5);
  fill(1);
  launch(stream(), {1}, write_at, data(), 4, NAN);
  plan->run(data(), reinterpret_cast<Complex<double>*>(data() + 100));
  const std::vector<double> values = download();
  const auto spoilt = testing::IsNan();
  EXPECT_THAT((std::array{values[100], values[104], values[108], values[112], values[116]}),
              testing::ElementsAre(2, spoilt, spoilt, spoilt, 2));
}

TEST_F(PlantedBug, ATransformRefusesBadPointers) {
  EXPECT_THROW(to_modes(stream())->run(data() + 1, modes()), RunError);  // misaligned
  EXPECT_THROW(to_modes(stream(), 3)->run(data(), modes()), RunError);   // beyond the allocation
  const Transform without_work_area({CUFFT_D2Z, {8}, 1, {1, 8}, {1, 5}}, stream());
  EXPECT_THROW(without_work_area.run(data(), modes()), RunError);
}

TEST_F(PlantedBug, AStrideWastesSectors) {
  emulator::settings().trace = sizeof(Complex<double>);
  for (const auto& [stride, share] : {std::pair{1, 1.0}, {2, 0.5}, {16, 0.25}}) {
    emulator::counts() = {};
    launch(stream(), {4}, set, data(), stride, 1.0);
    EXPECT_THAT(download(), Each(1));
    EXPECT_EQ(emulator::counts().traffic, size * sizeof(double));
    EXPECT_EQ(emulator::counts().sector_share(), share);
  }
}

TEST_F(PlantedBug, AComplexNumberIsOneAccessAndAnUpdateInPlaceCountsTwice) {
  emulator::settings().trace = sizeof(Complex<double>);
  emulator::counts() = {};
  launch(stream(), {2}, swap_parts, reinterpret_cast<Complex<double>*>(data()));
  download();
  EXPECT_EQ(emulator::counts().traffic, 2 * size * sizeof(double));
  EXPECT_EQ(emulator::counts().sector_share(), 1);
  EXPECT_EQ(emulator::counts().launches.at(0).most_of_a_thread, 2);
}

TEST_F(PlantedBug, AnEvenStrideMakesBanksTakeTurns) {
  emulator::settings().trace = sizeof(Complex<double>);
  for (const auto& [stride, passes] : {std::pair{0, 1}, {1, 1}, {2, 2}, {3, 1}, {16, 16}}) {
    emulator::counts() = {};
    launch(stream(), with_room(16 * Index{block_size}), read_shared, data(), stride);
    download();
    EXPECT_EQ(emulator::counts().passes_an_access(), passes) << stride;
  }
}

}  // namespace
}  // namespace mzles::cuda
