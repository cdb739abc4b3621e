#include "src/run/sample_cases.hpp"

#include <algorithm>
#include "src/case/closure_keys.hpp"
#include "src/flows/geometry_of.hpp"

namespace mzles {

namespace {

Case with_closure(Case spec, const std::string& closure, std::string_view scheme) {
  spec.closure.type = closure;
  set_required_keys(spec.closure, 0.05);
  spec.time.end = 0.1;
  spec.time.scheme = scheme;
  return spec;
}

Case with_tolerance(Case spec) {
  spec.time.cfl.reset();
  spec.time.tolerance = 1e-3;
  return spec;
}

/// Of a channel's dynamic tau.
Case with_own_keys(Case spec, const KeyValue& mean_stress) {
  spec.closure.exponent.reset();
  spec.closure.others["exponent"] = "dynamic";
  spec.closure.others["mean_stress"] = mean_stress;
  return spec;
}

Case with_scalar(Case spec) {
  const auto axes = static_cast<std::ptrdiff_t>(spec.flow.modes.size());
  const std::array gradient{0.2, 0.7, -0.3};
  const std::array buoyancy{-0.1, 0.5, 0.4};
  spec.scalar = {.diffusivity = 0.02,
                 .gradient = {gradient.begin(), gradient.begin() + axes},
                 .buoyancy = {buoyancy.begin(), buoyancy.begin() + axes},
                 .source = 0.3,
                 .variance = 0.5};
  if (has_walls(spec.flow)) {
    spec.scalar.walls = {1, -0.5};
  }
  return spec;
}

Case sample_of(const std::string& flow, const std::string& closure, std::string_view scheme) {
  Case spec;
  spec.flow = {flow, {12, 9, 14}, {6, 5, 7}, 0.01};
  if (components_of(spec.flow) == 1) {
    spec.flow = {flow, {27}, {7}, 0.01};
  } else if (components_of(spec.flow) == 2) {
    spec.flow = {flow, {14, 19}, {6, 7}, 0.01};
  }
  spec.initial.type = "rogallo";
  spec.initial.peak_wavenumber = 3;
  if (linear_operator_of(spec.flow).growth() > 0) {  // it would outgrow so few modes at once
    spec.flow = {flow, {27}, {40}, 1};
    spec.initial.peak_wavenumber = 0.8;
  }
  spec.output.filtered_modes = {5};
  return completed(with_closure(spec, closure, scheme));
}

Case channel_sample_of(const std::string& closure, std::string_view scheme) {
  Case spec;
  spec.flow = {"channel", {9, 13, 10}, {5, 2, 3}, 0.004};
  if (scheme == "ab2") {
    spec.flow.re_tau = 20;
  } else {
    spec.flow.bulk_velocity = 1;
  }
  spec.initial.type = "turbulent";
  spec.initial.energy = 0.2;
  return completed(with_closure(spec, closure, scheme));
}

void add_periodic(const FlowDeclaration& declared, std::vector<Case>& cases) {
  const std::string flow(declared.name);
  if (declared.bilinear != flow) {  // its closures are another flow's
    cases.push_back(sample_of(flow, "dynamic-tau", "rk4"));
    cases.push_back(sample_of(flow, "finite-memory", "ab3"));
    return;
  }
  for (const std::string& closure : closure_names({flow})) {
    cases.push_back(sample_of(flow, closure, "rk4"));
    if (declared.axes != 2) {  // a line and a box have tried each closure with both
      cases.push_back(sample_of(flow, closure, "ab3"));
    }
  }
  cases.push_back(sample_of(flow, "dynamic-tau", "ab2"));
  cases.push_back(sample_of(flow, "dynamic-tau", "rk4"));
  cases.back().closure.derivative = "finite-difference";
  cases.push_back(sample_of(flow, "dynamic-tau", "rk4"));
  cases.back().forcing = {0.5, 2.5};
  cases.push_back(cases.back());
  cases.back().closure.update = "step";
  cases.push_back(with_tolerance(cases.back()));
  cases.push_back(cases.back());
  cases.back().closure.precision = "single";
  cases.push_back(with_tolerance(sample_of(flow, "finite-memory", "rk4")));
  cases.back().terms = {{"flow.drag", {0.3}}, {"flow.hyperviscosity", {1e-7}}};
  cases.back().forcing = {.power = 0.5, .type = "random"};
  cases.push_back(sample_of(flow, "none", "ab2"));
  cases.back().forcing = {.type = declared.axes > 1 ? "kolmogorov" : "linear", .amplitude = 0.4};
  if (declared.takes_scalar) {
    for (const std::string& closure : closure_names({flow}, true)) {
      cases.push_back(with_scalar(sample_of(flow, closure, closure == "t-model" ? "ab3" : "rk4")));
    }
    cases.push_back(with_tolerance(with_scalar(sample_of(flow, "dynamic-tau", "rk4"))));
    cases.back().closure.update = "step";
    cases.back().closure.precision = "single";
  }
}

void add_channels(std::vector<Case>& cases) {
  for (const std::string& closure : closure_names({"channel"})) {
    cases.push_back(channel_sample_of(closure, "rk3"));
  }
  cases.push_back(channel_sample_of("finite-memory", "ab2"));
  cases.push_back(with_tolerance(channel_sample_of("finite-memory", "rk3")));
  cases.push_back(channel_sample_of("smagorinsky", "rk3"));
  cases.back().flow.wall_velocity = {-0.5, 1};
  for (const std::string& closure : closure_names({"channel"}, true)) {
    cases.push_back(with_scalar(channel_sample_of(closure, closure == "t-model" ? "ab2" : "rk3")));
  }
  cases.push_back(with_own_keys(
      with_tolerance(with_scalar(channel_sample_of("dynamic-tau", "rk4"))), "attached"));
  cases.back().closure.update = "step";
  cases.back().closure.precision = "single";
  cases.push_back(with_tolerance(channel_sample_of("dynamic-tau", "rk4")));
  cases.back().closure.update = "step";
  cases.push_back(cases.back());
  cases.back().closure.precision = "single";
  cases.push_back(with_own_keys(cases.back(), "attached"));
  cases.push_back(with_own_keys(channel_sample_of("dynamic-tau", "ab2"), true));
  for (const std::string derivative : {"exact", "finite-difference"}) {
    for (const bool pressure : {false, true}) {
      cases.push_back(channel_sample_of("dynamic-tau", "ab2"));
      cases.back().closure.derivative = derivative;
      cases.back().closure.pressure = pressure;
    }
  }
}

}  // namespace

std::vector<Case> sample_cases() {
  std::vector<Case> cases;
  for (const FlowDeclaration& declared : declared_flows()) {
    if (!has_walls({std::string(declared.name)})) {
      add_periodic(declared, cases);
    }
  }
  for (Case spec : {sample_of("box", "finite-memory", "rk4"), sample_of("box", "none", "ab3"),
                    channel_sample_of("dynamic-tau", "rk3")}) {
    spec.terms["flow.rotation"] = {0.2, -0.3, 0.5};
    cases.push_back(spec);
  }
  cases.push_back(with_tolerance(sample_of("box", "none", "rk4")));
  cases.back().flow.dealiasing = "phase-shift";
  cases.back().flow.viscosity = 0.2;
  add_channels(cases);
  cases.push_back(sample_of("box", "t-model", "rk4"));
  cases.back().output.statistics = {"moments", "structure-functions", "pdfs",
                                    "directional-spectra"};
  cases.push_back(channel_sample_of("t-model", "rk3"));
  cases.back().output.statistics = {"moments", "budgets"};
  std::ranges::transform(cases, cases.begin(), completed);
  return cases;
}

double agreement_for(const Case& spec) {
  const bool is_double = spec.compute.precision == "double" && !spec.closure.precision;
  if (spec.closure.derivative == "finite-difference") {
    return is_double ? 1e-6 : 1e-2;
  }
  return is_double ? 1e-11 : 1e-4;
}

}  // namespace mzles
