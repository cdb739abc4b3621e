#include "src/stepping/scaled_engine.hpp"

#include <algorithm>

#include "src/case/closure_keys.hpp"
#include "src/closures/host_closure.hpp"
#include "src/stepping/conversion.hpp"

namespace mzles {
namespace {

class ScaledStage final : public DeviceStage {
 public:
  ScaledStage(DeviceStage& stage, const Conversion& to_case) : stage_(&stage), to_case_(to_case) {}

  CaseState state() override { return to_case_(stage_->state()); }

  void velocity(Spectrum& to) override {
    stage_->velocity(to);
    to = to_case_(FieldName::state, std::move(to));
  }

  ClosureFit plql(Spectrum& to) override {
    ClosureFit fit = stage_->plql(to);
    to = rescaled(std::move(to), to_case_.units.of({1, -2}));
    fit.stiffness *= to_case_.units.of({0, -2});
    fit.likely_stiffness *= to_case_.units.of({0, -2});
    return fit;
  }

 private:
  DeviceStage* stage_;
  Conversion to_case_;
};

class ScaledClosure final : public HostClosure {
 public:
  ScaledClosure(std::shared_ptr<HostClosure> closure, const Conversion& to_case)
      : closure_(std::move(closure)), to_case_(&to_case) {}

  Force force_at(DeviceStage& stage) override {
    if (to_case_->units.are_the_cases()) {
      return closure_->force_at(stage);
    }
    Conversion to_case = *to_case_;
    to_case.closure = {};  // its own c is 1, whichever closure the case has
    ScaledStage scaled(stage, to_case);
    const Force force = closure_->force_at(scaled);
    term_ = to_case.inverse()(FieldName::w, *force.term);
    return {&term_, to_case.inverse()(force.fit)};
  }

 private:
  std::shared_ptr<HostClosure> closure_;
  const Conversion* to_case_;
  Spectrum term_;
};

class ScaledEngine final : public Engine {
 public:
  ScaledEngine(EngineSpec spec, const EngineMaker& make)
      : fields_(spec.fields),
        terms_(spec.terms),
        summed_outputs_(spec.summed_outputs),
        sampled_outputs_(spec.sampled_outputs),
        converted_(static_cast<std::size_t>(spec.members)) {
    const Units units{Units::length_of(spec.geometry)};
    const ClosureDeclaration& closure = closure_named(spec.closure.type);
    to_case_.assign(spec.members, {units, closure.dimensions, fields_, terms_, summed_outputs_,
                                   sampled_outputs_});
    spec.geometry = units.applied_to(spec.geometry);
    for (TermSettings& term : spec.terms) {
      for (Quantity& shared :
           term.shared) {  // the speed differs in a batch, so these have lengths alone
        shared.value /= units.of(shared.dimension);
      }
    }
    for (std::shared_ptr<HostClosure>* host : {&spec.closure.host, &spec.host_force}) {
      if (*host) {
        *host = std::make_shared<ScaledClosure>(*host, to_case_[0]);
      }
    }
    inner_ = make(spec);
  }

  void expect_speed(Index member, double speed) override {
    to_case_[member].units.speed = Units::near(speed);
  }

  void upload(FieldName name, Index member, const Spectrum& spectrum) override {
    if (to_case_[member].units.are_the_cases()) {
      inner_->upload(name, member, spectrum);  // without a copy
    } else {
      inner_->upload(name, member, to_case_[member].inverse()(name, spectrum));
    }
  }

  void set_states(const std::vector<CaseState>& states) override {
    std::ranges::transform(
        to_case_, states, converted_.begin(),
        [](const Conversion& to_case, const CaseState& state) { return to_case.inverse()(state); });
    inner_->set_states(converted_);
  }

  void poll(std::vector<CaseState>& states) override {
    inner_->poll(states);
    for (std::size_t member = 0; member < states.size(); ++member) {
      if (!to_case_[member].units.are_the_cases()) {
        states[member] = to_case_[member](states[member]);
      }
    }
  }

  Measurement finish_measuring(Index member) override {
    return to_case_[member](inner_->finish_measuring(member));
  }
  Spectrum finish_download(FieldName name, Index member) override {
    return to_case_[member](name, inner_->finish_download(name, member));
  }
  std::vector<Spectrum> finish_subgrid_download(Index member) override {
    std::vector<Spectrum> terms = inner_->finish_subgrid_download(member);
    for (Spectrum& term : terms) {
      term = to_case_[member](FieldName::b, std::move(term));
    }
    return terms;
  }
  void upload_sums(Index member, const RunningSums& sums) override {
    inner_->upload_sums(member, to_case_[member].inverse()(sums));
  }
  RunningSums finish_sums_download(Index member) override {
    return to_case_[member](inner_->finish_sums_download(member));
  }

  std::size_t bytes() override { return inner_->bytes(); }
  void allocate() override { inner_->allocate(); }
  const RankShare& share() const override { return inner_->share(); }
  void clear_new_members() override { inner_->clear_new_members(); }
  void step(bool is_multistep) override { inner_->step(is_multistep); }
  void reject_step() override { inner_->reject_step(); }
  void finish_split() override { inner_->finish_split(); }
  bool uses_cufft() const override { return inner_->uses_cufft(); }
  double step_traffic() const override { return inner_->step_traffic(); }
  void spare_a_core(bool spares) override { inner_->spare_a_core(spares); }
  Index steps_between_polls() const override { return inner_->steps_between_polls(); }
  void evaluate() override { inner_->evaluate(); }
  void start_measuring() override { inner_->start_measuring(); }
  void start_download(FieldName name) override { inner_->start_download(name); }
  void start_subgrid_download() override { inner_->start_subgrid_download(); }
  void start_sums_download() override { inner_->start_sums_download(); }

 private:
  std::vector<FieldDeclaration> fields_;
  std::vector<TermSettings> terms_;
  std::vector<SummedOutput> summed_outputs_;
  std::vector<SampledOutput> sampled_outputs_;
  std::vector<CaseState> converted_;
  std::vector<Conversion> to_case_;
  std::unique_ptr<Engine> inner_;
};

}  // namespace

std::unique_ptr<Engine> in_own_units(EngineSpec spec, const EngineMaker& make) {
  return std::make_unique<ScaledEngine>(std::move(spec), make);
}

}  // namespace mzles
