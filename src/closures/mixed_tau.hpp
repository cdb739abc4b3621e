// Mixed tau, an extension of this project's own. It keeps dynamic tau's drain c |r|^2, and moves a
// share phi of it from the cutoff into a uniform eddy viscosity:
//
//   closure = (1 - phi) c PLQL u - nu_t k^2 u      nu_t = phi c |r|^2 / Z      Z = |grad u|^2
//
//   phi = (1 - kappa) (1 - beta^p)
//   beta = nu Z / (nu Z + c_0 |r|^2)                the viscous share of the dissipation
//   kappa = max(<u,r'>, 0)^2 / (|r'|^2 |u - u'|^2)  the test band's coherence: near 1 in a shock
//
// c_0 is dynamic tau's coefficient, and c comes from Germano's identity for this closure. phi is a
// heuristic. The plateau and cusp that it imitates are those of Kraichnan (1976) and of Chollet and
// Lesieur (1981), and 1 - beta is the subgrid activity of Geurts and Froehlich (2002).
#pragma once

#include <algorithm>
#include <cmath>
#include <string_view>

#include "src/closures/germano.hpp"

namespace mzles {

namespace mixed {

/// Where each quantity is among the sums of the test level,
inline constexpr std::size_t leak = 0;           // |r'|^2
inline constexpr std::size_t u_leak = 1;         // <u,r'>
inline constexpr std::size_t band_square = 2;    // |u - u'|^2
inline constexpr std::size_t gradient = 3;       // Z
inline constexpr std::size_t test_gradient = 4;  // Z' = |grad u'|^2
inline constexpr std::size_t curvature = 5;      // |k^2 u|^2

/// and in ClosureFit::own.
inline constexpr std::size_t share = 0;            // phi
inline constexpr std::size_t viscosity_per_c = 1;  // nu_t / c

}  // namespace mixed

using MixedSums = Sums<6>;

/// The terms of MixedSums that need no r'.
template <class Part, class Real>
struct MixedSquares {
  FieldView<Real> u;
  Band test;

  template <class Mode>
  MZLES_KERNEL auto operator()(const Mode& mode) const {
    const auto field = read<Part::count>(mode, u, Part::first);
    const auto filter = mode.inside(test);
    const auto square = inner(field, field);
    const auto gradient = squared(mode.k) * square;
    return std::array{(1 - filter) * square, gradient, filter * gradient,
                      squared(mode.k) * gradient};
  }
};

/// Gives the velocity's MixedSums, and then the first two of any scalar's.
template <class Flow, class Real>
struct MixedTestLevel {
  static constexpr int inputs = Flow::components;

  FieldView<Real> u;
  Band test;

  template <class Mode, class Advected>
  MZLES_KERNEL auto operator()(const Mode& mode, const Advected& advection) const {
    const auto whole = Flow::acceleration(mode.k, advection);
    const auto terms = joined(leak_terms<PartOf<Flow, 0>>(mode, whole),
                              MixedSquares<PartOf<Flow, 0>, Real>{u, test}(mode));
    if constexpr (has_scalar<Flow>) {
      return joined(terms, leak_terms<PartOf<Flow, 1>>(mode, whole));
    } else {
      return terms;
    }
  }

  template <class Part, class Mode, class Term>
  MZLES_KERNEL auto leak_terms(const Mode& mode, const Term& whole) const {
    const auto outside = 1 - mode.inside(test);
    const auto leak = Part::of(whole);
    return std::array{outside * inner(leak, leak),
                      outside * inner(read<Part::count>(mode, u, Part::first), leak)};
  }
};

/// The MixedSums of a field, from those of MixedTestLevel and the scalar's MixedSquares.
template <class Flow, int Field>
struct MixedSumsOf {
  using Leading = Sums<has_scalar<Flow> ? 8 : 6>;

  const Leading* leading;
  const Sums<4>* scalar_squares;

  MZLES_KERNEL MixedSums operator[](Index member) const {
    if constexpr (Field == 0) {
      return slice<0, 6>(leading[member]);
    } else {
      return joined(slice<6, 2>(leading[member]), scalar_squares[member]);
    }
  }
};

template <class Flow, int Field>
struct MixedTauFit {
  Germano germano;
  PlqlStiffness stiffness;
  MixedSumsOf<Flow, Field> test_sums;
  const CaseState* states;
  ClosureFit* fits;
  double viscous_power;
  double largest_k_squared;

  MZLES_KERNEL void operator()(Index member) const {
    const PlqlSums& sums = stiffness.sums[member];
    const MixedSums test = test_sums[member];
    const PlqlSums& velocity = stiffness.velocity_sums[member];
    ClosureFit& fit = fits[member];
    germano.set(fit, sums, velocity, test[mixed::leak]);
    fit.own = {};
    if (!(test[mixed::leak] > germano.noise(sums, velocity))) {
      fit = {.clipping = Clipping::unresolved};
    } else if (fit.coefficient > 0) {
      mix(fit, sums, test, states[member].fields[Field].linear);
    }
    fit.stiffness = (1 - fit.own[mixed::share]) * stiffness(member) +
                    fit.own[mixed::viscosity_per_c] * largest_k_squared;
  }

 private:
  /// The denominator is kept above this share of its test-level term.
  static constexpr double floor_share = 0.25;

