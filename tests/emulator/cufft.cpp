// cuFFT's advanced data layout over FFTW. Element (x, y) of signal b is at
// b * distance + (x * embed[1] + y) * stride. The arithmetic is in double precision.
#include <cufft.h>
#include <fftw3.h>

#include <cmath>
#include <cstring>
#include <map>
#include <numeric>
#include <vector>

#include "tests/emulator/parts.hpp"

namespace emulator {
namespace {

constexpr std::size_t work_area_bytes = 1000;

struct Layout {
  long long rows;
  long long columns;
  long long row_stride;
  long long stride;
  long long distance;

  long long count() const { return rows * columns; }
  long long at(long long signal, long long row, long long column) const {
    return signal * distance + row * row_stride + column * stride;
  }

  template <class T, class Visit>
  void for_each(T* data, long long signal, const Visit& visit) const {
    std::size_t index = 0;
    for (long long row = 0; row < rows; ++row) {
      for (long long column = 0; column < columns; ++column) {
        visit(data[at(signal, row, column)], index++);
      }
    }
  }
};

struct Plan {
  cufftType type = CUFFT_C2C;
  std::vector<int> points;
  long long batch = 0;
  Layout in{};
  Layout out{};
  cudaStream_t stream = nullptr;
  bool allocates = true;
  void* work_area = nullptr;
};

std::map<cufftHandle, Plan>& plans() {
  static std::map<cufftHandle, Plan> instance;
  return instance;
}

template <class Change>
cufftResult with_plan(cufftHandle handle, const Change& change) {
  if (!plans().contains(handle)) {
    return CUFFT_INVALID_PLAN;
  }
  change(plans()[handle]);
  return CUFFT_SUCCESS;
}

template <class T>
using Wide = std::conditional_t<std::is_floating_point_v<T>, double, std::complex<double>>;

template <class In, class Out>
fftw_plan plan_for(const std::vector<int>& points, In* in, Out* out, int sign) {
  const auto cast = [](auto* data) { return reinterpret_cast<fftw_complex*>(data); };
  if constexpr (std::is_floating_point_v<In>) {
    return fftw_plan_dft_r2c(static_cast<int>(points.size()), points.data(), in, cast(out),
                             FFTW_ESTIMATE);
  } else {
    return fftw_plan_dft(static_cast<int>(points.size()), points.data(), cast(in), cast(out), sign,
                         FFTW_ESTIMATE);
  }
}

/// FFTW's plan for one signal, with its arrays. Planning takes longer than a small batch.
template <class In, class Out>
struct Line {
  std::vector<In> source;
  std::vector<Out> result;
  std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)> fftw;

  Line(const Plan& plan, int sign)
      : source(static_cast<std::size_t>(plan.in.count())),
        result(static_cast<std::size_t>(plan.out.count())),
        fftw(plan_for(plan.points, source.data(), result.data(), sign), fftw_destroy_plan) {}

