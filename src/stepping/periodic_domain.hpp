// What a step and a measurement need in a periodic flow, whose linear part is exact mode by mode.
#pragma once

#include <deque>

#include "generated/outputs.hpp"
#include "kernels/core/splitting.hpp"
#include "kernels/core/step_error.hpp"
#include "kernels/periodic/stage_update.hpp"
#include "kernels/periodic/stray_parts.hpp"
#include "src/closures/exact_subgrid.hpp"
#include "src/stepping/backup.hpp"
#include "src/stepping/samplers.hpp"
#include "src/stepping/state.hpp"
#include "src/terms/forces.hpp"

namespace mzles {

/// An output's terms under a sharp filter, in the room of the common ones.
template <class Own>
struct FilteredTerms {
  Own terms;
  Band band;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto own = terms(mode);
    static_assert(std::tuple_size_v<decltype(own)> <= shell::count);
    std::array<typename Mode::Value, shell::count> all{};
    for (std::size_t i = 0; i < own.size(); ++i) {
      all[i] = mode.inside(band) * own[i];
    }
    return all;
  }
};

template <class Device, class Flow>
class PeriodicDomain {
  using Real = typename Device::Real;
  using AddTerms = AddForces<Flow, Real>;

 public:
  PeriodicDomain(Device& device, const State<Device>& state, const EngineSpec& spec)
      : device_(&device),
        state_(&state),
        summed_(spec.summed_outputs),
        stirring_(Forcing::stirring_in(spec.terms)) {
    for (const Index modes : spec.filtered_modes) {
      coarse_.emplace_back(device, device.geometry().coarsened(modes).resolved());
    }
  }

  const std::deque<ExactSubgrid<Device, Flow>>& filtered() const { return coarse_; }

  /// The terms take the modes as they are.
  void lift() {}

  void update(const SchemeStage& stage, const StageControl& control, const Tendency<Real>& tendency,
              const AddTerms& forces, const Estimate<Real>& estimate) {
    const StageFields<Real> fields = state_->with(tendency);
    using RungeKutta = RungeKuttaUpdate<Flow::velocities, Real>;
    const auto apply = [&]<class Update>(const Update& update) {
      device_->for_each_member_then_mode(control, fields.u.band,
                                         InTurn<AddTerms, Update>{forces, update});
    };
    if (stage.is_multistep) {
      apply(AdamsBashforthUpdate<Flow::velocities, Real>{fields});
    } else if (estimate.frames != nullptr) {
      if constexpr (!Flow::is_line) {
        device_->for_each_mode(fields.u.band,
                               AdvectStrayParts<Flow, Real>{estimate.frames, fields.u, fields.b});
      }
      apply(Estimating<Flow::velocities, Real, RungeKutta>{{fields, stage}, estimate});
    } else {
      apply(RungeKutta{fields, stage});
    }
  }

  void apply_closure(const SplitControl& control, const Tendency<Real>& tendency,
                     DrainSums* drains) {
    const FieldView<Real> u = state_->u().view();
    for_each_part<Flow>([&]<class Part>(Part) {
      device_->reduce(u.band,
                      DrainTerms<Part::count, Real>{u, tendency.w, Part::first, Part::first},
                      drains + Part::field * device_->members());
    });
    device_->for_each_member_then_mode(control, u.band,
                                       ApplyClosure<Real>{control.states, u, tendency.w});
  }

  /// `shells` gets the sums of the field itself, then of each filtered one, and then likewise for
  /// each summed output: [output][level][member][shell].
  void measure(const Tendency<Real>& nonlinear, const AddTerms& /*forces*/, ShellSums* shells) {
    const FieldView<Real> u = state_->u().view();
    device_->reduce_shells(ShellTerms<Real>{Flow::velocities, u, nonlinear.b, nonlinear.w}, shells);
    const auto sum_next = [&](const auto& terms) {
      shells += device_->members() * device_->geometry().shell_count();
      device_->reduce_shells(terms, shells);
    };
    for (ExactSubgrid<Device, Flow>& level : coarse_) {
      sum_next(level.form(u, nonlinear));
    }
    for (const SummedOutput& summed : summed_) {
      outputs::List::with(summed.name, [&]<class Output>(Output) {
        if constexpr (has_terms<Output, Flow>) {
          using Own = typename Output::template Terms<Flow, Real>;
          for (std::size_t level = 0; level <= coarse_.size(); ++level) {
            const OutputFields<Real> fields = fields_at(level, nonlinear);
            sum_next(FilteredTerms<Own>{{fields}, fields.b.band});
          }
        } else {
          throw std::invalid_argument("this flow has no terms for " + std::string(summed.name));
        }
      });
    }
  }

  /// After measure().
  void sample(const Tendency<Real>& nonlinear, const AddTerms& /*forces*/,
              Samplers<Real>& samplers) {
    for (std::size_t level = 0; level <= coarse_.size(); ++level) {
      samplers.sample(level, fields_at(level, nonlinear));
    }
  }

  /// It has no mean flow to measure, and keeps no running sums.
  MeanFlow finish_measuring(Index /*member*/) { return {}; }
  void add_to(Backup<Device>& /*backup*/) const {}
  void clear_new_members() {}
  void upload_sums(Index /*member*/, const RunningSums& /*sums*/) {}
  void start_sums_download() {}
  RunningSums finish_sums_download(Index /*member*/) { return {}; }

 private:
  OutputFields<Real> fields_at(std::size_t level, const Tendency<Real>& nonlinear) const {
    OutputFields<Real> fields{
        state_->cases().data(), state_->u().view(),    nonlinear.b, nonlinear.w,
        nonlinear.fits,         nonlinear.scalar_fits, stirring_,   nonlinear.force};
    if (level > 0) {
      fields.b = coarse_[level - 1].b();
      fields.w = coarse_[level - 1].subgrid();
      fields.fits = fields.scalar_fits = nullptr;
    }
    return fields;
  }

  Device* device_;
  const State<Device>* state_;
  std::vector<SummedOutput> summed_;
  Stirring stirring_;
  std::deque<ExactSubgrid<Device, Flow>> coarse_;
};

}  // namespace mzles
