// The engine, for any back end and precision.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "mzles/case.hpp"
#include "src/stepping/engine.hpp"
#include "src/stepping/stepper.hpp"

namespace mzles {

template <class Device>
class DeviceEngine final : public Engine {
 public:
  /// `placement` is the back end's own: a thread count, or the number of a GPU.
  DeviceEngine(const Case& spec, Index members, int placement)
      : device_(geometry_of(spec.flow), members, placement),
        equation_(make_equation(device_, spec)),
        stepper_(device_, *equation_, scheme_named(spec.time.scheme)),
        shell_count_(device_.geometry().shell_count()),
        levels_(1 + std::ssize(spec.output.filtered_modes)),
        shells_(device_.template buffer<ShellSums>(levels_ * members * shell_count_)),
        state_transfer_(device_, stepper_.states(), members),
        strength_transfer_(device_, equation_->terms().strengths(), members),
        shell_transfer_(device_, shells_, shells_.size()),
        field_transfers_{{{device_, stepper_.state()},
                          {device_, stepper_.samples()},
                          {device_, equation_->terms().b()},
                          {device_, equation_->terms().w()}}} {}

  std::size_t bytes() override { return device_.bytes(); }
  void allocate() override { device_.allocate(); }

  void upload(FieldName name, Index member, const Spectrum& spectrum) override {
    transfer_of(name).upload(member, spectrum);
  }

  void set_states(const std::vector<CaseState>& states) override { state_transfer_.upload(states); }

  void runge_kutta_step() override {
    const Range range("Runge-Kutta step");
    stepper_.runge_kutta_step();
  }

  void adams_bashforth_step() override {
    const Range range("Adams-Bashforth step");
    stepper_.adams_bashforth_step();
  }

  Index steps_between_looks() const override { return Device::steps_between_looks; }

  void look(std::vector<CaseState>& states) override {
    const Range range("look at the clocks");
    state_transfer_.start_download();
    std::copy_n(state_transfer_.finish_download(), states.size(), states.begin());
  }

  void start_measuring() override {
    const Range range("measure");
    equation_->measure(stepper_.state().view(), stepper_.states().data(), shells_.data());
    strength_transfer_.start_download();
    shell_transfer_.start_download();
  }

  Measurement finish_measuring(Index member) override {
    const ShellSums* shells = shell_transfer_.finish_download() + member * shell_count_;
    Measurement measurement{
        {shells, shells + shell_count_}, strength_transfer_.finish_download()[member], {}};
    for (Index level = 1; level < levels_; ++level) {
      shells += device_.members() * shell_count_;
      measurement.filtered.emplace_back(shells, shells + shell_count_);
    }
    return measurement;
  }

  void start_download(FieldName name) override {
    const Range range("download a field");
    transfer_of(name).start_download();
  }

  Spectrum finish_download(FieldName name, Index member) override {
    return transfer_of(name).finish_download(member);
  }

 private:
  using Range = typename Device::Range;
  using FieldTransfer = typename Device::FieldTransfer;
  template <class T>
  using Transfer = typename Device::template Transfer<T>;

  FieldTransfer& transfer_of(FieldName name) {
    return field_transfers_[static_cast<std::size_t>(name)];
  }

  Device device_;
  std::unique_ptr<Equation<Device>> equation_;
  Stepper<Device> stepper_;
  Index shell_count_;
  Index levels_;
  Buffer<ShellSums> shells_;
  Transfer<CaseState> state_transfer_;
  Transfer<Strength> strength_transfer_;
  Transfer<ShellSums> shell_transfer_;
  std::array<FieldTransfer, 4> field_transfers_;
};

template <template <class> class Device>
std::unique_ptr<Engine> make_device_engine(const Case& spec, Index members, int placement) {
  if (spec.compute.precision == "single") {
    return std::make_unique<DeviceEngine<Device<float>>>(spec, members, placement);
  }
  return std::make_unique<DeviceEngine<Device<double>>>(spec, members, placement);
}

}  // namespace mzles
