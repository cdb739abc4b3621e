// The second test filter of a channel's dynamic tau, which measures the exponent.
#pragma once

#include <optional>
#include <string>

#include "kernels/channel/exponent.hpp"
#include "src/closures/germano.hpp"
#include "src/closures/test_level.hpp"

namespace mzles {

/// None if the exponent is given, or if along some axis the filter would keep no wave or no fewer
/// than the first.
inline std::optional<Band> second_band_of(const Geometry& geometry,
                                          const ClosureSettings& settings) {
  const Band all = geometry.resolved();
  const Band first = test_band_of(geometry, settings);
  const Band second = Band::of(geometry.modes, std::pow(settings.number("test_ratio"), 2));
  const auto fits = [&](Index Band::* axis) {
    return all.*axis == 0 || (0 < second.*axis && second.*axis < first.*axis);
  };
  const bool exists =
      measures_exponent(settings) && all != Band{} && fits(&Band::x) && fits(&Band::z);
  return exists ? std::optional(second) : std::nullopt;
}

inline std::string second_level_caveat(const ClosureSettings& settings, const Geometry& geometry) {
  if (!measures_exponent(settings)) {
    return "";
  }
  if (second_band_of(geometry, settings)) {
    return settings.is_word("mean_stress")
               ? "on coarse grids a dynamic closure.exponent and an attached closure.mean_stress "
                 "each lower the mean velocity, and together they overdo it; keep one"
               : "";
  }
  return "the grid has no room for the second test filter that measures closure.exponent, so that "
         "stays at 2; at a closure.test_ratio of 2, flow.modes must be 9 or more in x and z";
}

constexpr std::array<Dimension, 8> second_level_dimensions() {
  constexpr Dimension power{.speed = 2, .time = -1};
  constexpr Dimension leak{.speed = 2, .time = -2};
  return {power, leak, leak, power, leak, leak};
}

template <class Device>
class SecondLevel {
  using Real = typename Device::Real;

 public:
  SecondLevel(Device& device, const ClosureSettings& settings, const Band& band)
      : device_(&device),
        band_(band),
        level_(device, settings, band),
        plane_sums_(device.template plane_buffer<Sums<2>>()),
        leaks_(device.template buffer<Sums<1>>(device.members())) {}

  /// In each evaluation, while b and w are on the planes.
  void sum_terms(const StorePlanePlql<Real>& plql) {
    device_->reduce_layers(plql.test.band, device_->plane_count(),
                           SecondLevelTerms<Real>{plql, band_}, plane_sums_.data());
  }

  /// Once a step. The velocity of the last evaluation is still on the planes.
  template <std::size_t Fields>
  void remember(CaseState* states, const ClosureFit* fits, const PlqlSums* first_sums,
                const Sums<Fields>* first_leaks) {
    level_.sum_leak({}, leaks_.data());
    device_->team_for_each_mean(RememberTestLevels<Real, Fields>{
        states, fits, device_->velocity(), device_->means(), first_sums, first_leaks,
        plane_sums_.data(), leaks_.data()});
  }

 private:
  Device* device_;
  Band band_;
  TestLevel<Device, Channel> level_;
  Buffer<Sums<2>> plane_sums_;
  Buffer<Sums<1>> leaks_;
};

}  // namespace mzles
