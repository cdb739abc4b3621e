// One evaluation of a channel's terms, against direct sums.
#include <cmath>
#include <numbers>

#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/plain_channel.hpp"

namespace mzles {
namespace {

class ChannelTerms : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(ChannelTerms);

/// Of degree 7 in y, with a spanwise mean flow too.
Spectrum low_degree_field(Case spec) {
  const Geometry geometry = geometry_of(spec.flow);
  spec.flow.modes[1] = 8;
  Spectrum u = starting_field(completed(spec));
  u.at(2, 0, 1, 0).re = 0.2;
  u.at(2, 0, 3, 0).re = -0.2;
  return u.resized(geometry.resolved(), geometry.layers);
}

/// A term may differ by a gradient. So its curl must agree, and its mean along the walls.
void expect_same_force(const plain::Channel& channel, const Spectrum& term,
                       const plain::Vector& expected, double tolerance) {
  const plain::Vector found = plain::Channel::from(term);
  EXPECT_LT(plain::relative_distance(channel.curl(found), channel.curl(expected)), tolerance);
  for (const std::size_t axis : {0, 2}) {
    const auto mean = expected[axis].contains({0, 0}) ? expected[axis].at({0, 0})[0] : 0.0;
    EXPECT_LT(std::abs(found[axis].at({0, 0})[0] - mean), tolerance);
  }
}

TEST_P(ChannelTerms, TheResolvedTermIsTheDirectSum) {
  for (const auto& modes : {std::vector<std::int64_t>{6, 17, 5}, {1, 16, 12}, {7, 16, 1}}) {
    const Geometry geometry = geometry_of(channel_case(modes, "none").flow);
    const Spectrum u = low_degree_field(channel_case(modes, "none"));
    const plain::Channel channel(geometry);
    const auto expected = plain::inside(channel.convection(plain::Channel::from(u)), u.band());
    for (const char* closure : {"none", "t-model", "smagorinsky"}) {
      SCOPED_TRACE(closure);
      expect_same_force(channel, evaluate(channel_case(modes, closure), u, hardware()).b, expected,
                        1e-12);
    }
  }
}

TEST_P(ChannelTerms, PlqlAndTheDynamicCoefficientAreTheDirectSums) {
  for (const bool pressure : {false, true}) {
    Case spec = channel_case({6, 36, 5}, "dynamic-tau");
    spec.closure.pressure = pressure;
    const Geometry geometry = geometry_of(spec.flow);
    const plain::Channel channel(geometry);
    const Spectrum field = low_degree_field(spec);
    const plain::Vector u = plain::Channel::from(field);
    const auto leak = [&](const Band& band) {
      const auto r = plain::outside(channel.convection(plain::inside(u, band)), band);
      return pressure ? channel.without_gradient(r) : r;
    };
    const Band test = Band::of(geometry.modes, 2);
    const plain::Vector r = leak(field.band());
    const plain::Vector test_r = leak(test);
    const plain::Vector w = plain::inside(channel.cross(u, r), field.band());
    // Germano's identity, for the test-filtered field without its mean or with it.
    const auto transfer_of = [&](const plain::Vector& coarse) {
      return plain::inner(coarse, channel.convection(plain::inside(u, test))) -
             plain::inner(coarse, channel.convection(u));
    };
    const double transfer = transfer_of(plain::outside(plain::inside(u, test), {}));
    const double with_mean = transfer_of(plain::inside(u, test));
    ASSERT_GT(std::abs(with_mean / transfer - 1), 0.01);
    const double response =
        plain::inner(plain::inside(u, test), w) + std::pow(2, 1.5) * plain::inner(test_r, test_r);

    for (const auto& [derivative, tolerance] :
         {std::pair("exact", 1e-9), std::pair("finite-difference", 2e-6)}) {
      SCOPED_TRACE(std::string(derivative) + (pressure ? ", pressure" : ""));
      spec.closure.derivative = derivative;
      Case printed = spec;
      printed.closure.others["mean_flow"] = true;
      EXPECT_NEAR(evaluate(printed, field, hardware()).fit.numerator / with_mean, 1, tolerance);
      const Evaluation found = evaluate(spec, field, hardware());
      expect_same_force(channel, found.w, w, 10 * tolerance);
      EXPECT_NEAR(plain::inner(u, plain::Channel::from(found.w)) / plain::inner(r, r), -1,
                  tolerance);
      EXPECT_NEAR(found.fit.numerator / transfer, 1, tolerance);
      EXPECT_NEAR(found.fit.denominator / response, 1, tolerance);
    }
  }
}

TEST_P(ChannelTerms, TheDynamicCoefficientDoesNotDependOnTheMeanFlow) {
  const Case spec = channel_case({6, 24, 5}, "dynamic-tau");
  Spectrum field = low_degree_field(spec);
  const ClosureFit sheared = evaluate(spec, field, hardware()).fit;
  for (Index n = 0; n < field.layers(); ++n) {
    field.at(0, 0, n, 0) = field.at(2, 0, n, 0) = {};
  }
  const ClosureFit at_rest = evaluate(spec, field, hardware()).fit;
  EXPECT_NEAR(sheared.numerator / at_rest.numerator, 1, 1e-11);
  EXPECT_NEAR(sheared.denominator / at_rest.denominator, 1, 1e-11);
}

TEST_P(ChannelTerms, TheHistoryHasTrueVolumeMeans) {
  Case spec = channel_case({6, 24, 5}, "tau-model");
  spec.closure.tau = 0.4;
  const plain::Channel channel(geometry_of(spec.flow));
  const Spectrum field = low_degree_field(spec);
  const plain::Vector u = plain::Channel::from(field);
  const plain::Vector r = plain::outside(channel.convection(u), field.band());
  const Statistics row = evaluate(spec, field, hardware()).statistics;
  EXPECT_NEAR(row.energy, plain::inner(u, u) / 2, 1e-14);
  EXPECT_NEAR(field.energy(), row.energy, 1e-14);
  EXPECT_NEAR(row.fluctuation_energy, 0.1, 1e-14);
  EXPECT_NEAR(row.dissipation, 0.004 * plain::inner(channel.curl(u), channel.curl(u)), 1e-14);
  EXPECT_NEAR(row.sgs_dissipation, 0.2 * plain::inner(r, r), 1e-14);
  EXPECT_NEAR(row.bulk_velocity, 1, 1e-14);
}

/// The largest eigenvalue of the derivative of w, by a power iteration on finite differences.
double damping_rate(const Case& spec, const Spectrum& u) {
  const Spectrum w = evaluate(spec, u, one_thread).w;
  Spectrum mode = w;
  double rate = 0;
  for (int iteration = 0; iteration < 25; ++iteration) {
    project_between_walls(mode, spec.flow);
    rate = std::sqrt(mode.energy());
    mode = times(1e7, plus(evaluate(spec, plus(u, 1e-7 / rate, mode), one_thread).w, -1, w));
  }
  return rate;
}

/// Developed turbulence takes too long to make here. On a young field the estimate errs upwards.
TEST(ChannelStiffness, TheLikelyOneLiesBetweenTheTrueOneAndTheBound) {
  Case spec = load_case(MZLES_CASES "/channel-flow-rate.toml", {"flow.modes=16,32,16"});
  Batch batch = started_batch({spec}, one_thread);
  batch.advance_to(2);
  const Spectrum u = state_of(batch);
  for (const char* closure : {"dynamic-tau", "smagorinsky"}) {
    SCOPED_TRACE(closure);
    spec.closure = {closure};
    const ClosureFit fit = evaluate(spec, u, one_thread).fit;
    const double rate = damping_rate(spec, u);
    EXPECT_GT(fit.likely_stiffness, rate);
    EXPECT_LT(fit.likely_stiffness, 2 * rate);
    EXPECT_LT(fit.likely_stiffness, fit.stiffness);
  }
}

/// A tensor on the 3/2 grid of one plane: [3 i + j][point].
using Tensor = std::array<std::valarray<double>, 9>;

class PlainPlane {
 public:
  PlainPlane(const Geometry& geometry, double y)
      : channel_(geometry), points_(three_halves_grid(geometry.modes)), y_(y) {}

