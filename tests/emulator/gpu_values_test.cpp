// A Stepper with fields that the caller has on the GPU.
#include <cuda_runtime.h>

#include <random>

#include "mzles/stepper.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

template <class Real>
class CallersArray {
 public:
  explicit CallersArray(const std::vector<double>& values) : size_(values.size()) {
    cudaMalloc(&data_, size_ * sizeof(Real));
    const emulator::DeviceAccess access;
    std::ranges::transform(values, static_cast<Real*>(data_), [](double x) { return Real(x); });
  }
  CallersArray(const CallersArray&) = delete;
  CallersArray& operator=(const CallersArray&) = delete;
  ~CallersArray() { cudaFree(data_); }

  template <class View>
  View as() const {
    View view;
    view.data = data_;
    view.size = size_;
    view.is_single = std::is_same_v<Real, float>;
    view.is_on_gpu = true;
    return view;
  }

  std::vector<double> values() const {
    const emulator::DeviceAccess access;
    return {static_cast<Real*>(data_), static_cast<Real*>(data_) + size_};
  }

 private:
  void* data_ = nullptr;
  std::size_t size_;
};

template <class Real>
void expect_the_hosts_results(const std::vector<std::int64_t>& modes, double error) {
  Case spec = random_case(modes, "none");
  spec.time = {.end = 1, .dt = 0.01};
  std::vector<double> u(2 * Simulation(spec, one_thread).velocity().size());
  std::mt19937 random(1);
  std::ranges::generate(u, [&] { return std::normal_distribution<double>()(random); });
  std::vector<double> end(u.size());
  std::vector<double> gradient(u.size());
  Stepper on_cpu(spec, one_thread);
  on_cpu.pull({u}, {1}, on_cpu.vjp({u}, {1}, end), end, gradient);

  Stepper stepper(spec, {Backend::cuda});
  const CallersArray<Real> start(u);
  const CallersArray<Real> own_end(u);
  const CallersArray<Real> own_gradient(u);
  const Stepper::Inputs inputs{start.template as<GivenValues>()};
  const Stepper::Tape tape = stepper.vjp(inputs, {1}, own_end.template as<ValuesToFill>());
  stepper.pull(inputs, {1}, tape, own_end.template as<GivenValues>(),
               own_gradient.template as<ValuesToFill>());
  EXPECT_LT(distance(own_end.values(), end), error);
  EXPECT_LT(distance(own_gradient.values(), gradient), error);
}

TEST(GpuValues, TheyGiveWhatThoseOnTheHostDo) {
  for (const std::vector<std::int64_t>& modes :
       {std::vector<std::int64_t>{14}, {7, 8}, {6, 5, 7}, {4, 6, 1}}) {
    expect_the_hosts_results<double>(modes, 1e-13);
    expect_the_hosts_results<float>(modes, 1e-5);
  }
}

}  // namespace
}  // namespace mzles
