#include "src/output/checkpoint.hpp"

#include "kernels/channel/averages.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/former_defaults.hpp"
#include "src/case/keys.hpp"
#include "src/flows/channel.hpp"
#include "src/flows/geometry_of.hpp"

#include "src/case/schemes.hpp"

namespace mzles {
namespace {

template <class AnyClock, class Visit>
void for_each_entry(AnyClock& clock, const Visit& visit) {
  visit("time", clock.time);
  visit("step", clock.step);
  visit("dt", clock.dt);
  visit("earlier_dt", clock.earlier_dt);
  visit("allowed_dt", clock.allowed_dt);
  visit("largest_dt", clock.largest_dt);
  visit("unmet_rate", clock.unmet_rate);
  visit("owed_time", clock.owed);
  visit("sample_count", clock.samples);
  visit("unresolved_stages", clock.unresolved_stages);
  visit("negative_stages", clock.negative_stages);
  visit("stiff_stages", clock.stiff_stages);
  visit("floored_stages", clock.floored_stages);
}

Shape shape_of(const Spectrum& spectrum) {
  const Band& band = spectrum.band();
  return {spectrum.components(), band.count_x(), spectrum.count_y(), band.count_z(), 2};
}

void write_spectrum(Hdf5File& file, const std::string& name, const Spectrum& spectrum) {
  if (spectrum.components() > 0) {
    file.write(name, shape_of(spectrum), &spectrum.values().data()->re);
  }
}

Spectrum read_spectrum(const Hdf5File& file, const std::string& name, int components,
                       const Band& band, Index layers) {
  Spectrum spectrum(components, band, layers);
  if (components > 0) {
    file.read(name, shape_of(spectrum), &spectrum.values().data()->re);
  }
  return spectrum;
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Provenance& provenance) {
  Hdf5File file = Hdf5File::create(path, "checkpoint", provenance, true);
  for_each_entry(checkpoint.clock, [&](const char* name, auto value) { file.set(name, value); });
  write_spectrum(file, "state", checkpoint.state);
  write_spectrum(file, "samples", checkpoint.samples);
  if (const std::vector<double>& means = checkpoint.sums.means; !means.empty()) {
    write_spectrum(file, "moments", checkpoint.sums.moments);
    file.write("means", {std::ssize(means)}, means.data());
  }
  file.close();
}

Checkpoint read_checkpoint(const Hdf5File& file) {
  const Case spec = case_in(file);
  const int components = stepped_components(spec);
  const Geometry geometry = geometry_of(spec.flow);
  const Band band = geometry.resolved();
  Checkpoint checkpoint;
  for_each_entry(checkpoint.clock, [&]<class T>(const std::string& name, T& value) {
    const bool is_optional =
        name == "largest_dt" || name == "floored_stages" || name == "owed_time";
    value = is_optional && !file.has_attribute(name) ? T{} : file.get<T>(name);
  });
  checkpoint.state = read_spectrum(file, "state", components, band, geometry.layers);
  checkpoint.samples = read_spectrum(
      file, "samples", scheme_named(spec.time.scheme).depth * components, band, geometry.layers);
  if (geometry.has_walls()) {
    RunningSums& sums = checkpoint.sums;
    sums.moments = read_spectrum(file, "moments", moment_count, band, plane_count(geometry));
    sums.means.resize(static_cast<std::size_t>(MeanSums<double>::size(geometry.layers)));
    file.read("means", {std::ssize(sums.means)}, sums.means.data());
  }
  return checkpoint;
}

Spectrum read_checkpoint_velocity(const Hdf5File& file, const Case::Flow& flow,
                                  const Geometry& wanted) {
  const Band band = wanted.resolved();
  const Band stored = geometry_of(flow).resolved();
  const Band kept{std::min(band.x, stored.x), std::min(band.y, stored.y),
                  std::min(band.z, stored.z)};
  Spectrum velocity(components_of(flow), kept, std::min(wanted.layers, geometry_of(flow).layers));
  file.read_block("state", {0, stored.x - kept.x, stored.y - kept.y, 0, 0}, shape_of(velocity),
                  &velocity.values().data()->re);
  if (kept != band || velocity.layers() != wanted.layers) {
    return velocity.resized(band, wanted.layers);
  }
  return velocity;
}

double checkpoint_energy(const Hdf5File& file, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  const Band band = geometry.resolved();
  Spectrum slice(components_of(flow), {0, band.y, band.z}, geometry.layers);
  double energy = 0;
  for (Index x = 0; x < band.count_x(); ++x) {
    file.read_block("state", {0, x, 0, 0, 0}, shape_of(slice), &slice.values().data()->re);
    energy += slice.energy();
  }
  return energy;
}

Case case_in(const Hdf5File& file) {
  return as_written(parse_case(file.get<std::string>("case"), file.path()));
}

}  // namespace mzles
