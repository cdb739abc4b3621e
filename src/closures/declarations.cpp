#include "src/closures/closures.hpp"

namespace mzles {

const std::vector<ClosureDeclaration>& declared_closures() {
  static const auto all = []<class... Entries>(NamedList<Entries...>) {
    return std::vector{Entries::declaration()...};
  }(Closures{});
  return all;
}

}  // namespace mzles
