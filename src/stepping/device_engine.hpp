// The engine, for any flow, back end and precision. No call of a stepper depends on a value in
// device memory, so a step is the same sequence every time and is replayed as a graph.
#pragma once

#include <array>
#include <deque>
#include <utility>

#include "src/stepping/stepper.hpp"

namespace mzles {

template <class Device, class Flow>
class DeviceEngine final : public Engine {
 public:
  DeviceEngine(const EngineSpec& spec, const DeviceChoice& choice)
      : device_(spec.geometry, spec.members, choice),
        stepper_(device_, spec),
        samplers_(device_, spec),
        gradients_(make_gradients<Device, Flow>(device_, stepper_, spec)),
        calls_host_(spec.closure.host != nullptr || spec.host_force != nullptr ||
                    spec.geometry.share.is_shared()),
        reuses_closure_(spec.splits_closure && spec.closure.host == nullptr),
        shell_count_(device_.geometry().shell_count()),
        levels_(1 + std::ssize(spec.filtered_modes)),
        sets_(levels_ * (1 + std::ssize(spec.summed_outputs))),
        shells_(device_.template buffer<ShellSums>(sets_ * spec.members * shell_count_)),
        state_transfer_(device_, stepper_.state().cases(), spec.members),
        fit_transfer_(device_, stepper_.equation().closure().fits(),
                      field_count<Flow> * spec.members),
        shell_transfer_(device_, shells_, shells_.size()),
        field_transfers_{{{device_, stepper_.state().u()},
                          {device_, stepper_.state().samples()},
                          {device_, stepper_.equation().b()},
                          {device_, stepper_.equation().closure().w()}}} {
    if constexpr (!is_walled<Flow>) {
      for (const auto& level : stepper_.domain().filtered()) {
        subgrid_transfers_.emplace_back(device_, level.subgrid_field());
      }
    }
  }

  std::size_t bytes() override { return device_.bytes(); }
  void allocate() override { device_.allocate(); }

  const RankShare& share() const override { return device_.share(); }

  void upload(FieldName name, Index member, const Spectrum& spectrum) override {
    has_closure_at_hand_ = false;
    transfer_of(name).upload(member, spectrum);
  }

  void set_states(const std::vector<CaseState>& states) override { state_transfer_.upload(states); }

  void clear_new_members() override { stepper_.clear_new_members(); }

  void step(bool is_multistep) override {
    const Range range(is_multistep ? "Adams-Bashforth step" : "Runge-Kutta step");
    const bool is_measured = std::exchange(has_closure_at_hand_, false);
    const auto calls = [&] { stepper_.step(is_multistep, is_measured); };
    if (calls_host_ || stepper_.is_watched()) {  // a graph can neither wait nor move along a tape
      calls();
    } else {
      device_.replay(graphs_[is_multistep || is_measured ? 1 : 0], calls);
    }
  }

  void reject_step() override { stepper_.reject_step(); }

  void finish_split() override {
    const Range range("finish the split");
    has_closure_at_hand_ = false;
    stepper_.finish_split();
  }

  bool uses_cufft() const override { return device_.uses_cufft(); }
  double step_traffic() const override { return device_.graph_traffic(); }

  void spare_a_core(bool spares) override { device_.spare_a_core(spares); }

  Index steps_between_polls() const override {
    return calls_host_ ? 1 : Device::steps_between_polls;
  }

  void poll(std::vector<CaseState>& states) override {
    const Range range("poll the clocks");
    state_transfer_.download(states);
  }

  void evaluate() override { stepper_.evaluate(); }

  void start_measuring() override {
    const Range range("measure");
    stepper_.measure(shells_.data(), samplers_);
    samplers_.start_download();
    has_closure_at_hand_ = reuses_closure_;
    fit_transfer_.start_download();
    shell_transfer_.start_download();
  }

  Measurement finish_measuring(Index member) override {
    const ShellSums* shells = shell_transfer_.finish_download() + member * shell_count_;
    Measurement measurement{
        {shells, shells + shell_count_}, fit_transfer_.finish_download()[member], {}};
    if constexpr (has_scalar<Flow>) {
      measurement.scalar_fit = fit_transfer_.finish_download()[device_.members() + member];
    }
    measurement.mean_flow = stepper_.domain().finish_measuring(member);
    measurement.sampled = samplers_.finish_download(member);
    for (Index set = 1; set < sets_; ++set) {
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

  void start_subgrid_download() override {
    for (FieldTransfer& transfer : subgrid_transfers_) {
      transfer.start_download();
    }
  }

  std::vector<Spectrum> finish_subgrid_download(Index member) override {
    std::vector<Spectrum> terms(subgrid_transfers_.size());
    std::ranges::transform(subgrid_transfers_, terms.begin(), [member](FieldTransfer& transfer) {
      return transfer.finish_download(member);
    });
    return terms;
  }

  void upload_sums(Index member, const RunningSums& sums) override {
    stepper_.domain().upload_sums(member, sums);
  }
  void start_sums_download() override { stepper_.domain().start_sums_download(); }
  RunningSums finish_sums_download(Index member) override {
    return stepper_.domain().finish_sums_download(member);
  }

  GradientEngine* gradients() override { return gradients_.get(); }

 private:
  using Range = typename Device::Range;
  using FieldTransfer = typename Device::FieldTransfer;
  template <class T>
  using Transfer = typename Device::template Transfer<T>;

  FieldTransfer& transfer_of(FieldName name) {
    return field_transfers_[static_cast<std::size_t>(name)];
  }

  Device device_;
  DeviceStepper<Device, Flow> stepper_;
  Samplers<typename Device::Real> samplers_;
  std::unique_ptr<GradientEngine> gradients_;
  bool calls_host_;      // for a closure or a forcing, or for the other ranks
  bool reuses_closure_;  // of a measurement, in the step after it
  bool has_closure_at_hand_ = false;
  Index shell_count_;
  Index levels_;
  Index sets_;  // of sums over shells
  Buffer<ShellSums> shells_;
  Transfer<CaseState> state_transfer_;
  Transfer<ClosureFit> fit_transfer_;
  Transfer<ShellSums> shell_transfer_;
  std::array<FieldTransfer, 4> field_transfers_;
  std::deque<FieldTransfer> subgrid_transfers_;
  std::array<typename Device::Graph, 2> graphs_;  // of the usual step, and of the other kind
};

}  // namespace mzles
