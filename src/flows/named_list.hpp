// A list of types that can be chosen from by name.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace mzles {

template <class... Entries>
struct NamedList {
  template <template <class...> class Template>
  using Into = Template<Entries...>;

  template <class Use>
  static void for_each(const Use& use) {
    (use(Entries{}), ...);
  }

  /// Calls use(entry) with the entry of that name.
  template <class Use>
  static void with(std::string_view name, const Use& use) {
    if (!((name == Entries::name && (use(Entries{}), true)) || ...)) {
      throw std::invalid_argument("nothing is called " + std::string(name));
    }
  }
};

}  // namespace mzles
