// Devices, streams, events and graphs. A stream runs only when the host waits for it, and only as
// far as it waits, so a missing wait gives a wrong answer.
#include <nvtx3/nvToolsExt.h>

#include <cstdlib>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "tests/emulator/parts.hpp"

struct EmulatedGraph {
  std::vector<std::function<void()>> nodes;
};

struct EmulatedStream {
  int device = 0;
  std::deque<std::function<void()>> queue;
  std::size_t done = 0;
  std::optional<EmulatedGraph> capture;

  std::size_t end() const { return done + queue.size(); }

  void run_until(std::size_t place) {
    if (done < place) {
      const emulator::DeviceAccess access;
      for (; done < place; ++done, queue.pop_front()) {
        queue.front()();
      }
    }
  }
};

struct EmulatedEvent {
  cudaStream_t stream = nullptr;
  std::size_t place = 0;
};

namespace emulator {
namespace {

struct Driver {
  EmulatedStream default_stream;
  std::set<cudaStream_t> streams{&default_stream};
  int device = 0;
  int captures = 0;
  std::string fault;
  bool is_fault_new = false;
  cudaError_t last_error = cudaSuccess;
};

Driver& driver() {
  static Driver instance;
  return instance;
}

template <class T>
void read_setting(const char* name, T& value) {
  if (const char* text = std::getenv(name)) {
    value = static_cast<T>(std::stod(text));
  }
}

cudaError_t wait_for(cudaStream_t stream, std::size_t place) {
  if (is_capturing()) {
    return cudaErrorStreamCaptureUnsupported;
  }
  ++counts().waits;
  stream->run_until(place);
  return std::exchange(driver().is_fault_new, false) ? cudaErrorLaunchFailure : cudaSuccess;
}

template <class Object>
cudaError_t destroy(Object* object) {
  delete object;
  return cudaSuccess;
}

}  // namespace

Settings& settings() {
  static Settings instance = [] {
    Settings given;
    read_setting("MZLES_EMULATED_GPUS", given.gpus);
    read_setting("MZLES_EMULATED_BUSY_GPUS", given.busy_gpus);
    read_setting("MZLES_EMULATED_DRIVER", given.driver);
    read_setting("MZLES_EMULATED_CAPABILITY", given.capability);
    read_setting("MZLES_EMULATED_LAUNCH_ERROR", given.launch_error);
    read_setting("MZLES_EMULATED_LOSES_KERNELS", given.loses_kernels);
    read_setting("MZLES_EMULATED_MEMORY", given.memory);
    read_setting("MZLES_EMULATED_TAKEN_UNSEEN", given.taken_unseen);
    read_setting("MZLES_EMULATED_UNIFIED", given.is_unified);
    read_setting("MZLES_EMULATED_FFT_ERROR", given.fft_error);
    read_setting("MZLES_EMULATED_MIXES_ALL_SIGNALS", given.mixes_all_signals);
    read_setting("MZLES_EMULATED_SHUFFLE", given.shuffle);
    read_setting("MZLES_EMULATED_SHARED_MEMORY", given.shared_memory);
    read_setting("MZLES_EMULATED_LOST_BARRIER", given.lost_barrier);
    return given;
  }();
  return instance;
}

Counts& counts() {
  static Counts instance;
  return instance;
}

cudaError_t enqueue(cudaStream_t stream, std::function<void()> work) {
  if (stream == nullptr) {
    stream = &driver().default_stream;
  } else if (!driver().streams.contains(stream) || stream->device != driver().device) {
    return cudaErrorInvalidResourceHandle;
  }
  if (stream->capture) {
    stream->capture->nodes.push_back(std::move(work));
  } else {
    stream->queue.push_back(std::move(work));
  }
  return cudaSuccess;
}

void finish_all_streams() {
  for (cudaStream_t stream : driver().streams) {
    stream->run_until(stream->end());
  }
}

bool is_capturing() {
  return driver().captures > 0;
}

cudaError_t fail(cudaError_t status) {
  return driver().last_error = status;
}

void raise_fault(const std::string& message) {
  if (!std::exchange(driver().is_fault_new, true)) {
    driver().fault = message;
  }
}

}  // namespace emulator

