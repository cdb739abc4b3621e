// The forces that stir a periodic flow. kernels/periodic/forcing.hpp has their formulas.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "kernels/periodic/random_kick.hpp"
#include "src/flows/flows.hpp"
#include "src/terms/term_model.hpp"

namespace mzles {

struct Forcing {
  static constexpr std::string_view name = "forcing";

  static TermDeclaration declaration() {
    using enum MayDiffer;
    constexpr auto periodic = KeyFlows::periodic;
    constexpr Key::Names strength{"forcing.power", "forcing.amplitude"};
    constexpr Dimension wavenumber{.speed = -1, .time = -1};
    return {
        .name = name,
        .keys = {{.key = {.name = "forcing.type",
                          .choices = {"power", "linear", "kolmogorov", "random"},
                          .flows = periodic,
                          .may_differ = on_resume},
                  .needs = strength},
                 {.key = {.name = "forcing.power",
                          .limit = at_least(0),
                          .flows = periodic,
                          .may_differ = anywhere},
                  .dimension = {.speed = 2, .time = -1}},
                 {.key = {.name = "forcing.amplitude",
                          .limit = at_least(0),
                          .flows = periodic,
                          .may_differ = anywhere},
                  .dimension = {.time = -1}},
                 {.key = {.name = "forcing.wavenumber", .limit = above(0), .may_differ = on_resume},
                  .dimension = wavenumber,
                  .needs = strength},
                 {.key = {.name = "forcing.lowest_wavenumber",
                          .limit = at_least(0),
                          .may_differ = on_resume},
                  .dimension = wavenumber,
                  .needs = strength},
                 {.key = {.name = "forcing.seed", .limit = at_least(0), .may_differ = anywhere},
                  .needs = strength,
                  .is_whole = true}},
        .effect = effect,
        .amend = [](TermSettings& term) {
          if (stirring_of(term).kind == ForcingKind::kolmogorov) {
            term.numbers.at(0).dimension.speed = 1;
          }
        }};
  }

  static Stirring stirring_of(const TermSettings& term) {
    const auto kind = static_cast<ForcingKind>(static_cast<int>(term["forcing.type"]));
    const double highest = term["forcing.wavenumber"];
    return {kind, kind == ForcingKind::kolmogorov ? highest : term["forcing.lowest_wavenumber"],
            highest, term.first};
  }

  /// Of the kind `none` if it is not among them.
  static Stirring stirring_in(std::span<const TermSettings> terms) {
    const auto found = std::ranges::find_if(
        terms, [](const TermSettings& term) { return term.declared->name == name; });
    return found != terms.end() ? stirring_of(*found) : Stirring{};
  }

  /// A flow at rest has no time scale but the force's.
  static TermEffect effect(const TermSettings& term) {
    const double power = term["forcing.power"];
    const double amplitude = term["forcing.amplitude"];
    const double k = term["forcing.wavenumber"];
    switch (stirring_of(term).kind) {
      case ForcingKind::linear:
        return {.frequency = amplitude,
                .growth = amplitude,
                .couples_modes = "forcing.type",
                .has_gradient = true};
      case ForcingKind::kolmogorov:
        return {.frequency = std::sqrt(amplitude * k),
                .push = amplitude / std::numbers::sqrt2,
                .speed = std::sqrt(amplitude / k),
                .has_gradient = true};
      case ForcingKind::random:
        return {.frequency = std::cbrt(power * k * k), .power = power, .is_random = true};
      default:
        return {.power = power, .has_gradient = true};
    }
  }

  /// It has few modes, or needs a sum or a mode's mirror image, and so is no part of the update.
  template <class Device, class Flow>
    requires(!is_walled<Flow>)
  class Model : public TermModel<Device> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, const TermSettings& settings)
        : device_(&device),
          stirring_(stirring_of(settings)),
          band_(stirring_.band(device.geometry())),
          freedoms_(stirring_.kind == ForcingKind::random
                        ? stirring_.count(device.geometry()) * std::max(Flow::velocities - 1, 1)
                        : 0),
          squares_(device.template buffer<Sums<1>>(device.members())),
          factors_(device.template buffer<double>(device.members())) {}

    void add_to(Tendency<Real>& tendency, const FieldView<Real>& u, const CaseState* states,
                bool /*begins_step*/) override {
      if (stirring_.kind == ForcingKind::random) {
        return;
      }
      const ForceShape<Flow, Real> shape{u, stirring_};
      if (stirring_.kind == ForcingKind::power) {
        device_->reduce(band_, ForcedSquare<decltype(shape)>{shape}, squares_.data());
        tendency.gains = factors_.data();
      }
      device_->for_each_member_then_mode(
          SetForcingFactor{states, stirring_, squares_.data(), factors_.data(), tendency.rates},
          band_, AddForce<Flow, Real>{shape, factors_.data(), tendency.b});
    }

    void end_step(const FieldView<Real>& u, CaseState* states) override {
      if (freedoms_ > 0) {
        device_->for_each_member_then_mode(
            CountKick{states, stirring_}, band_,
            RandomKick<Flow, Real>{states, u, stirring_, static_cast<double>(freedoms_)});
      }
    }

   private:
    Device* device_;
    Stirring stirring_;
    Band band_;
    Index freedoms_;
    Buffer<Sums<1>> squares_;
    Buffer<double> factors_;
  };
};

}  // namespace mzles