  static Line& of(const Plan& plan, int sign) {
    static std::map<std::pair<std::vector<int>, int>, Line> lines;
    return lines.try_emplace({plan.points, sign}, plan, sign).first->second;
  }
};

/// cuFFT may take two real signals through one complex transform. Each then has the round-off of
/// the other, which is NaN if that is not finite. Here a signal has that of both its neighbours.
template <class In>
std::vector<double> round_off_from_neighbours(const Plan& plan, In* in) {
  std::vector<double> errors(static_cast<std::size_t>(plan.batch) + 2);
  for (long long signal = 0; signal < plan.batch; ++signal) {
    plan.in.for_each(in, signal, [&](const In& value, std::size_t /*i*/) {
      const double error = 1e-17 * std::abs(value);
      errors[signal] += error;
      errors[signal + 2] += error;
    });
  }
  errors.erase(errors.begin());
  return errors;
}

template <class In, class Out>
void transform(const Plan& plan, In* in, Out* out, int sign) {
  auto& line = Line<Wide<In>, Wide<Out>>::of(plan, sign);
  auto& source = line.source;
  auto& result = line.result;
  const double gain = 1 + settings().fft_error;
  const bool mixes = std::is_floating_point_v<In> || settings().mixes_all_signals;
  const auto errors = mixes ? round_off_from_neighbours(plan, in) : std::vector<double>{};
  for (long long signal = 0; signal < plan.batch; ++signal) {
    plan.in.for_each(in, signal, [&](In& value, std::size_t i) { source[i] = value; });
    fftw_execute(line.fftw.get());
    const double error = mixes ? errors[signal] : 0;
    plan.out.for_each(out, signal,
                      [&](Out& value, std::size_t i) { value = Out(gain * result[i] + error); });
  }
  if (!plan.allocates) {
    std::memset(plan.work_area, 0xff, work_area_bytes);
  }
  ++counts().transforms;
  counts().traffic += static_cast<double>(plan.points.size()) * static_cast<double>(plan.batch) *
                      static_cast<double>(sizeof(In) * source.size() + sizeof(Out) * result.size());
}

/// In device memory, and aligned like the complex type even if it is real.
template <class T>
bool is_valid(const T* data, const Layout& layout, long long batch) {
  const std::size_t alignment = sizeof(T) * (std::is_floating_point_v<T> ? 2 : 1);
  const auto last =
      static_cast<std::size_t>(layout.at(batch - 1, layout.rows - 1, layout.columns - 1));
  return reinterpret_cast<std::uintptr_t>(data) % alignment == 0 &&
         is_device_memory(data, sizeof(T) * (last + 1));
}

template <class In, class Out>
cufftResult execute(cufftHandle handle, cufftType type, In* in, Out* out, int sign = 0) {
  if (!plans().contains(handle) || plans()[handle].type != type || plans()[handle].batch == 0) {
    return CUFFT_INVALID_PLAN;
  }
  const Plan& plan = plans()[handle];
  if (!is_valid(in, plan.in, plan.batch) || !is_valid(out, plan.out, plan.batch)) {
    return CUFFT_INVALID_VALUE;
  }
  if (!plan.allocates && !is_device_memory(plan.work_area, work_area_bytes)) {
    return CUFFT_NO_WORKSPACE;
  }
  counts().plain_launches += is_capturing() ? 0 : 1;
  const cudaError_t status = enqueue(plan.stream, [=] { transform(plan, in, out, sign); });
  return status == cudaSuccess ? CUFFT_SUCCESS : CUFFT_EXEC_FAILED;
}

}  // namespace
}  // namespace emulator

using namespace emulator;

cufftResult cufftCreate(cufftHandle* handle) {
  static cufftHandle last = 0;
  ++counts().plans;
  *handle = ++last;
  plans()[last] = {};
  return CUFFT_SUCCESS;
}

cufftResult cufftDestroy(cufftHandle handle) {
  return plans().erase(handle) == 1 ? CUFFT_SUCCESS : CUFFT_INVALID_PLAN;
}

cufftResult cufftSetAutoAllocation(cufftHandle handle, int allocates) {
  return with_plan(handle, [&](Plan& plan) { plan.allocates = allocates != 0; });
}

cufftResult cufftSetStream(cufftHandle handle, cudaStream_t stream) {
  return with_plan(handle, [&](Plan& plan) { plan.stream = stream; });
}

cufftResult cufftSetWorkArea(cufftHandle handle, void* area) {
  return with_plan(handle, [&](Plan& plan) { plan.work_area = area; });
}

cufftResult cufftMakePlanMany64(cufftHandle handle, int rank, const long long* points,
                                const long long* in_embed, long long in_stride,
                                long long in_distance, const long long* out_embed,
                                long long out_stride, long long out_distance, cufftType type,
                                long long batch, std::size_t* work_bytes) {
  const bool from_real = type == CUFFT_D2Z;
  if (rank < 1 || rank > (from_real ? 3 : 2) || is_capturing()) {
    return CUFFT_NOT_SUPPORTED;
  }
  const long long rows = std::accumulate(points, points + rank - 1, 1LL, std::multiplies{});
  const long long length = points[rank - 1];
  const Layout in{rows, length, in_embed[rank - 1] * in_stride, in_stride, in_distance};
  const Layout out{rows, from_real ? length / 2 + 1 : length, out_embed[rank - 1] * out_stride,
                   out_stride, out_distance};
  if (std::min({rows, length, batch, in_stride, out_stride, in_distance, out_distance}) < 1 ||
      in_embed[rank - 1] < in.columns || out_embed[rank - 1] < out.columns) {
    return CUFFT_INVALID_SIZE;
  }
  *work_bytes = work_area_bytes;
  return with_plan(handle, [&](Plan& plan) {
    plan = {type, {points, points + rank}, batch, in, out, plan.stream, plan.allocates, nullptr};
  });
}

cufftResult cufftExecC2C(cufftHandle handle, cufftComplex* in, cufftComplex* out, int sign) {
  return execute(handle, CUFFT_C2C, in, out, sign);
}
cufftResult cufftExecZ2Z(cufftHandle handle, cufftDoubleComplex* in, cufftDoubleComplex* out,
                         int sign) {
  return execute(handle, CUFFT_Z2Z, in, out, sign);
}
cufftResult cufftExecD2Z(cufftHandle handle, double* in, cufftDoubleComplex* out) {
  return execute(handle, CUFFT_D2Z, in, out);
}
