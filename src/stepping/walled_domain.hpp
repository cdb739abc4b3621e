// What a step and a measurement need between walls, where the terms are formed on planes, the
// linear part and the pressure take a solve, and averages are gathered at every step.
#pragma once

#include <algorithm>
#include <optional>

#include "kernels/channel/budgets.hpp"
#include "kernels/channel/measures.hpp"
#include "kernels/channel/scalar.hpp"
#include "kernels/channel/soft_impulse.hpp"
#include "kernels/channel/stage_update.hpp"
#include "kernels/core/splitting.hpp"
#include "kernels/core/step_error.hpp"
#include "src/outputs/channel_sums.hpp"
#include "src/outputs/scalar.hpp"
#include "src/stepping/backup.hpp"
#include "src/stepping/samplers.hpp"
#include "src/stepping/state.hpp"
#include "src/terms/forces.hpp"

namespace mzles {

template <class Device, class Flow>
class WalledDomain {
  using Real = typename Device::Real;
  using AddTerms = AddForces<Flow, Real>;

 public:
  WalledDomain(Device& device, const State<Device>& state, const EngineSpec& spec)
      : device_(&device),
        state_(&state),
        splits_closure_(spec.splits_closure),
        averages_closure_(spec.averages_closure),
        band_(state.u().band),
        mean_size_(MeanSums<double>{nullptr, layers(), device.plane_count()}.device_size()),
        stokes_(device),
        b_planes_(device.plane_field(Flow::components, band_)),
        terms_(device.field(spec.has_forces && !spec.statistics.empty() ? Flow::components : 0,
                            band_, device.geometry().layers)),
        moments_(device.plane_field(moment_count, band_)),
        means_(device.template buffer<double>(device.members() * mean_size_)),
        added_{device.template plane_buffer<Sums<moment_count>>(),
               device.template plane_buffer<Sums<moment_count>>()},
        scalar_means_(device.template buffer<double>(
            has_scalar<Flow> ? device.members() * device.geometry().layers : 0)),
        mean_flows_(device.template buffer<MeanFlow>(device.members())),
        mean_flow_transfer_(device, mean_flows_, device.members()),
        mean_transfer_(device, means_, means_.size()),
        moment_transfer_(device, moments_) {
    if constexpr (has_scalar<Flow>) {
      scalar_transfer_.emplace(device, scalar_means_, scalar_means_.size());
    }
  }

  void lift() { device_->lift(state_->u().view()); }

  void update(const SchemeStage& stage, const StageControl& control, const Tendency<Real>& tendency,
              const AddTerms& forces, const Estimate<Real>& estimate) {
    const StageFields<Real> fields = state_->with(tendency);
    device_->for_each_member(control);
    if (stage.start == 0) {
      if (!splits_closure_) {
        add_to_means(tendency);
      }
      add_to_moments(added_[1]);
    }
    const auto gather = [&]<class Gather>(const Gather& impulse) {
      device_->for_each_layer(band_, fields.u.layers, InTurn<AddTerms, Gather>{forces, impulse});
    };
    if (estimate.frames != nullptr) {
      gather(Estimating<3, Real, GatherImpulse<Real>>{{fields, stage}, estimate});
    } else {
      gather(GatherImpulse<Real>{fields, stage});
    }
    const ImplicitUpdate<Real> implicit{fields, stokes_.solve(), stage};
    device_->team_for_each_column(band_, implicit);
    if constexpr (has_scalar<Flow>) {
      device_->team_for_each_column(band_, ImplicitScalarUpdate<Real>{implicit});
    }
    device_->team_for_each_mean(AddToBatchMoments<Drive<Real>>{
        fields.states,
        splits_closure_ ? added_[0].data() : nullptr,
        stage.start == 0 ? added_[1].data() : nullptr,
        mean_sums(),
        {fields, stokes_.solve(), stage, mean_sums(), state_->cases().data()}});
    if (estimate.frames != nullptr && stage.end == 1) {
      device_->team_for_each_column(
          band_, DiffuseError<Real>{fields.states, stokes_.solve(), estimate.error});
    }
  }

