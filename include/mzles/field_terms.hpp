// The terms of the equations as functions of a periodic field, free of aliasing.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "mzles/hardware.hpp"

namespace mzles {

/// For Burgers' equation if there is one count of modes, and for the box if there are three. Fields
/// are laid out like Simulation::velocity(), with a point for each mode. A velocity is first cut
/// and made divergence-free, as a start is. The plans and the memory for a term are kept from its
/// first call. Bad input throws an InputError.
class FieldTerms {
 public:
  using Modes = std::vector<std::int64_t>;

  /// As flow.modes and flow.length.
  explicit FieldTerms(const Modes& modes, const std::vector<double>& length = {},
                      const Hardware& hardware = {});
  FieldTerms(FieldTerms&&) noexcept;
  FieldTerms& operator=(FieldTerms&&) noexcept;
  ~FieldTerms();

  /// P B(u,u): what advection and pressure add to du/dt within the field's modes.
  std::vector<double> nonlinear_term(std::span<const double> u);

  /// PLQL u = 2 P B(u, Q B(u,u))
  std::vector<double> plql(std::span<const double> u);

  /// Any number of scalar fields, one after the other, on the points of `modes`: sharply filtered
  /// where those are fewer, and interpolated where they are more. Nothing is projected.
  std::vector<double> cut(std::span<const double> fields, const Modes& modes);

  /// P' B(u,u) - P' B(u',u'), where u' = P' u is the field cut to `modes`. It is on their points.
  std::vector<double> subgrid_term(std::span<const double> u, const Modes& modes);

 private:
  class Plans;
  std::unique_ptr<Plans> plans_;
};

}  // namespace mzles
