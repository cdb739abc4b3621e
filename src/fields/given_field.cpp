#include "src/fields/given_field.hpp"

#include <spdlog/fmt/fmt.h>

#include "mzles/error.hpp"

namespace mzles {

void set_from_values(Spectrum& spectrum, std::span<const double> values, GridTransform& transform,
                     std::string_view name, std::optional<int> leading) {
  const int components = leading.value_or(spectrum.components());
  if (std::ssize(values) != components * transform.point_count()) {
    throw InputError(fmt::format("{} has {} values; give {} component{} on {} points", name,
                                 values.size(), components, components == 1 ? "" : "s",
                                 transform.point_count()));
  }
  for (int i = 0; i < components; ++i) {
    transform.from_grid(values.data() + i * transform.point_count(), spectrum, i);
    // A NaN or an infinity at any point reaches the mean.
    if (const Complex<double> mean = spectrum.at(i, 0, 0, 0); !std::isfinite(inner(mean, mean))) {
      throw InputError(fmt::format("{} holds NaN, infinite or huge values; remove them", name));
    }
  }
}

}  // namespace mzles
