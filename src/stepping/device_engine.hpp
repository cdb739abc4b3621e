// The engine, for any stepper, back end and precision. No call of a stepper depends on a value in
// device memory, so a step is the same sequence every time and is replayed as a graph.
#pragma once

#include <algorithm>
#include <array>
#include <memory>

#include "src/stepping/engine.hpp"

namespace mzles {

template <class Stepper>
class DeviceEngine : public Engine {
  using Device = typename Stepper::Device;

 public:
  DeviceEngine(const EngineSpec& spec, const DeviceChoice& choice)
      : device_(spec.geometry, spec.members, choice),
        stepper_(device_, spec),
        calls_host_(spec.closure.host != nullptr || spec.geometry.share.is_shared()),
        shell_count_(device_.geometry().shell_count()),
        levels_(1 + std::ssize(spec.filtered_modes)),
        sets_(levels_ * (1 + std::ssize(spec.summed_outputs))),
        shells_(device_.template buffer<ShellSums>(sets_ * spec.members * shell_count_)),
        state_transfer_(device_, stepper_.state().cases(), spec.members),
        fit_transfer_(device_, stepper_.equation().closure().fits(), spec.members),
        shell_transfer_(device_, shells_, shells_.size()),
        field_transfers_{{{device_, stepper_.stages().state()},
                          {device_, stepper_.stages().samples()},
                          {device_, stepper_.stages().terms().b()},
                          {device_, stepper_.stages().terms().w()}}} {}

  std::size_t bytes() override { return device_.bytes(); }
  void allocate() override { device_.allocate(); }

  const RankShare& share() const override { return device_.share(); }

  void upload(FieldName name, Index member, const Spectrum& spectrum) override {
    transfer_of(name).upload(member, spectrum);
  }

  void set_states(const std::vector<CaseState>& states) override { state_transfer_.upload(states); }

  void clear_new_members() override { stepper_.clear_new_members(); }

  void runge_kutta_step() override {
    const Range range("Runge-Kutta step");
    take_step(runge_kutta_graph_, [this] { stepper_.runge_kutta_step(); });
  }

  void adams_bashforth_step() override {
    const Range range("Adams-Bashforth step");
    take_step(adams_bashforth_graph_, [this] { stepper_.adams_bashforth_step(); });
  }

  void settle() override {
    const Range range("settle the closure");
    stepper_.settle();
  }

  bool uses_cufft() const override { return device_.uses_cufft(); }
  double step_traffic() const override { return device_.graph_traffic(); }

  void spare_a_core(bool spares) override { device_.spare_a_core(spares); }

  Index steps_between_looks() const override {
    return calls_host_ ? 1 : Device::steps_between_looks;
  }

  void look(std::vector<CaseState>& states) override {
    const Range range("look at the clocks");
    state_transfer_.start_download();
    std::copy_n(state_transfer_.finish_download(), states.size(), states.begin());
  }

  void evaluate() override { stepper_.evaluate(); }

  void start_measuring() override {
    const Range range("measure");
    stepper_.measure(shells_.data());
    strength_transfer_.start_download();
    shell_transfer_.start_download();
  }

  Measurement finish_measuring(Index member) override {
    const ShellSums* shells = shell_transfer_.finish_download() + member * shell_count_;
    Measurement measurement{
        {shells, shells + shell_count_}, strength_transfer_.finish_download()[member], {}};
    for (Index level = 1; level < levels_; ++level) {
      shells += device_.members() * shell_count_;
      (set < levels_ ? measurement.filtered : measurement.own)
          .emplace_back(shells, shells + shell_count_);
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

  void upload_sums(Index member, const RunningSums& sums) override {
    stepper_.domain().upload_sums(member, sums);
  }
  void start_sums_download() override { stepper_.domain().start_sums_download(); }
  RunningSums finish_sums_download(Index member) override {
    return stepper_.domain().finish_sums_download(member);
  }

 private:
  using Range = typename Device::Range;
  using FieldTransfer = typename Device::FieldTransfer;
  template <class T>
  using Transfer = typename Device::template Transfer<T>;

  Device& device() { return device_; }
  const Stepper& stepper() const { return stepper_; }

 private:
  /// A graph cannot wait for the host.
  template <class Calls>
  void take_step(typename Device::Graph& graph, const Calls& calls) {
    if (calls_host_) {
      calls();
    } else {
      device_.replay(graph, calls);
    }
  }

  FieldTransfer& transfer_of(FieldName name) {
    return field_transfers_[static_cast<std::size_t>(name)];
  }

  Device device_;
  Stepper stepper_;
  bool calls_host_;  // for a closure, or for the other ranks
  Index shell_count_;
  Index levels_;
  Index sets_;  // of sums over shells
  Buffer<ShellSums> shells_;
  Transfer<CaseState> state_transfer_;
  Transfer<Strength> strength_transfer_;
  Transfer<ShellSums> shell_transfer_;
  std::array<FieldTransfer, 4> field_transfers_;
  typename Device::Graph runge_kutta_graph_;
  typename Device::Graph adams_bashforth_graph_;
};

/// A `Kind` on the back end, in the precision of the spec.
template <class Base, template <class> class Kind, template <class> class Device, class Spec>
std::unique_ptr<Base> in_precision_of(const Spec& spec, const DeviceChoice& choice) {
  if (spec.is_single) {
    return std::make_unique<Kind<Device<float>>>(spec, choice);
  }
  return std::make_unique<Kind<Device<double>>>(spec, choice);
}

}  // namespace mzles
