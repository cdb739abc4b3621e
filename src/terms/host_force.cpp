#include "src/terms/host_force.hpp"

#include "src/case/term_keys.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/terms/forces.hpp"

namespace mzles {

bool has_forces(const Case& spec) {
  return Forces(terms_of(spec)).is_on() || !spec.scalar.buoyancy.empty();
}

Spectrum force_of_terms(const Case& spec, const Spectrum& u) {
  const std::vector<TermSettings> terms = terms_of(spec);
  const Forces forces(terms);
  if (!has_forces(spec)) {
    return {};
  }
  std::vector<double> numbers;
  for (const TermSettings& term : terms) {
    for (const Quantity& number : term.numbers) {
      numbers.push_back(number.value);
    }
  }
  const Geometry geometry = geometry_of(spec.flow, u.share());
  const ScalarTerms scalar = scalar_terms_of(spec.scalar);
  Spectrum sum(3, geometry);
  sum.for_each_mode([&](Index nx, Index ny, Index nz) {
    const Coefficients<double, 3> velocity{u.at(0, nx, ny, nz), u.at(1, nx, ny, nz),
                                           u.at(2, nx, ny, nz)};
    auto force = forces.at<double>(geometry.wavevector(nx, ny, nz), velocity, numbers.data());
    if (has_scalar_field(spec)) {
      force = force + buoyancy_of<3, double>(scalar, u.at(3, nx, ny, nz));
    }
    for (int i = 0; i < 3; ++i) {
      sum.at(i, nx, ny, nz) = force[i];
    }
  });
  return sum;
}

}  // namespace mzles
