#include "kernels/cuda/context.cuh"

#include <thrust/execution_policy.h>
#include <thrust/fill.h>

#include "kernels/cuda/gpus.cuh"

namespace mzles::cuda {

cudaLaunchConfig_t config_of(const Launch& shape, cudaStream_t stream) {
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(shape.blocks));
  config.blockDim = dim3(static_cast<unsigned>(shape.threads));
  config.dynamicSmemBytes = shape.shared_bytes;
  config.stream = stream;
  return config;
}

cudaStream_t Context::stream() const {
  select();
  return shared_->stream.get();
}

Block& Context::grid_area(std::size_t number) {
  while (shared_->grid_areas.size() <= number) {
    shared_->grid_areas.push_back(&plan().reserve());
  }
  return *shared_->grid_areas[number];
}

Launch Context::prepare(const void* kernel, Index groups, const Blocks& blocks) const {
  constexpr std::size_t without_asking = 48 << 10;
  const Launch shape{groups * blocks.parts, blocks.threads, notes_bytes + blocks.room_bytes};
  if (shape.shared_bytes > without_asking) {
    select();
    // Always the most: a graph may hold a larger launch of the same kernel.
    check(cudaFuncSetAttribute(kernel, cudaFuncAttributeMaxDynamicSharedMemorySize,
                               most_shared_bytes_),
          "give a kernel its shared memory");
  }
  return shape;
}

std::size_t Context::bytes() {
  require_fit();
  while (shared_->transforms.size() < shared_->requests.size()) {
    shared_->transforms.emplace_back(shared_->requests[shared_->transforms.size()](), stream());
    fft_work_->grow_to(shared_->transforms.back().work_bytes());
  }
  require_fit();
  return plan().bytes();
}

void Context::allocate() {
  const std::size_t total = bytes();
  plan().allocate([&](const Block& block) {
    std::shared_ptr<void> memory = zeros(block.bytes, total);
    fill(memory.get(), block.initial);
    return memory;
  });
  for (const Transform& transform : shared_->transforms) {
    if (transform.work_bytes() > 0) {
      transform.use_work_area(fft_work_->memory.get());
    }
  }
}

void Context::copy(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind) const {
  if (bytes > 0) {
    check(cudaMemcpyAsync(to, from, bytes, kind, stream()), "start a copy");
  }
}

std::byte* Context::staging(std::size_t bytes) const {
  if (bytes > shared_->staging_bytes) {
    wait();
    shared_->staging.reset();
    shared_->staging = pinned_memory(bytes);
    shared_->staging_bytes = bytes;
  }
  return static_cast<std::byte*>(shared_->staging.get());
}

void Context::combine_over_ranks(double* values, Index count, Communicator::Total total) const {
  if (!share().is_shared() || values == nullptr) {
    return;
  }
  const std::size_t bytes = bytes_of<double>(count);
  auto* staged = reinterpret_cast<double*>(staging(bytes));
  copy(staged, values, bytes, cudaMemcpyDeviceToHost);
  wait();
  share().combine({staged, static_cast<std::size_t>(count)}, total);
  copy(values, staged, bytes, cudaMemcpyHostToDevice);
}

void Context::require_fit() {
  require_memory(plan().bytes(), memory_of_gpu(device_).free, "GPU");
}

std::shared_ptr<void> Context::zeros(std::size_t size, std::size_t total) const {
  void* memory = nullptr;
  const cudaError_t status = cudaMalloc(&memory, size);
  if (status == cudaErrorMemoryAllocation) {
    throw MemoryError("the case needs " + format_bytes(total) +
                      " of GPU memory, which was free a moment ago; wait for the process that took "
                      "it, or choose another GPU with --device");
  }
  check(status, "allocate memory");
  std::shared_ptr<void> owner(memory, Releaser<cudaFree>{});
  // Thrust takes any earlier failure of this thread for its own, unless that is cleared.
  static_cast<void>(cudaGetLastError());
  thrust::fill_n(thrust::cuda::par_nosync.on(stream()), static_cast<unsigned char*>(memory), size,
                 static_cast<unsigned char>(0));
  return owner;
}

void Context::fill(void* memory, const std::vector<std::byte>& values) const {
  if (!values.empty()) {
    const PinnedMemory staged = pinned_memory(values.size());
    std::copy_n(values.data(), values.size(), static_cast<std::byte*>(staged.get()));
    check(cudaMemcpyAsync(memory, staged.get(), values.size(), cudaMemcpyHostToDevice, stream()),
          "start a copy");
    check(cudaStreamSynchronize(stream()), "upload a table");
  }
}

}  // namespace mzles::cuda