  /// The closure's force first goes through the solve for the pressure and the walls.
  void apply_closure(const SplitControl& control, const Tendency<Real>& tendency,
                     DrainSums* drains) {
    const FieldView<Real> u = state_->u().view();
    if (control.stability.softens) {
      device_->for_each_layer(
          band_, u.layers,
          SoftenImpulse<Real>{control.states, control.fits, control.scalar_fits, tendency.w});
    }
    device_->team_for_each_column(band_, ProjectBetweenWalls<Real>{stokes_.solve(), tendency.w});
    if constexpr (has_scalar<Flow>) {
      device_->team_for_each_column(band_,
                                    ProjectScalarBetweenWalls<Real>{stokes_.solve(), tendency.w});
    }
    device_->vectors().to_planes(tendency.w, b_planes_.view());
    for_each_part<Flow>([&]<class Part>(Part) {
      device_->reduce(
          band_,
          over_planes(DrainTerms<Part::count, Real>{device_->velocity(), b_planes_.view(),
                                                    place_of_value(Part::first), Part::first}),
          drains + Part::field * device_->members());
    });
    device_->for_each_member(control);
    add_to_means(tendency);
    add_to_moments(added_[0]);
    device_->for_each_layer(band_, u.layers, ApplyClosure<Real>{control.states, u, tendency.w});
  }

  void measure(const Tendency<Real>& nonlinear, const AddTerms& forces, ShellSums* shells) {
    const FieldView<Real> w_planes =
        nonlinear.w.components > 0 ? device_->force() : FieldView<Real>{};
    device_->vectors().to_planes(nonlinear.b, b_planes_.view());
    if (nonlinear.w.components > 0) {
      device_->vectors().to_planes(nonlinear.w, w_planes);
    }
    device_->reduce_shells(
        ChannelShellTerms<Real>{device_->planes(), device_->velocity(), b_planes_.view(), w_planes},
        shells);
    if constexpr (has_scalar<Flow>) {  // its output is the only one that has sums between walls
      device_->reduce_shells(
          over_planes(ScalarSumsOnPlane<Real>{state_->cases().data(), nonlinear.scalar_fits,
                                              device_->velocity(), b_planes_.view(), w_planes}),
          shells + device_->members() * device_->geometry().shell_count());
    }
    FieldView<Real> forced;
    if (forces.is_on()) {
      forced = nonlinear.b;  // advection adds nothing to the mean of b
      device_->for_each_layer(band_, forced.layers, forces);
    }
    device_->team_for_each_mean(MeasureMeanFlow<Real>{
        device_->planes(), state_->u().view(), device_->velocity(), nonlinear.w, forced,
        mean_flows_.data(), nonlinear.force, nonlinear.force_fits});
    mean_flow_transfer_.start_download();
  }

  /// After measure().
  void sample(const Tendency<Real>& nonlinear, AddTerms forces, Samplers<Real>& samplers) {
    const FieldView<Real> u = state_->u().view();
    if (terms_.components > 0) {
      const bool is_forced = nonlinear.force.components > 0;
      device_->for_each_layer(band_, u.layers,
                              AddSeries<Real>{is_forced ? nonlinear.force : u, terms_.view(), false,
                                              Real(is_forced ? 1 : 0)});
      if (forces.is_on()) {
        forces.b = terms_.view();
        device_->for_each_layer(band_, u.layers, forces);
      }
    }
    samplers.sample(0, {state_->cases().data(),
                        u,
                        nonlinear.b,
                        nonlinear.w,
                        nonlinear.fits,
                        nonlinear.scalar_fits,
                        {},
                        nonlinear.force,
                        device_->velocity(),
                        terms_.view()});
  }

  MeanFlow finish_measuring(Index member) { return mean_flow_transfer_.finish_download()[member]; }

  void add_to(Backup<Device>& backup) const {
    backup.cover(moments_);
    backup.cover(means_);
    if constexpr (has_scalar<Flow>) {
      backup.cover(scalar_means_);
    }
  }

  void clear_new_members() {
    state_->clear_new_members(moments_);
    device_->for_each_member(ClearNewSums{state_->cases().data(), means_.data(), mean_size_});
    if constexpr (has_scalar<Flow>) {
      device_->for_each_member(
          ClearNewSums{state_->cases().data(), scalar_means_.data(), layers()});
    }
  }

