// The gradient engine, for any periodic flow, back end and precision. It tapes each part of the
// steps that it watches. A tangent uses the part at once, and an adjoint when the tape is unwound.
#pragma once

#include <vector>

#include "kernels/core/backup.hpp"
#include "src/gradients/part_derivatives.hpp"

namespace mzles {

template <class Device, class Flow>
class DeviceGradients final : public GradientEngine, StepWatcher<typename Device::Real> {
  using Real = typename Device::Real;
  using View = FieldView<Real>;
  using Derivatives = PartDerivatives<Device, Flow>;
  using NumberTransfer = typename Device::template Transfer<Sums<1>>;

 public:
  DeviceGradients(const typename Device::Context& context, WatchedStepper<Real>& stepper,
                  const EngineSpec& spec, const GradientSpec& wanted)
      : device_(context),
        stepper_(&stepper),
        state_(stepper.registers()),
        algebra_(device_),
        derivatives_(device_, spec, wanted),
        force_(like(state_.u, wanted.has_force)),
        changes_{like_state(wanted.has_tangent || wanted.has_adjoint),
                 like(force_, wanted.parts > 0), algebra_.numbers(), algebra_.numbers()},
        squares_(algebra_.numbers()),
        viscosity_transfer_(device_, changes_.viscosity.buffer, device_.members()),
        constant_transfer_(device_, changes_.constant.buffer, device_.members()),
        square_transfer_(device_, squares_.buffer, device_.members()),
        transfers_{{{device_, state_.u},
                    {device_, force_},
                    {device_, changes_.state.u.whole},
                    {device_, changes_.force}}} {
    plan_tape(wanted);
    plan_checkpoints(wanted.checkpoints);
    if (wanted.takes_gpu_values) {
      points_ = std::make_unique<typename Device::Points>(device_, Flow::components);
    }
  }

  void upload(Register name, Index member, const Spectrum& spectrum) override {
    transfer_of(name).upload(member, spectrum);
  }
  void start_download(Register name) override { transfer_of(name).start_download(); }
  Spectrum finish_download(Register name, Index member) override {
    return transfer_of(name).finish_download(member);
  }
  void read(Register name, const GpuValues& from) override { points_->read(from, view_of(name)); }
  void write(Register name, const GpuValues& to) override { points_->write(view_of(name), to); }

  void clear(Register name) override { algebra_.clear(view_of(name)); }

  void project(Register name) override {
    device_.for_each_mode(state_.u.band, ProjectField<Flow, Real>{view_of(name)});
  }

  std::vector<double> squares(Register name, bool of_forced_modes) override {
    algebra_.set_inner(
        squares_, view_of(name), view_of(name),
        of_forced_modes ? derivatives_.terms().forced_modes() : Weight{state_.u.band});
    return downloaded(square_transfer_);
  }

  void start(bool has_force, bool by_viscosity) override {
    changes_.has_force = has_force;
    changes_.by_viscosity = by_viscosity;
    algebra_.clear(state_.samples.view());
  }

  void start_changes(const std::vector<KeyChanges>& keys) override {
    algebra_.clear(changes_.state.samples.view());
    const auto send = [&](NumberTransfer& transfer, double KeyChanges::* key) {
      transfer.upload_part(0, device_.members(), [&](Sums<1>* to) {
        std::ranges::transform(keys, to,
                               [key](const KeyChanges& own) { return Sums<1>{own.*key}; });
      });
    };
    send(viscosity_transfer_, &KeyChanges::viscosity);
    send(constant_transfer_, &KeyChanges::constant);
  }

  std::vector<KeyChanges> key_changes() override {
    std::vector<KeyChanges> keys(device_.members());
    std::ranges::transform(downloaded(viscosity_transfer_), downloaded(constant_transfer_),
                           keys.begin(), [](double a, double b) { return KeyChanges{a, b}; });
    return keys;
  }

  void follow(Following following) override {
    following_ = following;
    taped_.clear();
    used_w_ = 0;
    stepper_->set_watcher(following != Following::nothing || changes_.has_force ? this : nullptr);
  }

  void unwind() override {
    for (; !taped_.empty(); taped_.pop_back()) {
      derivatives_.pull(taped_.back(), cases(), changes_);
    }
  }

  void save(Index checkpoint) override {
    const Saved& saved = checkpoints_.at(checkpoint);
    copy(state_.u.view(), saved.u.view());
    copy(state_.samples.view(), saved.samples.view());
    device_.for_each_member(CopyState{cases(), saved.cases.data()});
  }

  void restore(Index checkpoint) override {
    const Saved& saved = checkpoints_.at(checkpoint);
    copy(saved.u.view(), state_.u.view());
    copy(saved.samples.view(), state_.samples.view());
    device_.for_each_member(CopyState{saved.cases.data(), cases()});
  }

  void form_term(FieldName term) override {
    const Tendency<Real> nonlinear = stepper_->nonlinear();
    copy(term == FieldName::b ? nonlinear.b : nonlinear.w, changes_.state.u.view());
  }

  void pull_term(FieldName term) override {
    const View to = changes_.state.u.view();
    const View a = derivatives_.room();
    algebra_.set(a, 1, to);
    algebra_.clear(to);
    if (term == FieldName::b) {
      derivatives_.terms().pull_b(state_.u.view(), a, to);
    } else {
      derivatives_.terms().pull_w(state_.u.view(), a, 1, false, to);
    }
  }

