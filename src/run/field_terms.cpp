#include "mzles/field_terms.hpp"

#include <spdlog/fmt/fmt.h>

#include <map>

#include "mzles/error.hpp"
#include "src/analysis/make_engines.hpp"
#include "src/backends/choice.hpp"
#include "src/fields/given_field.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"

namespace mzles {
namespace {

Case case_of_terms(std::string_view flow, const FieldTerms::Modes& modes,
                   const std::vector<double>& length, const Case::Closure& closure) {
  Case spec;
  spec.flow = {std::string(flow), modes, length};
  spec.initial = {"file", "field"};  // it is never read
  spec.closure = closure;
  return completed(spec);
}

/// Once its memory is known to be there.
GridTransform fitting_transform(const Geometry& geometry, int threads) {
  const auto [x, y, z] = geometry.points();
  constexpr Index fields = 7;  // halfway, and a velocity on either side
  require_memory(bytes_of<double>(fields * x * y * z), free_host_memory(), "host");
  return {geometry, threads};
}

}  // namespace

class FieldTerms::Plans {
 public:
  Plans(const Modes& modes, const std::vector<double>& length, const Hardware& hardware)
      : spec_(case_of_terms(periodic_flow_with(modes.size()), modes, length, {"dynamic-tau"})),
        hardware_(hardware),
        transform_(fitting_transform(geometry_of(spec_.flow), hardware.threads)) {}

  std::vector<double> term(std::span<const double> u, const Case::Closure& closure,
                           FieldName name) {
    const Spectrum& velocity = velocity_of(u);
    if (!batches_.contains(name)) {
      batches_.try_emplace(name, std::vector{like_own(spec_.flow.modes, closure)}, placement());
    }
    Engine& engine = batches_.at(name).engine();
    engine.upload(FieldName::state, 0, velocity);
    engine.evaluate();
    engine.start_download(name);
    return transform_.to_grid(engine.finish_download(name, 0), velocity.components());
  }

  std::vector<double> cut(std::span<const double> fields, const Modes& modes) {
    const auto count = static_cast<int>(divide_up(std::ssize(fields), transform_.point_count()));
    OtherGrid& other = other_grid(modes);
    Spectrum spectrum(count, geometry_of(spec_.flow));
    set_from_values(spectrum, fields, transform_, "the field");
    return other.transform.to_grid(spectrum.resized(other.geometry.resolved()), count);
  }

  std::vector<double> subgrid_term(std::span<const double> u, const Modes& modes) {
    OtherGrid& coarse = other_grid(modes);
    const Extents fine = geometry_of(spec_.flow).modes;
    if (!std::ranges::equal(coarse.geometry.modes, fine, std::less_equal{})) {
      throw InputError(fmt::format("the coarse modes, {}, are more than the field's {}; lower them",
                                   fmt::join(modes, " x "), fmt::join(spec_.flow.modes, " x ")));
    }
    const Spectrum& velocity = velocity_of(u);
    if (!coarse.engine) {
      auto engine = make_comparison_engine(spec_, coarse.geometry, placement());
      engine->allocate();
      coarse.engine = std::move(engine);
    }
    coarse.engine->form_exact_term(velocity);
    return coarse.transform.to_grid(coarse.engine->exact_term(), velocity.components());
  }

 private:
  struct OtherGrid {
    Geometry geometry;
    GridTransform transform;
    std::unique_ptr<ComparisonEngine> engine = nullptr;
  };

  Case like_own(const Modes& modes, const Case::Closure& closure) const {
    return case_of_terms(spec_.flow.type, modes, spec_.flow.length, closure);
  }

  Placement placement() const { return choose_backend_for(mode_count(spec_.flow), hardware_); }

  const Spectrum& velocity_of(std::span<const double> u) {
    if (velocity_.components() == 0) {
      velocity_ = Spectrum(components_of(spec_.flow), geometry_of(spec_.flow));
    }
    set_from_values(velocity_, u, transform_, "the field");
    project(velocity_, spec_.flow);
    return velocity_;
  }

  OtherGrid& other_grid(const Modes& modes) {
    constexpr std::size_t most_kept = 8;
    if (!others_.contains(modes)) {
      const Geometry geometry = geometry_of(like_own(modes, {}).flow);
      if (others_.size() == most_kept) {
        others_.clear();
      }
      others_.emplace(modes, OtherGrid{geometry, fitting_transform(geometry, hardware_.threads)});
    }
    return others_.at(modes);
  }

  Case spec_;
  Hardware hardware_;
  GridTransform transform_;
  Spectrum velocity_;
  std::map<FieldName, Batch> batches_;
  std::map<Modes, OtherGrid> others_;
};

FieldTerms::FieldTerms(const Modes& modes, const std::vector<double>& length,
                       const Hardware& hardware)
    : plans_(std::make_unique<Plans>(modes, length, hardware)) {}
FieldTerms::FieldTerms(FieldTerms&&) noexcept = default;
FieldTerms& FieldTerms::operator=(FieldTerms&&) noexcept = default;
FieldTerms::~FieldTerms() = default;

std::vector<double> FieldTerms::nonlinear_term(std::span<const double> u) {
  return plans_->term(u, {"none"}, FieldName::b);
}

std::vector<double> FieldTerms::plql(std::span<const double> u) {
  return plans_->term(u, {"t-model"}, FieldName::w);
}

std::vector<double> FieldTerms::cut(std::span<const double> fields, const Modes& modes) {
  return plans_->cut(fields, modes);
}

std::vector<double> FieldTerms::subgrid_term(std::span<const double> u, const Modes& modes) {
  return plans_->subgrid_term(u, modes);
}

}  // namespace mzles