  void upload_sums(Index member, const RunningSums& sums) {
    moment_transfer_.upload(member, sums.fields.at(outputs::ChannelSums::moments));
    mean_transfer_.upload_part(member * mean_size_, mean_size_, [&](double* to) {
      double* own = std::ranges::copy(sums.numbers.at(outputs::ChannelSums::means), to).out;
      std::fill_n(own, own_size, 0.0);
      if (averages_closure_) {
        std::ranges::copy(sums.numbers.at(outputs::ChannelSums::closure_sums), own);
      }
      std::ranges::copy(sums.numbers.at(outputs::ChannelSums::batch_profiles), own + own_size);
    });
    if (scalar_transfer_) {
      scalar_transfer_->upload_part(member * layers(), layers(), [&](double* to) {
        std::ranges::copy(sums.numbers.at(outputs::Scalar::means), to);
      });
    }
  }

  void start_sums_download() {
    if (scalar_transfer_) {
      scalar_transfer_->start_download();
    }
    moment_transfer_.start_download();
    mean_transfer_.start_download();
  }

  RunningSums finish_sums_download(Index member) {
    const double* means = mean_transfer_.finish_download() + member * mean_size_;
    RunningSums sums;
    sums.fields[outputs::ChannelSums::moments] = moment_transfer_.finish_download(member);
    const double* own = means + MeanSums<double>::size(layers());
    sums.numbers[outputs::ChannelSums::batch_profiles].assign(own + own_size, means + mean_size_);
    sums.numbers[outputs::ChannelSums::means].assign(means, own);
    if (averages_closure_) {
      sums.numbers[outputs::ChannelSums::closure_sums].assign(own, own + own_size);
    }
    if (scalar_transfer_) {
      const double* scalar = scalar_transfer_->finish_download() + member * layers();
      sums.numbers[outputs::Scalar::means].assign(scalar, scalar + layers());
    }
    return sums;
  }

 private:
  static constexpr Index own_size = MeanSums<double>::own_size;

  Index layers() const { return device_->geometry().layers; }
  MeanSums<double> mean_sums() const { return {means_.data(), layers(), device_->plane_count()}; }

  template <class Terms>
  OverPlanes<Real, Terms> over_planes(const Terms& terms) const {
    return {device_->planes(), device_->plane_count(), terms};
  }

  void add_to_means(const Tendency<Real>& tendency) {
    const FieldView<Real> u = state_->u().view();
    device_->team_for_each_mean(AddToMeans<Real>{state_->cases().data(), tendency.fits, u,
                                                 tendency.w, mean_sums(), splits_closure_});
    if constexpr (has_scalar<Flow>) {
      device_->team_for_each_mean(AddToScalarMeans<Real>{state_->cases().data(), u, tendency.w,
                                                         scalar_means_.data(), mean_sums(),
                                                         splits_closure_});
    }
  }

  void add_to_moments(const Buffer<Sums<moment_count>>& added) {
    device_->reduce_layers(band_, moments_.layers,
                           AddToMoments<Real>{state_->cases().data(), device_->velocity(),
                                              moments_.view(), splits_closure_ ? 0.5 : 1},
                           added.data());
  }

  Device* device_;
  const State<Device>* state_;
  bool splits_closure_;
  bool averages_closure_;
  Band band_;
  Index mean_size_;
  Stokes<Device> stokes_;
  Field<Real> b_planes_;
  Field<Real> terms_;  // the listed ones and a custom force, for the samplers
  Field<Real> moments_;
  Buffer<double> means_;
  std::array<Buffer<Sums<moment_count>>, 2> added_;  // before an impulse, and in the first stage
  Buffer<double> scalar_means_;
  Buffer<MeanFlow> mean_flows_;
  typename Device::template Transfer<MeanFlow> mean_flow_transfer_;
  typename Device::template Transfer<double> mean_transfer_;
  typename Device::FieldTransfer moment_transfer_;
  std::optional<typename Device::template Transfer<double>> scalar_transfer_;
};

}  // namespace mzles