 private:
  struct Saved {
    FieldSlot<Real> u;
    FieldSlot<Real> samples;
    BufferPart<CaseState> cases;
  };

  void before_update(const StepPart& part, const Tendency<Real>& nonlinear) override {
    if (following_ != Following::nothing) {
      TapedPart<Real>& taped = taped_.emplace_back(blank_parts_.at(taped_.size()));
      taped.part = part;
      taped.has_closure = nonlinear.w.components > 0;
      copy(state_.u.view(), taped.u.view());
      if (taped.has_closure) {
        taped.w = w_rooms_.at(used_w_);
        taped.test_b = test_b_rooms_.at(used_w_++);
        copy(nonlinear.w, taped.w.view());
        algebra_.set(taped.test_b.view(), 1, nonlinear.b, derivatives_.terms().test_filter());
      }
    }
    if (changes_.has_force && !part.is_split) {
      algebra_.add(nonlinear.b, 1, force_.view());
    }
  }

  void after_update(const ClosureFit* fits, const DrainSums* drains) override {
    if (following_ == Following::nothing) {
      return;
    }
    const TapedPart<Real>& taped = taped_.back();
    device_.for_each_member(TakeNotes{cases(), fits, drains, taped.notes.data()});
    if (changes_.by_viscosity) {
      const StageRegisters<Real> now{{state_.u}, {state_.q}, {state_.samples}};
      taped.for_each_decayed([&](auto name, double /*length*/) {
        copy((now.*name).view(), (taped.after.*name).view());
      });
    }
    if (following_ == Following::tangent) {
      derivatives_.push(taped, cases(), changes_);
      follow(following_);
    }
  }

  void plan_tape(const GradientSpec& wanted) {
    const Index count = wanted.parts;
    const auto u = pool_like(state_.u, count);
    const auto u_after = pool_like(state_.u, count, wanted.tapes_for_viscosity);
    const auto q_after = pool_like(state_.q, count, wanted.tapes_for_viscosity);
    const auto samples_after = pool_like(state_.samples, count, wanted.tapes_for_viscosity);
    const auto notes = device_.template buffer<PartNotes>(count * device_.members());
    blank_parts_.resize(count);
    for (Index i = 0; i < count; ++i) {
      blank_parts_[i].u = u[i];
      blank_parts_[i].after = {u_after[i], q_after[i], samples_after[i]};
      blank_parts_[i].notes = {notes, i, count};
    }
    w_rooms_ = pool_like(state_.u, wanted.closure_parts);
    test_b_rooms_ = field_pool(device_, wanted.closure_parts,
                               wanted.form == ClosureForm::germano ? Flow::components : 0,
                               derivatives_.terms().test_filter().band);
  }

  void plan_checkpoints(Index count) {
    const auto u = pool_like(state_.u, count);
    const auto samples = pool_like(state_.samples, count);
    const auto states = device_.template buffer<CaseState>(count * device_.members());
    checkpoints_.resize(count);
    for (Index i = 0; i < count; ++i) {
      checkpoints_[i] = {u[i], samples[i], {states, i, count}};
    }
  }

  std::vector<FieldSlot<Real>> pool_like(const Field<Real>& field, Index count,
                                         bool is_needed = true) {
    return field_pool(device_, count, is_needed ? field.components : 0, field.band);
  }

  Field<Real> like(const Field<Real>& field, bool is_needed = true) {
    return device_.field(is_needed ? field.components : 0, field.band);
  }

  StageRegisters<Real> like_state(bool is_needed) {
    return {{like(state_.u, is_needed)},
            {like(state_.q, is_needed)},
            {like(state_.samples, is_needed)}};
  }

  void copy(const View& from, const View& to) {
    if (from.components > 0) {
      device_.for_each_mode(from.band, CopyField<Real>{from, to});
    }
  }

  CaseState* cases() const { return state_.cases.data(); }

  View view_of(Register name) const {
    return std::array{&state_.u, &force_, &changes_.state.u.whole,
                      &changes_.force}[static_cast<std::size_t>(name)]
        ->view();
  }

  typename Device::FieldTransfer& transfer_of(Register name) {
    return transfers_[static_cast<std::size_t>(name)];
  }

  std::vector<double> downloaded(NumberTransfer& transfer) const {
    transfer.start_download();
    const auto* first = reinterpret_cast<const double*>(transfer.finish_download());
    return {first, first + device_.members()};
  }

  Device device_;
  WatchedStepper<Real>* stepper_;
  typename WatchedStepper<Real>::Registers state_;
  FieldAlgebra<Device> algebra_;
  Derivatives derivatives_;
  Field<Real> force_;
  typename Derivatives::Changes changes_;
  Numbers squares_;
  NumberTransfer viscosity_transfer_;
  NumberTransfer constant_transfer_;
  NumberTransfer square_transfer_;
  std::array<typename Device::FieldTransfer, 4> transfers_;
  std::unique_ptr<typename Device::Points> points_;
  std::vector<Saved> checkpoints_;

  Following following_ = Following::nothing;
  std::vector<TapedPart<Real>> blank_parts_;
  std::vector<FieldSlot<Real>> w_rooms_;
  std::vector<FieldSlot<Real>> test_b_rooms_;
  std::vector<TapedPart<Real>> taped_;
  std::size_t used_w_ = 0;
};

}  // namespace mzles
