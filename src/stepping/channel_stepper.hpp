// The order of the calls in a step of a channel.
#pragma once

#include "kernels/channel/measures.hpp"
#include "src/flows/channel.hpp"
#include "src/stepping/engine.hpp"
#include "src/stepping/stages.hpp"

namespace mzles {

template <class Backend>
class ChannelStepper {
 public:
  using Device = ChannelDevice<Backend>;
  using Real = typename Device::Real;

  ChannelStepper(Device& device, const EngineSpec& spec)
      : device_(&device),
        band_(device.geometry().resolved()),
        terms_(make_terms<Channel>(device, spec.closure)),
        stages_(*terms_, Channel::components, spec.scheme),
        stokes_(device),
        b_planes_(device.plane_field(3, band_)),
        moments_(device.plane_field(moment_count, band_)),
        means_(device.template buffer<double>(device.members() *
                                              MeanSums<double>::size(device.geometry().layers))),
        mean_flows_(device.template buffer<MeanFlow>(device.members())) {}

  const Stages<Device>& stages() const { return stages_; }
  const Field<Real>& moments() const { return moments_; }
  const Buffer<double>& means() const { return means_; }
  const Buffer<MeanFlow>& mean_flows() const { return mean_flows_; }

  void clear_new_members() {
    stages_.clear_new_members();
    stages_.clear_new_members(moments_);
    device_->for_each_member(
        ClearNewSums{stages_.states().data(), means_.data(), means_.size() / device_->members()});
  }

  void runge_kutta_step() {
    for (const WallStage& stage : wall_stages) {
      run_stage(stage, stages_.q());
    }
  }

  void adams_bashforth_step() { run_stage(crank_nicolson, stages_.samples().view()); }

  /// The closure is in every stage.
  void settle() {}

  void measure(ShellSums* shells) {
    const StageFields<Real> fields = evaluate();
    const FieldView<Real> w_planes = fields.w.components > 0 ? device_->force() : FieldView<Real>{};
    device_->vectors().to_planes(fields.b, b_planes_.view());
    if (fields.w.components > 0) {
      device_->vectors().to_planes(fields.w, w_planes);
    }
    device_->reduce_shells(
        ChannelShellTerms<Real>{device_->planes(), device_->velocity(), b_planes_.view(), w_planes},
        shells);
    device_->team_for_each_mean(MeasureMeanFlow<Real>{device_->planes(), fields.u,
                                                      device_->velocity(), mean_flows_.data()});
  }

  StageFields<Real> evaluate() {
    const StageFields<Real> fields = stages_.fields();
    device_->lift(fields.u);
    terms_->evaluate(fields.u, fields.states);
    return fields;
  }

 private:
  void run_stage(const WallStage& stage, const FieldView<Real>& before) {
    const StageFields<Real> fields = evaluate();
    const MeanSums<double> sums{means_.data(), fields.u.layers};
    device_->for_each_member(
        stages_.control(*terms_, stage.is_multistep, stage.start == 0, stage.end));
    if (stage.start == 0) {
      device_->team_for_each_mean(
          AddToMeans<Real>{fields.states, terms_->strengths().data(), fields.u, fields.w, sums});
      device_->for_each_layer(
          band_, moments_.layers,
          AddToMoments<Real>{fields.states, device_->velocity(), moments_.view()});
    }
    device_->for_each_layer(band_, fields.u.layers, GatherImpulse<Real>{fields, before, stage});
    device_->team_for_each_column(band_, ImplicitUpdate<Real>{fields, stokes_.solve(), stage});
    device_->team_for_each_mean(Drive<Real>{fields, stokes_.solve(), stage, sums});
  }

  Device* device_;
  Band band_;
  std::unique_ptr<RightHandSide<Device>> terms_;
  Stages<Device> stages_;
  Stokes<Device> stokes_;
  Field<Real> b_planes_;
  Field<Real> moments_;
  Buffer<double> means_;
  Buffer<MeanFlow> mean_flows_;
};

}  // namespace mzles
