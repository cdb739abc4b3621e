#include "src/case/scalar.hpp"

#include <spdlog/fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "src/case/flow.hpp"

namespace mzles {
namespace {

double length_of(const std::vector<double>& vector) {
  return std::sqrt(std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0));
}

}  // namespace

int advected_components(const Case& spec) {
  return components_of(spec.flow) + (has_scalar_field(spec) ? 1 : 0);
}

std::array<double, 2> scalar_at_walls(const Case::Scalar& scalar) {
  return scalar.walls.size() == 2 ? std::array{scalar.walls[0], scalar.walls[1]}
                                  : std::array{0.0, 0.0};
}

TermEffect effect_of_scalar(const Case::Scalar& scalar) {
  const auto [lower, upper] = scalar_at_walls(scalar);
  const double buoyancy = length_of(scalar.buoyancy);
  const double gradient = length_of(scalar.gradient);
  const auto along_y = [](const std::vector<double>& vector) {
    return vector.size() > 1 && vector[1] != 0;
  };
  return {.frequency = std::sqrt(buoyancy * (gradient + std::abs(upper - lower) / 2)),
          .couples_modes = buoyancy > 0   ? "scalar.buoyancy"
                           : gradient > 0 ? "scalar.gradient"
                                          : "",
          .changes_mean_flow = buoyancy > 0,
          .breaks_mirror = lower != upper || along_y(scalar.buoyancy) || along_y(scalar.gradient)};
}

void check_scalar(Case& spec, KeyChecks& checks) {
  const Case::Scalar& scalar = spec.scalar;
  if (spec.kernel.field == "velocity") {
    spec.kernel.field.reset();
  }
  if (!has_scalar_field(spec)) {
    checks.require(scalar.gradient.empty() && scalar.buoyancy.empty() && !scalar.source &&
                       scalar.walls.empty() && !scalar.path && !scalar.variance &&
                       spec.kernel.field != "scalar",
                   "scalar.diffusivity", "is missing; add it under [scalar] to turn the scalar on");
    return;
  }
  if (!checks.is_sound("flow.type")) {
    return;
  }
  const FlowDeclaration& flow = declaration_of(spec.flow);
  checks.require(
      flow.takes_scalar, "scalar.diffusivity",
      fmt::format("needs an incompressible flow to carry the scalar; remove [scalar] for \"{}\"",
                  flow.name));
  if (has_walls(spec.flow)) {
    checks.positive("scalar.diffusivity", scalar.diffusivity);
  }
  const auto check_vector = [&](std::string_view key, const std::vector<double>& values, int size,
                                std::string_view meaning) {
    checks.require(
        values.empty() || (std::ssize(values) == size && std::isfinite(length_of(values))), key,
        fmt::format("takes {} finite numbers, {}, not [{}]", size, meaning,
                    fmt::join(values, ", ")));
  };
  check_vector("scalar.gradient", scalar.gradient, flow.axes, "one for each axis");
  check_vector("scalar.buoyancy", scalar.buoyancy, flow.axes, "one for each axis");
  check_vector("scalar.walls", scalar.walls, 2, "for the lower and the upper wall");
  checks.require(std::isfinite(scalar.source.value_or(0)), "scalar.source",
                 "must be a finite number");
}

}  // namespace mzles
