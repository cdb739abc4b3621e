#include "src/case/closure_keys.hpp"

#include <algorithm>
#include <stdexcept>

#include "src/case/flow.hpp"
#include "src/case/scalar.hpp"
#include "src/case/scheme_declaration.hpp"

namespace mzles {
namespace {

/// The keys that the public Case has fields for. A new key needs none.
template <class Closure, class Visit>
void for_each_field(Closure& closure, const Visit& visit) {
  visit("coefficient", closure.coefficient);
  visit("tau", closure.tau);
  visit("test_ratio", closure.test_ratio);
  visit("exponent", closure.exponent);
  visit("derivative", closure.derivative);
  visit("pressure", closure.pressure);
}

}  // namespace

std::vector<std::string> closure_names() {
  std::vector<std::string> names;
  for (const ClosureDeclaration& closure : declared_closures()) {
    if (!closure.calls_host) {
      names.emplace_back(closure.name);
    }
  }
  return names;
}

std::vector<std::string> closure_names(const Case::Flow& flow, bool with_scalar) {
  std::vector<std::string> names = closure_names();
  std::erase_if(names, [&](const std::string& name) {
    return !objection_to(name, flow).empty() ||
           (with_scalar && !closure_named(name).why_not_with_scalar.empty());
  });
  return names;
}

std::string_view objection_to(std::string_view closure, const Case::Flow& flow) {
  const ClosureDeclaration& declared = closure_named(closure);
  return has_walls(flow)                  ? declared.why_not_in_channel
         : declaration_of(flow).axes == 1 ? declared.why_not_on_a_line
         : declaration_of(flow).axes == 2 ? declared.why_not_in_plane
                                          : "";
}

const ClosureDeclaration& closure_named(std::string_view name) {
  const auto found = std::ranges::find(declared_closures(), name, &ClosureDeclaration::name);
  if (found == declared_closures().end()) {
    throw std::invalid_argument("no closure is called " + std::string(name));
  }
  return *found;
}

const std::vector<ClosureKey>& all_closure_keys() {
  static const std::vector<ClosureKey> all = [] {
    std::vector<ClosureKey> keys;
    const auto add = [&](std::optional<std::string_view> name) {
      for (const ClosureDeclaration& closure : declared_closures()) {
        for (const ClosureKey& key : closure.keys) {
          if (key.name == name.value_or(key.name) &&
              std::ranges::count(keys, key.name, &ClosureKey::name) == 0) {
            keys.push_back(key);
          }
        }
      }
    };
    // Written cases keep their order: a sweep knows a finished case quickest by its text.
    const Case::Closure blank;
    for_each_field(blank, [&](const char* name, const auto& /*field*/) { add(name); });
    add(std::nullopt);
    return keys;
  }();
  return all;
}

Key as_key_of(const Case::Closure& closure, const ClosureKey& key) {
  static const auto full_names = [] {
    std::map<std::string_view, std::string> names;
    for (const ClosureKey& any : all_closure_keys()) {
      names[any.name] = "closure." + std::string(any.name);
    }
    return names;
  }();
  const auto chosen =
      std::ranges::find(declared_closures(), closure.type, &ClosureDeclaration::name);
  const bool is_constant = chosen != declared_closures().end() &&
                           std::ranges::any_of(chosen->keys, [&](const ClosureKey& own) {
                             return own.name == key.name && own.is_constant;
                           });
  return {.name = full_names.at(key.name),
          .may_differ = is_constant ? MayDiffer::in_batch : MayDiffer::nowhere};
}

KeyValues values_of(const Case::Closure& closure) {
  KeyValues values = closure.others;
  for_each_field(closure, [&](const char* name, const auto& field) {
    if (field) {
      values[name] = *field;
    }
  });
  return values;
}

void set_values(Case::Closure& closure, KeyValues values) {
  for_each_field(closure, [&]<class T>(const char* name, std::optional<T>& field) {
    const auto found = values.find(name);
    field.reset();
    if (found != values.end() && std::holds_alternative<T>(found->second)) {
      field = std::get<T>(found->second);
      values.erase(found);
    }
  });
  closure.others = std::move(values);
}

void set_required_keys(Case::Closure& closure, double value) {
  KeyValues values = values_of(closure);
  for (const ClosureDeclaration& declared : declared_closures()) {
    for (const ClosureKey& key : declared.keys) {
      if (declared.name == closure.type && !key.fallback) {
        values[std::string(key.name)] = value;
      }
    }
  }
  set_values(closure, std::move(values));
}

ClosureSettings settings_of_model(const Case::Closure& closure) {
  ClosureSettings settings{closure.type, values_of(closure)};
  for (const ClosureKey& key : closure_named(closure.type).keys) {
    if (key.is_constant) {
      settings.values.erase(std::string(key.name));
    }
  }
  return settings;
}

std::vector<ClosureColumn> columns_of(const Case::Closure& closure) {
  std::vector<ClosureColumn> columns = closure_named(closure.type).columns;
  std::erase_if(columns, [&](const ClosureColumn& column) {
    return column.is_for != nullptr && !column.is_for(settings_of_model(closure));
  });
  return columns;
}

double constant_of(const Case::Closure& closure) {
  for (const ClosureKey& key : closure_named(closure.type).keys) {
    if (key.is_constant) {
      return std::get<double>(values_of(closure).at(std::string(key.name)));
    }
  }
  return 0;
}

bool splits_closure(const Case& spec) {
  // Behind a shock, an adaptive step would have to be so short that every stage is the cheaper way.
  const bool is_too_long = declaration_of(spec.flow).has_shocks && !spec.time.dt;
  return spec.closure.update == "step" && scheme_named(spec.time.scheme).depth == 0 && !is_too_long;
}

bool calls_host(const Case& spec) {
  return has_custom_closure(spec) || spec.forcing.custom;
}

bool has_custom_closure(const Case& spec) {
  return closure_named(spec.closure.type).calls_host;
}

std::vector<FieldDeclaration> fields_of(const Case& spec) {
  std::vector<FieldDeclaration> fields = declaration_of(spec.flow).fields;
  if (has_scalar_field(spec)) {  // its unit is always 1, and its diffusivity is its own
    fields.push_back(
        {.name = "scalar", .components = 1, .boundary = fields[0].boundary, .dimension = {}});
  }
  if (closure_named(spec.closure.type).has_memory) {
    fields.push_back({.name = "memory",
                      .components = components_of(spec.flow),
                      .boundary = Boundary::none,
                      .dimension = {.speed = 1, .time = -1}});
  }
  return fields;
}

int stepped_components(const Case& spec) {
  return components_in(fields_of(spec));
}

}  // namespace mzles
