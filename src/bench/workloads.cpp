#include "src/bench/workloads.hpp"

#include <algorithm>
#include <memory>

#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/schemes/rk4.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/batch.hpp"
#include "src/stepping/blow_up.hpp"

namespace mzles {

Case Workload::as_case(const std::string& precision) const {
  Case spec;
  spec.flow = {flow, modes, {}, 0.01};
  spec.initial.type = "rogallo";
  if (has_walls(spec.flow)) {
    spec.flow = {flow, modes, {}, 1.0 / 2800, {}, 1};
    spec.initial.type = "turbulent";
    spec.time.scheme = "ab2";
  } else {
    spec.initial.peak_wavenumber = std::max(1.0, static_cast<double>(std::ranges::max(modes)) / 8);
  }
  spec.closure.type = closure;
  set_required_keys(spec.closure, 1e-3);
  spec.time.dt = 1e-7;
  spec.compute.precision = precision;
  return completed(spec);
}

Index Workload::stages() const {
  return has_walls({flow}) ? 1 : std::ssize(Rk4::table);
}

std::vector<Index> Workload::yardstick_points() const {
  std::vector<Index> points = as_case("double").flow.modes;
  for (std::size_t axis = 0; axis < points.size(); ++axis) {
    points[axis] = closure == "none" || (has_walls({flow}) && axis == 1)
                       ? divide_up(3 * points[axis], 2)
                       : 2 * points[axis];
  }
  return points;
}

std::vector<Workload> standard_workloads() {
  return {{"box", "dynamic-tau", {64}},
          {"box", "dynamic-smagorinsky", {64}},
          {"box", "none", {128}},
          {"channel", "dynamic-tau", {32, 64, 32}}};
}

Work stepping_work(const Case& spec, Index members, std::unique_ptr<Engine> engine) {
  const auto batch = std::make_shared<Batch>(std::vector(static_cast<std::size_t>(members), spec),
                                             std::move(engine));
  const Spectrum start = starting_field(spec);
  for (Index member = 0; member < members; ++member) {
    batch->start_from(member, start);
  }
  const Work work = [batch](Index steps) {
    const CaseState& state = batch->state(0);
    batch->advance_to(state.clock.time + static_cast<double>(steps) * state.fixed_dt);
    require_no_fault(state);
  };
  work(1 + scheme_named(spec.time.scheme).depth);  // touches the memory, or records the graphs
  return work;
}

}  // namespace mzles
