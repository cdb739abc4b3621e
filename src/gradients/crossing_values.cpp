#include "src/gradients/crossing_values.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles {

ValueCrossing::ValueCrossing(const Case::Flow& flow, const Placement& placement)
    : geometry_(geometry_of(flow)),
      components_(components_of(flow)),
      points_(mode_count(flow)),
      hardware_(placement.hardware) {}

Index ValueCrossing::members_in(const GivenValues& values) const {
  const auto members = static_cast<Index>(values.size) / (components_ * points_);
  check(values, std::max<Index>(members, 1), "the velocity");
  return members;
}

void ValueCrossing::check(std::size_t size, bool is_on_gpu, Index members,
                          std::string_view name) const {
  if (static_cast<Index>(size) != members * components_ * points_) {
    throw InputError(fmt::format("{} has {} values; give {} field{} of {} x {}", name, size,
                                 members, members == 1 ? "" : "s", components_, points_));
  }
  if (is_on_gpu && hardware_.backend != Backend::cuda) {
    throw InputError(fmt::format(
        "{} is on a GPU, and the stepper on the CPU; copy it to the host, or choose the back end "
        "cuda",
        name));
  }
}

std::vector<double> ValueCrossing::send(const GivenValues& values, GradientEngine& engine,
                                        Register to, std::string_view name) {
  if (values.is_on_gpu) {
    engine.read(to, {const_cast<void*>(values.data), values.is_single, values.stream});
  } else {
    Spectrum spectrum(components_, geometry_);
    for (Index field = 0; field * points_ < static_cast<Index>(values.size); ++field) {
      if (values.is_single) {
        const float* first = static_cast<const float*>(values.data) + field * points_;
        widened_.assign(first, first + points_);
      }
      const auto component = static_cast<int>(field % components_);
      transform().from_grid(values.is_single
                                ? widened_.data()
                                : static_cast<const double*>(values.data) + field * points_,
                            spectrum, component);
      if (component + 1 == components_) {
        engine.upload(to, field / components_, spectrum);
      }
    }
  }
  engine.project(to);
  std::vector<double> squares = engine.squares(to, false);
  if (!std::ranges::all_of(squares, [](double square) { return std::isfinite(square); })) {
    throw InputError(fmt::format("{} holds NaN, infinite or huge values; remove them", name));
  }
  return squares;
}

void ValueCrossing::fetch(GradientEngine& engine, Register from, const ValuesToFill& values) {
  if (values.is_on_gpu) {
    engine.write(from, {values.data, values.is_single, values.stream});
    return;
  }
  engine.start_download(from);
  Spectrum spectrum;
  for (Index field = 0; field * points_ < static_cast<Index>(values.size); ++field) {
    const auto component = static_cast<int>(field % components_);
    if (component == 0) {
      spectrum = engine.finish_download(from, field / components_);
    }
    if (values.is_single) {
      widened_.resize(points_);
      transform().to_grid(spectrum, component, widened_.data());
      std::ranges::transform(widened_, static_cast<float*>(values.data) + field * points_,
                             [](double value) { return static_cast<float>(value); });
    } else {
      transform().to_grid(spectrum, component, static_cast<double*>(values.data) + field * points_);
    }
  }
}

GridTransform& ValueCrossing::transform() {
  if (!transform_) {
    transform_ = std::make_unique<GridTransform>(geometry_, hardware_.threads);
  }
  return *transform_;
}

}  // namespace mzles
