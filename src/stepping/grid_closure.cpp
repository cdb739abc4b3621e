#include "src/stepping/grid_closure.hpp"

#include <spdlog/fmt/fmt.h>

#include <optional>

#include "mzles/error.hpp"
#include "src/fields/given_field.hpp"
#include "src/fields/vortices.hpp"
#include "src/flows/geometry_of.hpp"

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
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    aa += a[i] * a[i];
    ab += a[i] * b[i];
    bb += b[i] * b[i];
  }
  return ab > (1 - 1e-10) * std::sqrt(aa) * std::sqrt(bb) && bb > 0 ? ab / bb : 0;
}

/// It is kept from stage to stage, as fresh memory would cost more than the transforms.
struct StageRoom {
  StageRoom(const Case::Flow& flow, int components, int threads)
      : transform(geometry_of(flow), threads),
        velocity(components, geometry_of(flow)),
        plql(velocity),
        force(velocity) {}

  GridTransform transform;
  Spectrum velocity;
  Spectrum plql;
  Spectrum force;
};

class GridStage final : public Stage {
 public:
  GridStage(DeviceStage& device, StageRoom& room, const Case::Flow& flow,
            const std::map<std::string, double>& parameters, std::string_view role)
      : device_(&device),
        room_(&room),
        flow_(&flow),
        parameters_(&parameters),
        role_(role),
        state_(device.state()) {}

  const std::vector<std::int64_t>& modes() const override { return flow_->modes; }
  double time() const override { return state_.clock.time; }
  double viscosity() const override { return flow_->viscosity; }

  std::vector<double> velocity() override {
    device_->velocity(room_->velocity);
    return values_of(room_->velocity);
  }

  std::vector<double> scalar() override {
    const int first = components_of(*flow_);
    if (room_->velocity.components() == first) {
      return {};
    }
    device_->velocity(room_->velocity);
    return room_->transform.to_grid(room_->velocity.part(first, 1), 1);
  }

  std::vector<double> gradient() override {
    device_->velocity(room_->velocity);
    const int count = components_of(*flow_);
    const Index points = room_->transform.point_count();
    std::vector<double> values(points * count * count);
    for (int entry = 0; entry < count * count; ++entry) {
      const auto axis = static_cast<int>(axis_of(count, entry % count));
      room_->transform.to_grid(
          derivative(room_->velocity, entry / count, axis, geometry_of(*flow_)), 0,
          values.data() + entry * points);
    }
    return values;
  }

  std::map<std::string, double> parameters() const override { return *parameters_; }

  std::vector<double> plql() override {
    form_plql();
    std::vector<double> values = values_of(room_->plql);
    plql_sample_ = sample_of(values);
    return values;
  }

  double plql_stiffness() override { return form_plql().stiffness; }

  void set_force(std::span<const double> force) override {
    has_force_ = false;
    try {
      set_from_values(room_->force, force, room_->transform, fmt::format("the {}'s force", role_),
                      components_of(*flow_));
    } catch (const InputError&) {
      if (!has_blown_up()) {
        throw;
      }
      // The engine then reports the blow-up, as it does under any closure.
      std::ranges::fill(room_->force.values(), Complex<double>{NAN, NAN});
    }
    force_sample_ = sample_of(force);
    has_force_ = true;
  }

  void set_stiffness(double rate) override {
    if (std::isfinite(rate) && rate >= 0) {
      stiffness_ = rate;
    } else if (!has_blown_up()) {
      throw InputError(fmt::format("the {}'s stiffness must be a finite number, 0 or above, not {}",
                                   role_, rate));
    }
  }

  HostClosure::Force result() const {
    if (!has_force_) {
      throw InputError(fmt::format("the {} gave no force; call Stage::set_force in it", role_));
    }
    const double factor = positive_factor(force_sample_, plql_sample_);
    ClosureFit fit{.coefficient = 1,
                   .stiffness = stiffness_.value_or(0),
                   .may_feed = factor <= 0 || role_ == "forcing",
                   .is_any_force = factor == 0,
                   .is_guessed = factor == 0 && !stiffness_};
    if (!stiffness_ && plql_fit_) {
      fit.stiffness = factor * plql_fit_->stiffness;
      fit.likely_stiffness = factor * plql_fit_->likely_stiffness;
    }
    return {&room_->force, fit};
  }

 private:
  std::vector<double> values_of(const Spectrum& spectrum) {
    return room_->transform.to_grid(spectrum, components_of(*flow_));
  }

  const ClosureFit& form_plql() {
    if (!plql_fit_) {
      plql_fit_ = device_->plql(room_->plql);
    }
    return *plql_fit_;
  }

  /// A closure that overflows on such a field is not the one to blame.
  bool has_blown_up() {
    constexpr double huge_square = 1e60;
    device_->velocity(room_->velocity);
    return !(room_->velocity.sum_of_squares(room_->velocity.components()) < huge_square);
  }

  DeviceStage* device_;
  StageRoom* room_;
  const Case::Flow* flow_;
  const std::map<std::string, double>* parameters_;
  std::string_view role_;
  CaseState state_;
  bool has_force_ = false;
  std::optional<ClosureFit> plql_fit_;
  std::optional<double> stiffness_;
  std::vector<double> plql_sample_;
  std::vector<double> force_sample_;
};

class GridClosure final : public HostClosure {
 public:
  GridClosure(CustomClosure function, std::string_view role, const Case& spec, int threads)
      : function_(std::move(function)),
        role_(role),
        flow_(spec.flow),
        parameters_(spec.closure.parameters),
        components_(advected_components(spec)),
        threads_(threads) {}

  Force force_at(DeviceStage& device) override {
    if (!room_) {  // not before the engine is known to fit
      room_.emplace(flow_, components_, threads_);
    }
    GridStage stage(device, *room_, flow_, parameters_, role_);
    function_(stage);
    return stage.result();
  }

 private:
  CustomClosure function_;
  std::string_view role_;  // for messages
  Case::Flow flow_;
  std::map<std::string, double> parameters_;
  int components_;
  int threads_;
  std::optional<StageRoom> room_;
};

}  // namespace

std::shared_ptr<HostClosure> make_grid_closure(const Case& spec, int threads) {
  if (!spec.closure.function) {
    throw InputError(
        R"(closure.type = "custom" needs its function, which no file holds; pass closure= in )"
        "Python, set closure.function in C++, or choose another type");
  }
  return std::make_shared<GridClosure>(spec.closure.function, "closure", spec, threads);
}

std::shared_ptr<HostClosure> make_grid_forcing(const Case& spec, int threads) {
  if (!spec.forcing.function) {
    throw InputError(
        "forcing.custom = true needs its function, which no file holds; pass forcing= in Python, "
        "set forcing.function in C++, or remove the key");
  }
  return std::make_shared<GridClosure>(spec.forcing.function, "forcing", spec, threads);
}

}  // namespace mzles