  Tensor product(const plain::Vector& u) const {
    return each_entry(
        [&](std::size_t i, std::size_t j) { return std::valarray(on_grid(u[i]) * on_grid(u[j])); });
  }

  Tensor strain(const plain::Vector& u) const {
    return each_entry([&](std::size_t i, std::size_t j) {
      return std::valarray(
          (on_grid(channel_.derivative(u[i], j)) + on_grid(channel_.derivative(u[j], i))) / 2.0);
    });
  }

  /// 2 |S| S
  Tensor eddy(const plain::Vector& u) const {
    const Tensor s = strain(u);
    const std::valarray<double> rate = std::sqrt(2.0 * contract(s, s));
    return each_entry(
        [&](std::size_t i, std::size_t j) { return std::valarray(2.0 * rate * s[3 * i + j]); });
  }

  /// The filtered `fine`, less a multiple of `coarse`.
  Tensor germano(const Tensor& fine, const Band& band, double factor, const Tensor& coarse) const {
    return each_entry([&](std::size_t i, std::size_t j) {
      std::valarray<double> sum = -factor * coarse[3 * i + j];
      for (Index nx = -band.x; nx <= band.x; ++nx) {
        for (Index nz = -band.z; nz <= band.z; ++nz) {
          const std::valarray<double> cosine = std::cos(phases(nx, nz));
          const std::valarray<double> sine = std::sin(phases(nx, nz));
          sum += mean(fine[3 * i + j] * cosine) * cosine + mean(fine[3 * i + j] * sine) * sine;
        }
      }
      return sum;
    });
  }