using emulator::driver;

const char* cudaGetErrorString(cudaError_t status) {
  switch (status) {
    case cudaErrorLaunchFailure:
      return driver().fault.c_str();
    case cudaErrorInvalidConfiguration:
      return "the launch is beyond the device's limits";
    case cudaErrorStreamCaptureUnsupported:
      return "the call is not allowed during a capture";
    case cudaErrorInvalidResourceHandle:
      return "the stream is not one of the current device";
    case cudaErrorInsufficientDriver:
      return "the driver is too old";
    case cudaErrorDevicesUnavailable:
      return "the device is busy";
    case cudaErrorNoKernelImageForDevice:
      return "there is no code for the device";
    case cudaErrorUnsupportedPtxVersion:
      return "the PTX is too new for the driver";
    default:
      return "invalid argument";
  }
}

cudaError_t cudaGetLastError() {
  return std::exchange(driver().last_error, cudaSuccess);
}

cudaError_t cudaDriverGetVersion(int* version) {
  *version = emulator::settings().gpus > 0 ? emulator::settings().driver : 0;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  if (emulator::settings().gpus == 0 ||
      emulator::settings().driver / 1000 < CUDART_VERSION / 1000) {
    return cudaErrorInsufficientDriver;  // and, like the real one, leaves the count unwritten
  }
  *count = emulator::settings().gpus;
  return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int device) {
  const int capability = emulator::settings().capability;
  *properties = {
      "emulated on the CPU", capability / 10, capability % 10, {{static_cast<char>(device)}}};
  return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const emulator::Settings& given = emulator::settings();
  *value =
      static_cast<int>(attribute == cudaDevAttrIntegrated ? given.is_unified : given.shared_memory);
  return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= emulator::settings().gpus) {
    return emulator::fail(cudaErrorInvalidDevice);
  }
  if (device < emulator::settings().busy_gpus) {
    return emulator::fail(cudaErrorDevicesUnavailable);
  }
  driver().device = device;
  return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  *stream = new EmulatedStream;
  (*stream)->device = driver().device;
  driver().streams.insert(*stream);
  return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  stream = stream != nullptr ? stream : &driver().default_stream;
  return emulator::wait_for(stream, stream->end());
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  stream->run_until(stream->end());
  driver().streams.erase(stream);
  return emulator::destroy(stream);
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned /*flags*/) {
  *event = new EmulatedEvent{&driver().default_stream, 0};
  return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  *event = {stream, stream->end()};
  return cudaSuccess;
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return emulator::wait_for(event->stream, event->place);
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return emulator::destroy(event);
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, cudaStreamCaptureMode /*mode*/) {
  stream->capture.emplace();
  ++driver().captures;
  return cudaSuccess;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t* graph) {
  if (!stream->capture) {
    return cudaErrorInvalidValue;
  }
  *graph = new EmulatedGraph(std::move(*stream->capture));
  stream->capture.reset();
  --driver().captures;
  return cudaSuccess;
}

cudaError_t cudaGraphInstantiate(cudaGraphExec_t* runnable, cudaGraph_t graph,
                                 std::uint64_t /*flags*/) {
  *runnable = new EmulatedGraph(*graph);
  return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t graph, cudaStream_t stream) {
  ++emulator::counts().graph_launches;
  return emulator::enqueue(stream, [nodes = graph->nodes] {
    for (const auto& node : nodes) {
      node();
    }
  });
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph) {
  return emulator::destroy(graph);
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t graph) {
  return emulator::destroy(graph);
}

int nvtxRangePushA(const char* name) {
  emulator::counts().ranges.insert(name);
  return 0;
}

int nvtxRangePop() {
  return 0;
}
