#include "src/case/former_defaults.hpp"

#include <spdlog/fmt/fmt.h>

#include "src/case/closure_keys.hpp"

namespace mzles {

Case as_written(Case stored) {
  KeyValues values = values_of(stored.closure);
  for (const ClosureKey& key : closure_named(stored.closure.type).keys) {
    if (key.formerly && stored.closure.defaulted.erase(std::string(key.name)) > 0) {
      values[std::string(key.name)] = *key.formerly;
    }
  }
  set_values(stored.closure, std::move(values));
  return stored;
}

std::vector<std::string> inherit(Case& wanted, const Case& stored) {
  KeyValues values = values_of(wanted.closure);
  std::vector<std::string> changes;
  for (const auto& [name, begun] : values_of(stored.closure)) {
    if (wanted.closure.defaulted.contains(name) && values.at(name) != begun) {
      values[name] = begun;
      const auto shown = [](const auto& value) { return fmt::to_string(value); };
      changes.push_back(fmt::format("closure.{} = {}", name, std::visit(shown, begun)));
    }
  }
  set_values(wanted.closure, std::move(values));
  return changes;
}

}  // namespace mzles
