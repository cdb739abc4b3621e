// Between the caller's values and the registers of a gradient engine.
#pragma once

#include <string_view>

#include "mzles/stepper.hpp"
#include "src/fields/grid_transform.hpp"
#include "src/stepping/gradient_engine.hpp"

namespace mzles {

class ValueCrossing {
 public:
  ValueCrossing(const Case::Flow& flow, const Placement& placement);

  /// Of one component.
  Index points() const { return points_; }

  /// Throws an InputError unless they are a whole number of fields.
  Index members_in(const GivenValues& values) const;

  /// Throws an InputError unless they are so many fields, in a place that the device can reach.
  template <class Void>
  void check(const ValuesView<Void>& values, Index members, std::string_view name) const {
    check(values.size, values.is_on_gpu, members, name);
  }

  /// Cuts and projects them, and gives each member's mean square. Throws an InputError for values
  /// that are not finite.
  std::vector<double> send(const GivenValues& values, GradientEngine& engine, Register to,
                           std::string_view name);

  void fetch(GradientEngine& engine, Register from, const ValuesToFill& values);

 private:
  void check(std::size_t size, bool is_on_gpu, Index members, std::string_view name) const;
  /// Not before the device is known to hold the fields.
  GridTransform& transform();

  Geometry geometry_;
  int components_;
  Index points_;
  Hardware hardware_;
  std::unique_ptr<GridTransform> transform_;
  std::vector<double> widened_;  // one component, of values in single precision
};

}  // namespace mzles
