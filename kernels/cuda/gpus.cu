#include "kernels/cuda/gpus.cuh"

#include "kernels/cuda/launch.cuh"

namespace mzles::cuda {
namespace {

/// From CUDA's 1000 major + 10 minor.
std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

/// 0 if there is no driver.
int driver_version() {
  int version = 0;
  static_cast<void>(cudaDriverGetVersion(&version));
  return version;
}

std::string remedy_for(cudaError_t status) {
  switch (status) {
    case cudaErrorInsufficientDriver:
      return "update the driver, or build with a toolkit that is no newer than it";
    case cudaErrorUnsupportedPtxVersion:
      return "update the driver, or run scripts/build on this machine to get code for this card";
    case cudaErrorNoKernelImageForDevice:
      return "run scripts/build on this machine to get code for this card, with CUDA 12 if its "
             "compute capability is below 7.5";
    case cudaErrorDevicesUnavailable:
    case cudaErrorMemoryAllocation:
      return "wait for the process that holds it, or choose another GPU with --device";
    default:
      return "check the card and its driver with nvidia-smi";
  }
}

[[noreturn]] void refuse(const std::string& problem, cudaError_t status) {
  throw RunError(problem + " (the driver is for CUDA " + version_text(driver_version()) +
                 " and the toolkit was " + version_text(CUDART_VERSION) + "); " +
                 remedy_for(status));
}

cudaDeviceProp properties_of(int device) {
  cudaDeviceProp properties{};
  check(cudaGetDeviceProperties(&properties, device), "describe a GPU");
  return properties;
}

struct WriteSquares : EqualGroups {
  double* squares;

  MZLES_KERNEL void operator()(Index /*group*/, Index item) const {
    squares[item] = static_cast<double>(item * item);
  }
};

}  // namespace

int count_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorNoDevice || (status == cudaSuccess && count == 0)) {
    throw RunError("no GPU was found");
  }
  if (status != cudaSuccess && driver_version() == 0) {
    throw RunError("no GPU can be used, as there is no NVIDIA driver");
  }
  if (status != cudaSuccess) {
    refuse(std::string("no GPU can be used: ") + cudaGetErrorString(status), status);
  }
  return count;
}

std::string name_of_gpu(int device) {
  return properties_of(device).name;
}

std::string identity_of_gpu(int device) {
  const cudaDeviceProp card = properties_of(device);
  return {card.uuid.bytes, sizeof(card.uuid.bytes)};
}

GpuMemory memory_of_gpu(int device) {
  std::size_t free = 0;
  std::size_t whole = 0;
  int is_integrated = 0;
  check(cudaSetDevice(device), "select the GPU");
  check(cudaMemGetInfo(&free, &whole), "report its free memory");
  check(cudaDeviceGetAttribute(&is_integrated, cudaDevAttrIntegrated, device), "describe a GPU");
  if (is_integrated != 0) {
    free = std::min(whole, free_host_memory());  // CUDA counts the page cache as used
  }
  // Kernels are loaded, and graphs made, only after the fields are allocated.
  const std::size_t reserve = std::min<std::size_t>(whole / 32, 500'000'000);
  return {free - std::min(free, reserve), whole - reserve, is_integrated != 0};
}

void try_gpu(int device) {
  const cudaDeviceProp card = properties_of(device);
  const std::string failure = "GPU " + std::to_string(device) + " (" + card.name +
                              ", compute capability " + std::to_string(card.major) + "." +
                              std::to_string(card.minor) + ") failed a trial kernel: ";
  const auto require = [&](cudaError_t status) {
    if (status != cudaSuccess) {
      refuse(failure + cudaGetErrorString(status), status);
    }
  };
  constexpr Index count = block_size;
  const std::size_t bytes = bytes_of<double>(count);
  require(cudaSetDevice(device));
  cudaStream_t created = nullptr;
  require(cudaStreamCreateWithFlags(&created, cudaStreamNonBlocking));
  const Stream stream(created);
  void* memory = nullptr;
  require(cudaMalloc(&memory, bytes));
  const Owned<void*, cudaFree> on_device(memory);
  require(cudaMallocHost(&memory, bytes));
  const PinnedMemory on_host(memory);

  require(try_launch(stream.get(), {1}, each_item<WriteSquares>,
                     {{count}, static_cast<double*>(on_device.get())}, 1, count));
  require(
      cudaMemcpyAsync(on_host.get(), on_device.get(), bytes, cudaMemcpyDeviceToHost, stream.get()));
  require(cudaStreamSynchronize(stream.get()));
  for (Index item = 0; item < count; ++item) {
    if (static_cast<const double*>(on_host.get())[item] != static_cast<double>(item * item)) {
      refuse(failure + "its result was wrong", cudaSuccess);
    }
  }
}

}  // namespace mzles::cuda
