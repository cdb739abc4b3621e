#include <numeric>

#include "kernels/cuda/context.cuh"
#include "kernels/cuda/gpus.cuh"
#include "src/module/contents.hpp"

namespace mzles {
namespace {

std::function<void(Index)> cufft_yardstick(const std::vector<Index>& points, int device) {
  const auto context = std::make_shared<cuda::Context>(Geometry{}, 1, DeviceChoice{.gpu = device});
  const Index count = std::accumulate(points.begin(), points.end(), Index{1}, std::multiplies{});
  const Index modes = count / points.back() * (points.back() / 2 + 1);
  const auto in = context->buffer<double>(count);
  const auto out = context->buffer<Complex<double>>(modes);
  const std::size_t plan = context->request_transform([=] {
    return cuda::Transform::Shape{
        CUFFT_D2Z, {points.begin(), points.end()}, 1, {1, count}, {1, modes}};
  });
  context->allocate();
  return [=](Index times) {
    for (Index i = 0; i < times; ++i) {
      context->transform(plan).run(in.data(), out.data());
    }
    cuda::check(cudaStreamSynchronize(context->stream()), "run the yardstick");
  };
}

std::function<void(Index)> copier(Index bytes, int device) {
  const auto context = std::make_shared<cuda::Context>(Geometry{}, 1, DeviceChoice{.gpu = device});
  const auto from = context->buffer<std::byte>(bytes);
  const auto to = context->buffer<std::byte>(bytes);
  context->allocate();
  return [=](Index times) {
    for (Index i = 0; i < times; ++i) {
      cuda::check(cudaMemcpyAsync(to.data(), from.data(), bytes_of<std::byte>(bytes),
                                  cudaMemcpyDeviceToDevice, context->stream()),
                  "start a copy");
    }
    cuda::check(cudaStreamSynchronize(context->stream()), "copy within the GPU");
  };
}

}  // namespace

const Module* mzles_module() {
  static constexpr GpuModule contents{
      common_contents, cuda::count_gpus,    cuda::name_of_gpu, cuda::identity_of_gpu,
      cuda::try_gpu,   cuda::memory_of_gpu, cufft_yardstick,   copier};
  return &contents;
}

}  // namespace mzles