  static std::valarray<double> contract(const Tensor& a, const Tensor& b) {
    std::valarray<double> sum(a[0].size());
    for (std::size_t i = 0; i < a.size(); ++i) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  static double mean(const std::valarray<double>& values) {
    return values.sum() / static_cast<double>(values.size());
  }

 private:
  template <class Entry>
  static Tensor each_entry(const Entry& entry) {
    Tensor tensor;
    for (std::size_t i = 0; i < tensor.size(); ++i) {
      tensor[i] = entry(i / 3, i % 3);
    }
    return tensor;
  }

  std::valarray<double> phases(Index nx, Index nz) const {
    std::valarray<double> angles(static_cast<std::size_t>(points_[0] * points_[2]));
    for (Index point = 0; point < std::ssize(angles); ++point) {
      const Index row = point / points_[2];
      angles[point] = 2 * std::numbers::pi *
                      (static_cast<double>(nx * row) / static_cast<double>(points_[0]) +
                       static_cast<double>(nz * point) / static_cast<double>(points_[2]));
    }
    return angles;
  }

  std::valarray<double> on_grid(const plain::Scalar& f) const {
    std::valarray<double> values(static_cast<std::size_t>(points_[0] * points_[2]));
    for (const auto& [mode, series] : f) {
      const std::complex<double> value = plain::value_at(series, y_);
      const std::valarray<double> angles = phases(mode[0], mode[1]);
      values += value.real() * std::cos(angles) - value.imag() * std::sin(angles);
    }
    return values;
  }

  plain::Channel channel_;
  Extents points_;
  double y_;
};

TEST_P(ChannelTerms, SmagorinskysClosuresDissipateAsOnAPlainGrid) {
  const Case spec = channel_case({8, 20, 6}, "smagorinsky");
  const Geometry geometry = geometry_of(spec.flow);
  const Spectrum field = low_degree_field(spec);
  const plain::Vector u = plain::Channel::from(field);
  const Band test = Band::of(geometry.modes, 2);
  const plain::Vector coarse = plain::inside(u, test);
  const Statistics fixed = evaluate(spec, field, hardware()).statistics;
  const Statistics dynamic =
      evaluate(channel_case(spec.flow.modes, "dynamic-smagorinsky"), field, hardware()).statistics;

  double damped = 0;
  double fitted = 0;
  double mean_coefficient = 0;
  for (const Plane& plane : planes_of(20, 30)) {
    const PlainPlane grid(geometry, plane.y);
    const double width = std::cbrt(5.0 / 8 * plane.spacing * 3 / 6);
    const double work =
        plane.weight * PlainPlane::mean(PlainPlane::contract(grid.eddy(u), grid.strain(u)));
    damped +=
        work *
        std::pow(0.1 * width * (1 - std::exp(-(1 - std::abs(plane.y)) * fixed.re_tau / 25)), 2);
    const Tensor l = grid.germano(grid.product(u), test, 1, grid.product(coarse));
    const Tensor m = grid.germano(grid.eddy(u), test, 4, grid.eddy(coarse));
    const double length =
        std::max(0.0, PlainPlane::contract(l, m).sum() / PlainPlane::contract(m, m).sum());
    fitted += work * length;
    mean_coefficient += plane.weight * length / (width * width);
  }
  // Neither stress is a polynomial, so its 20 modes do only nearly the work of its values.
  EXPECT_NEAR(fixed.sgs_dissipation / damped, 1, 5e-3);
  EXPECT_NEAR(dynamic.sgs_dissipation / fitted, 1, 5e-2);
  EXPECT_NEAR(dynamic.closure_coefficient / mean_coefficient, 1, 1e-10);
}

}  // namespace
}  // namespace mzles
