// The spectral eddy viscosity of Chollet and Lesieur (J. Atmos. Sci. 38, 1981), a plateau with a
// cusp at the cutoff, in Chollet's fit (1984) for a Kolmogorov constant of 1.4:
//
//   nu_t(k) = 0.267 (1 + 34.5 exp(-3.03 k_c / k)) sqrt(E(k_c) / k_c)
//
// k_c is the last whole shell, and the formula goes on into the corners of the resolved modes. Here
// c is the plateau's viscosity.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <string_view>

#include "src/closures/closure_model.hpp"

namespace mzles {

/// Stores w, and sums |u|^2 over the shell of k_c.
template <class Real>
struct PlateauAndCusp {
  FieldView<Real> u;
  FieldView<Real> w;
  Real cutoff;
  Real shell_from;
  Real shell_to;

  /// nu_t / c
  template <class Value>
  MZLES_KERNEL Value shape(const Value& k) const {
    const Value decay = -Real(3.03) * cutoff / (k > 0 ? k : Value{} + cutoff);
    return 1 + Real(34.5) * (1 + exp_minus_one(decay));
  }

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    using Value = typename Mode::Value;
    const auto velocity = read<3>(mode, u);
    const Value k = square_root(squared(mode.k));
    write(mode, w, scaled(-squared(mode.k) * shape(k), velocity));
    const Value within = k < shell_to ? inner(velocity, velocity) : Value{};
    return std::array{k < shell_from ? Value{} : within};
  }
};

struct SpectralViscosityFit {
  const CaseState* states;
  const Sums<1>* squares;
  double per_square;  // E(k_c) / k_c over that sum
  double stiffness;
  ClosureFit* fits;

  MZLES_KERNEL void operator()(Index member) const {
    fits[member] = {
        .coefficient = states[member].closure_constant * std::sqrt(per_square * squares[member][0]),
        .stiffness = stiffness};
  }
};

struct SpectralViscosity {
  static constexpr std::string_view name = "spectral-viscosity";
  static constexpr std::string_view why_not_in_channel = "it is for isotropic turbulence";
  static constexpr std::string_view why_not_on_a_line = why_not_in_channel;
  static constexpr std::string_view why_not_in_plane =
      "it is for the cascade of energy in three dimensions";
  static constexpr std::string_view why_not_with_scalar = "it has no eddy diffusivity";

  static ClosureDeclaration declaration() {
    return {.name = name,
            .keys = {{.name = "coefficient", .fallback = 0.267, .is_constant = true}},
            .why_not_in_channel = why_not_in_channel,
            .why_not_on_a_line = why_not_on_a_line,
            .why_not_in_plane = why_not_in_plane,
            .why_not_with_scalar = why_not_with_scalar,
            .needs_exact_products = false,
            .dimensions = {.coefficient = {.speed = 2, .time = 1}}};
  }

  template <class Device, class Flow>
  class Model : public ClosureModel<Device, Flow> {
    using Real = typename Device::Real;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& /*settings*/)
        : ClosureModel<Device, Flow>(device, resolved),
          squares_(device.template buffer<Sums<1>>(device.members())) {}

    void evaluate(const FieldView<Real>& u, const CaseState* states) override {
      const Geometry& geometry = this->device().geometry();
      const double width = geometry.shell_width();
      const double cutoff = width * last_whole_shell(geometry);
      // A mode on the boundary of two shells goes to the outer one, whatever the round-off.
      const double margin = 1 - 8 * std::numeric_limits<Real>::epsilon();
      const PlateauAndCusp<Real> term{u, this->w().view(), Real(cutoff),
                                      Real(margin * (cutoff - width / 2)),
                                      Real(margin * (cutoff + width / 2))};
      this->device().reduce(u.band, term, squares_.data());
      const double corner = squared(geometry.corner());
      this->device().for_each_member(
          SpectralViscosityFit{states, squares_.data(), 1 / (2 * width * cutoff),
                               corner * term.shape(Real(std::sqrt(corner))), this->fits().data()});
    }

   private:
    /// The last that no unresolved mode reaches along an axis of the flow; at least the first.
    static double last_whole_shell(const Geometry& geometry) {
      const Band band = geometry.resolved();
      const Wavevector<double> beyond = geometry.wavevector(band.x + 1, band.y + 1, band.z + 1);
      Index shell = geometry.shell_count() - 1;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        if (geometry.modes[axis] > 2) {
          shell = std::min(shell, geometry.shell({beyond[axis], 0, 0}) - 1);
        }
      }
      return static_cast<double>(std::max<Index>(shell, 1));
    }

    Buffer<Sums<1>> squares_;
  };
};

}  // namespace mzles
