#include "src/stepping/grid_closure.hpp"

#include <spdlog/fmt/fmt.h>

#include <optional>

#include "mzles/error.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/given_field.hpp"

namespace mzles {
namespace {

/// Scattered values of a field: enough to tell whether another is a multiple of it.
std::vector<double> sample_of(std::span<const double> values) {
  constexpr std::size_t most = 1024;
  constexpr std::size_t large_prime = 2'654'435'761;
  std::vector<double> sample(std::min(most, values.size()));
  for (std::size_t i = 0; i < sample.size(); ++i) {
    sample[i] = values[i * large_prime % values.size()];
  }
  return sample;
}

/// c if a = c b with c > 0, to single precision, and otherwise 0.
double positive_factor(const std::vector<double>& a, const std::vector<double>& b) {
  double aa = 0;
  double ab = 0;
  double bb = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    aa += a[i] * a[i];
    ab += a[i] * b[i];
    bb += b[i] * b[i];
  }
  return ab > (1 - 1e-10) * std::sqrt(aa) * std::sqrt(bb) && bb > 0 ? ab / bb : 0;
}

class GridStage final : public Stage {
 public:
  GridStage(DeviceStage& device, GridTransform& transform, const Case::Flow& flow)
      : device_(&device),
        transform_(&transform),
        flow_(&flow),
        components_(components_of(flow)),
        state_(device.state()) {}

  const std::vector<std::int64_t>& modes() const override { return flow_->modes; }
  double time() const override { return state_.clock.time; }
  double viscosity() const override { return state_.viscosity; }

  std::vector<double> velocity() override {
    return transform_->to_grid(device_->velocity(), components_);
  }

  std::vector<double> plql() override {
    std::vector<double> values = transform_->to_grid(formed_plql().term, components_);
    plql_sample_ = sample_of(values);
    return values;
  }

  double plql_stiffness() override { return formed_plql().strength.stiffness; }

  void set_force(std::span<const double> force) override {
    try {
      force_ = spectrum_of_values(force, components_, *transform_, "the closure's force");
    } catch (const InputError&) {
      Spectrum velocity = device_->velocity();
      if (!has_blown_up(velocity)) {
        throw;
      }
      // The engine then reports the blow-up, as it does under any closure.
      std::ranges::fill(velocity.values(), Complex<double>{NAN, NAN});
      force_ = std::move(velocity);
    }
    force_sample_ = sample_of(force);
  }

  void set_stiffness(double rate) override {
    if (std::isfinite(rate) && rate >= 0) {
      stiffness_ = rate;
    } else if (!has_blown_up(device_->velocity())) {
      throw InputError(
          fmt::format("the closure's stiffness must be a finite number, 0 or above, not {}", rate));
    }
  }

  HostClosure::Force result() && {
    if (!force_) {
      throw InputError("the closure gave no force; call Stage::set_force in it");
    }
    Strength strength{.coefficient = 1, .stiffness = stiffness_.value_or(0)};
    if (!stiffness_ && plql_) {
      const double factor = positive_factor(force_sample_, plql_sample_);
      strength.stiffness = factor * plql_->strength.stiffness;
      strength.likely_stiffness = factor * plql_->strength.likely_stiffness;
    }
    return {std::move(*force_), strength};
  }

 private:
  const DeviceStage::Plql& formed_plql() {
    if (!plql_) {
      plql_ = device_->plql();
    }
    return *plql_;
  }

  /// A closure that overflows on such a field is not the one to blame.
  bool has_blown_up(const Spectrum& velocity) const {
    constexpr double huge_square = 1e60;
    return !(velocity.sum_of_squares(components_) < huge_square);
  }

  DeviceStage* device_;
  GridTransform* transform_;
  const Case::Flow* flow_;
  int components_;
  CaseState state_;
  std::optional<DeviceStage::Plql> plql_;
  std::optional<Spectrum> force_;
  std::optional<double> stiffness_;
  std::vector<double> plql_sample_;
  std::vector<double> force_sample_;
};

class GridClosure final : public HostClosure {
 public:
  GridClosure(const Case& spec, int threads)
      : function_(spec.closure.function), flow_(spec.flow), threads_(threads) {}

  Force force_at(DeviceStage& device) override {
    if (!transform_) {  // not before the engine is known to fit
      transform_.emplace(geometry_of(flow_), threads_);
    }
    GridStage stage(device, *transform_, flow_);
    function_(stage);
    return std::move(stage).result();
  }

 private:
  CustomClosure function_;
  Case::Flow flow_;
  int threads_;
  std::optional<GridTransform> transform_;
};

}  // namespace

std::shared_ptr<HostClosure> make_grid_closure(const Case& spec, int threads) {
  if (!spec.closure.function) {
    throw InputError(
        R"(closure.type = "custom" needs its function, which no file holds; pass closure= in )"
        "Python, set closure.function in C++, or choose another type");
  }
  return std::make_shared<GridClosure>(spec, threads);
}

}  // namespace mzles