  /// From dynamic tau's fit to this closure's.
  MZLES_KERNEL void mix(ClosureFit& fit, const PlqlSums& sums, const MixedSums& test,
                        const LinearOperator& linear) const {
    const double leak = larger(-sums[plql::u_w], 0.0);
    const double viscous = linear.dissipation(test[mixed::gradient], test[mixed::curvature]);
    const double beta = viscous > 0 ? viscous / (viscous + fit.coefficient * leak) : 0;
    const double overlap = test[mixed::u_leak];
    const double kappa =
        overlap > 0 ? overlap * overlap / (test[mixed::leak] * test[mixed::band_square]) : 0;
    // pow would show in the time of a small Burgers case
    const double power = viscous_power == 2 ? beta * beta : std::pow(beta, viscous_power);
    const double phi = larger(1 - kappa, 0.0) * (1 - power);
    const double viscosity_per_c = phi * (leak / test[mixed::gradient]);

    const double test_level = germano.scale_factor * test[mixed::leak];
    const double response =
        test_level + (1 - phi) * sums[plql::test_w] - viscosity_per_c * test[mixed::test_gradient];
    fit.is_floored = response < floor_share * test_level;
    fit.denominator = larger(response, floor_share * test_level);
    fit.coefficient = fit.numerator / fit.denominator;
    fit.tau = 2 * fit.coefficient;
    fit.own = {phi, viscosity_per_c};
  }
};

/// w = (1 - phi) w - (nu_t / c) k^2 u
template <class Part, class Real>
struct MixInEddyViscosity {
  FieldView<Real> u;
  FieldView<Real> w;
  const ClosureFit* fits;

  template <class Mode>
  MZLES_KERNEL void operator()(const Mode& mode) const {
    const auto& own = fits[mode.member].own;
    const auto diffusion = Real(own[mixed::viscosity_per_c]) * squared(mode.k);
    write(mode, w,
          scaled(Real(1 - own[mixed::share]), read<Part::count>(mode, w, Part::first)) -
              scaled(diffusion, read<Part::count>(mode, u, Part::first)),
          Part::first);
  }
};

struct MixedTau {
  static constexpr std::string_view name = "mixed-tau";
  static constexpr std::string_view why_not_in_channel =
      "between walls its uniform eddy viscosity gives a worse mean flow than dynamic-tau";

  static constexpr std::string_view why_not_in_plane =
      "its eddy viscosity drains energy, which in two dimensions does not go to the cutoff";

  static ClosureDeclaration declaration() {
    return {
        .name = name,
        .keys = with_germano_keys({{.name = "viscous_power", .fallback = 2.0, .limit = above(0)}}),
        .columns = {{"floored_stages",
                     [](const ClosureFit&, const Clock& clock) {
                       return static_cast<double>(clock.floored_stages);
                     }},
                    {"eddy_share",
                     [](const ClosureFit& fit, const Clock&) { return fit.own[mixed::share]; }},
                    {"eddy_viscosity",
                     [](const ClosureFit& fit, const Clock&) {
                       return fit.coefficient * fit.own[mixed::viscosity_per_c];
                     }}},
        .why_not_in_channel = why_not_in_channel,
        .why_not_in_plane = why_not_in_plane,
        .dimensions = germano_dimensions({Dimension{}, Dimension{.speed = 2}})};
  }

  template <class Device, class Flow>
  class Model : public PlqlClosure<Device, Flow> {
    using Real = typename Device::Real;
    using LeadingSums = typename MixedSumsOf<Flow, 0>::Leading;

   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& settings)
        : PlqlClosure<Device, Flow>(device, resolved, settings),
          germano_(Germano::of<Flow, Real>(device.geometry(), settings, this->plql_noise())),
          viscous_power_(settings.number("viscous_power")),
          test_(test_band_of(device.geometry(), settings)),
          test_level_(device, {Flow::factors, test_},
                      {Flow::components, widest(test_ + test_, this->band())}),
          test_sums_(device.template buffer<LeadingSums>(device.members())),
          scalar_squares_(
              device.template buffer<Sums<4>>(has_scalar<Flow> ? device.members() : 0)) {}

    void evaluate(const FieldView<Real>& u, const CaseState* states) override {
      Device& device = this->device();
      // r', and the sums over u that need no pass of their own
      test_level_.convolve(LoadAdvectionFactors<Flow, Real>{u}, Advection<Flow, Real>{},
                           MixedTestLevel<Flow, Real>{u, test_}, nullptr, test_sums_.data());
      if constexpr (has_scalar<Flow>) {
        device.reduce(u.band, MixedSquares<PartOf<Flow, 1>, Real>{u, test_},
                      scalar_squares_.data());
      }
      // b, and w = PLQL u
      const PlqlStiffness stiffness = this->form_plql(u, {test_});
      // phi, c and nu_t, and with them the mixed w
      for_each_part<Flow>([&]<class Part>(Part) {
        ClosureFit* fits = this->fits_of(Part::field);
        device.for_each_member_then_mode(
            MixedTauFit<Flow, Part::field>{germano_,
                                           for_field(stiffness, Part::field, device.members()),
                                           {test_sums_.data(), scalar_squares_.data()},
                                           states,
                                           fits,
                                           viscous_power_,
                                           squared(device.geometry().corner())},
            u.band, MixInEddyViscosity<Part, Real>{u, this->w().view(), fits});
      });
    }

   private:
    static Band widest(const Band& a, const Band& b) {
      return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
    }

    Germano germano_;
    double viscous_power_;
    Band test_;
    Convolution<Device, Flow> test_level_;
    Buffer<LeadingSums> test_sums_;
    Buffer<Sums<4>> scalar_squares_;
  };
};

}  // namespace mzles
