#include "src/gradients/stepper_rules.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/flow.hpp"
#include "src/case/scalar.hpp"
#include "src/case/term_keys.hpp"

namespace mzles {
namespace {

constexpr std::string_view closure_section = "closure.";

std::vector<std::string_view> differentiable_closures() {
  std::vector<std::string_view> names;
  for (const ClosureDeclaration& closure : declared_closures()) {
    if (closure.form != ClosureForm::other) {
      names.push_back(closure.name);
    }
  }
  return names;
}

std::vector<std::string> objections_to_gradients(const Case& spec) {
  if (has_walls(spec.flow)) {
    return {R"(flow.type is "channel", whose solve between the walls has no adjoint; choose a )"
            "periodic flow"};
  }
  std::vector<std::string> reasons;
  const auto object = [&](bool applies, std::string reason) {
    if (applies) {
      reasons.push_back(std::move(reason));
    }
  };
  object(!spec.time.dt,
         "the step is adaptive, so that the number of steps jumps with the field; set time.dt");
  object(has_scalar_field(spec),
         "the case has a scalar, and a Stepper takes the velocity alone; remove [scalar]");
  object(closure_named(spec.closure.type).form == ClosureForm::other,
         fmt::format(R"(closure.type is "{}", which has no adjoint; choose from {}, and give any )"
                     "closure of your own as the force",
                     spec.closure.type, fmt::join(differentiable_closures(), ", ")));
  object(spec.closure.derivative == "finite-difference",
         R"(closure.derivative is "finite-difference", whose increment depends on the field; )"
         "remove it");
  object(shifts_phase(spec.flow),
         R"(flow.dealiasing is "phase-shift", whose aliases have no adjoint; remove it)");
  object(spec.forcing.custom.value_or(false),
         "the forcing is a function of your own; give its value as the force");
  for (const TermSettings& term : terms_of(spec)) {
    const TermEffect effect = term.declared->effect(term);
    object(!effect.has_gradient,
           effect.is_random
               ? R"(forcing.type is "random", so the steps are no function of the field alone; )"
                 "draw a force yourself, and give that"
               : fmt::format("the term {} has no adjoint; remove its keys", term.declared->name));
  }
  return reasons;
}

}  // namespace

Case differentiable(Case spec) {
  spec.output = {};
  spec.kernel = {};
  spec.initial = {"file", "field"};  // it is never read
  spec.time.end = spec.time.start + spec.time.dt.value_or(1);
  spec.time.until_re_lambda.reset();
  spec = completed(std::move(spec));
  if (const std::vector<std::string> reasons = objections_to_gradients(spec); !reasons.empty()) {
    throw InputError(fmt::format("this case has no gradient: {}", fmt::join(reasons, ". Also, ")));
  }
  return spec;
}

std::vector<std::string> differentiable_keys(const Case& spec) {
  std::vector<std::string> keys{viscosity_key};
  for (const ClosureKey& key : closure_named(spec.closure.type).keys) {
    if (key.is_constant) {
      keys.push_back(fmt::format("{}{}", closure_section, key.name));
    }
  }
  return keys;
}

void check_keys(const Stepper::Keys& keys, const Case& spec, std::int64_t members) {
  const std::vector<std::string> known = differentiable_keys(spec);
  for (const auto& [key, numbers] : keys) {
    if (std::ranges::count(known, key) == 0) {
      throw InputError(fmt::format(
          R"({} has no gradient in this case, whose closure is "{}"; choose from {}, or set it )"
          "in the case",
          key, spec.closure.type, fmt::join(known, ", ")));
    }
    if (numbers.size() != 1 && std::ssize(numbers) != members) {
      throw InputError(fmt::format("{} has {} numbers; give one, or one for each of the {} fields",
                                   key, numbers.size(), members));
    }
    if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) {
      throw InputError(fmt::format("{} holds NaN or infinite values; give finite ones", key));
    }
  }
}

void check_key_values(const Stepper::Keys& keys, const Case& spec) {
  if (!keys.empty()) {
    Case least = spec;
    for (const auto& [key, numbers] : keys) {
      set_key(least, key, std::ranges::min(numbers));
    }
    completed(std::move(least));
  }
}

void set_key(Case& spec, const std::string& key, double value) {
  if (key == viscosity_key) {
    spec.flow.viscosity = value;
  } else {
    KeyValues values = values_of(spec.closure);
    values.at(key.substr(closure_section.size())) = value;
    set_values(spec.closure, std::move(values));
  }
}

}  // namespace mzles
