#include "src/io/given_field.hpp"

#include <spdlog/fmt/fmt.h>

#include "mzles/error.hpp"

namespace mzles {

Spectrum spectrum_of_values(std::span<const double> values, int components,
                            GridTransform& transform, std::string_view name) {
  if (std::ssize(values) != components * transform.point_count()) {
    throw InputError(fmt::format("{} has {} values; give {} component{} on {} points", name,
                                 values.size(), components, components == 1 ? "" : "s",
                                 transform.point_count()));
  }
  Spectrum spectrum = transform.from_grid(values.data(), components);
  // A NaN or an infinity at any point reaches the mean.
  for (int i = 0; i < components; ++i) {
    if (const Complex<double> mean = spectrum.at(i, 0, 0, 0); !std::isfinite(inner(mean, mean))) {
      throw InputError(fmt::format("{} holds NaN, infinite or huge values; remove them", name));
    }
  }
  return spectrum;
}

}  // namespace mzles
