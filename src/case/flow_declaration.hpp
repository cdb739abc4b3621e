// What a flow tells the rest of the program: its axes, its fields, its bilinear term and its
// starts.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/case/dimension.hpp"

namespace mzles {

struct LinearOperator;

/// What holds for a field at the two ends of y. All other axes are periodic.
enum class Boundary : std::uint8_t { periodic, no_slip, none };

/// A part of the state that is stepped.
struct FieldDeclaration {
  std::string_view name;
  int components = 0;
  /// Of flow.viscosity; null for a field that has no linear part.
  LinearOperator (*linear)(double viscosity) = nullptr;
  Boundary boundary = Boundary::periodic;
  Dimension dimension = {.speed = 1};
};

inline int components_in(const std::vector<FieldDeclaration>& fields) {
  int components = 0;
  for (const FieldDeclaration& field : fields) {
    components += field.components;
  }
  return components;
}

struct FlowDeclaration {
  std::string_view name;
  /// The flow whose kernels form B: this one, unless the list of flows marks it as shared.
  std::string_view bilinear;
  int axes = 0;
  /// The velocity is first.
  std::vector<FieldDeclaration> fields;
  /// The values of initial.type.
  std::vector<std::string> starts;
  /// The default of time.scheme, which also gives a multistep scheme its first steps.
  std::string_view scheme = "rk4";
  /// The default of time.tolerance. With none, time.cfl sets the step.
  std::optional<double> tolerance = 1e-3;
  bool needs_viscosity = false;
  bool has_shocks = false;
  bool has_re_lambda = false;
  /// Its entry in the list of flows must then end in :scalar.
  bool takes_scalar = false;
};

/// In the order of their list in src/flows.
const std::vector<FlowDeclaration>& declared_flows();

}  // namespace mzles
