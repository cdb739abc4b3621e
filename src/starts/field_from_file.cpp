#include <algorithm>
#include <cmath>

#include "mzles/error.hpp"
#include "src/flows/flows.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/import/file_velocity.hpp"
#include "src/io/log.hpp"
#include "src/starts/starts.hpp"

namespace mzles {

void project(Spectrum& velocity, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  with_flow(declaration_of(flow).bilinear, false, [&]<class Flow>(Flow) {
    if constexpr (is_walled<Flow>) {
      project_between_walls(velocity, flow);
    } else {
      velocity.for_each_mode([&](Index nx, Index ny, Index nz) {
        Coefficients<double, Flow::velocities> mode{};
        for (std::size_t i = 0; i < mode.size(); ++i) {
          mode[i] = velocity.at(static_cast<int>(i), nx, ny, nz);
        }
        mode = Flow::project(geometry.wavevector(nx, ny, nz), mode);
        for (std::size_t i = 0; i < mode.size(); ++i) {
          velocity.at(static_cast<int>(i), nx, ny, nz) = mode[i];
        }
      });
    }
  });
}

Spectrum field_from_file(const Case::Initial& initial, const Case::Flow& flow,
                         const RankShare& share) {
  const std::string name = initial.path.value_or("").string();
  auto [velocity, file_energy, is_deviation] =
      share.is_shared() ? read_shared_velocity(initial, flow, share) : read_velocity(initial, flow);
  if (!velocity.is_finite()) {
    throw InputError(name + ": the field holds NaN, infinite or huge values; remove them");
  }
  const double cut = velocity.energy();
  Spectrum projected = std::move(velocity);
  Case::Flow own = flow;
  if (is_deviation) {  // which vanishes on the walls
    own.wall_velocity.clear();
  }
  project(projected, own);
  const double kept = projected.energy();
  const auto fraction = [whole = file_energy](double part) {
    return whole > 0 && std::abs(part) > 1e-9 * whole ? part / whole : 0;
  };
  log_info(
      "{}: energy {:.7g}, root mean square {:.7g}; the cut removed {:.3g}% and the projection "
      "{:.3g}%",
      name, file_energy, std::sqrt(2 * file_energy), 100 * fraction(file_energy - cut),
      100 * fraction(cut - kept));
  if (is_deviation) {
    const Spectrum laminar = laminar_channel(flow);
    std::ranges::transform(projected.values(), laminar.values(), projected.values().begin(),
                           std::plus{});
  }
  set_flow_rate(projected, flow);
  return projected;
}

}  // namespace mzles
