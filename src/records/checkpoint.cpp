#include "src/records/checkpoint.hpp"

#include "src/case/closure_keys.hpp"
#include "src/case/former_defaults.hpp"
#include "src/case/keys.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/fields/shared_fields.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles {
namespace {

constexpr auto closure_mean = "closure_mean_";
constexpr std::string_view row_sums_group = "row_sums/";

template <class AnyClock, class Visit>
void for_each_entry(AnyClock& clock, const Visit& visit) {
  visit("time", clock.time);
  visit("step", clock.step);
  visit("dt", clock.dt);
  visit("earlier_dt", clock.earlier_dt);
  visit("allowed_dt", clock.allowed_dt);
  visit("next_dt", clock.next_dt);
  visit("last_error", clock.last_error);
  visit("rejected_steps", clock.rejected_steps);
  visit("largest_dt", clock.largest_dt);
  visit("unmet_rate", clock.unmet_rate);
  visit("advective_rate", clock.rate);
  visit("top_speed", clock.top_speed);
  visit("owed_time", clock.split_lag);
  visit("sample_count", clock.samples);
  visit("unresolved_stages", clock.unresolved_stages);
  visit("negative_stages", clock.negative_stages);
  visit("stiff_stages", clock.stiff_stages);
  visit("floored_stages", clock.floored_stages);
  if (std::is_const_v<AnyClock> && clock.closure_means == ClosureMeans{}) {
    return;  // few closures keep any, and the others' files do without
  }
  for (std::size_t i = 0; i < clock.closure_means.size(); ++i) {
    visit((closure_mean + std::to_string(i)).c_str(), clock.closure_means[i]);
  }
}

/// Earlier releases may lack it, and it is then 0.
bool is_optional(std::string_view name) {
  return name == "largest_dt" || name == "floored_stages" || name == "owed_time" ||
         name == "advective_rate" || name == "top_speed" || name == "next_dt" ||
         name == "last_error" || name == "rejected_steps" || name.starts_with(closure_mean);
}

/// Of the whole, if ranks share it.
Shape shape_of(const Spectrum& spectrum) {
  const Band& band = spectrum.band();
  return {spectrum.components(), band.count_x(), band.count_y() * spectrum.layers(), band.count_z(),
          2};
}

/// Calls visit(name, shape, values) for each array that the checkpoint has.
template <class AnyCheckpoint, class Visit>
void for_each_array(AnyCheckpoint& checkpoint, const Visit& visit) {
  const auto visit_spectrum = [&](const char* name, auto& spectrum) {
    if (spectrum.components() > 0) {
      visit(name, shape_of(spectrum), &spectrum.values().data()->re);
    }
  };
  visit_spectrum("state", checkpoint.state);
  visit_spectrum("samples", checkpoint.samples);
  for (auto& [name, field] : checkpoint.sums.fields) {
    visit_spectrum(name.c_str(), field);
  }
  for (auto& [name, numbers] : checkpoint.sums.numbers) {
    visit(name.c_str(), Shape{std::ssize(numbers)}, numbers.data());
  }
}

bool may_lack(const Case& spec, std::string_view name) {
  return std::ranges::any_of(RowForm(spec).kept_arrays(), [&](const KeptArray& kept) {
    return kept.name == name && kept.is_optional;
  });
}

Checkpoint blank_checkpoint(const Case& spec, const RankShare& share = {}) {
  const int components = stepped_components(spec);
  const Geometry geometry = geometry_of(spec.flow);
  const Band band = geometry.resolved();
  Checkpoint checkpoint{{},
                        {components, band, geometry.layers, share},
                        {static_cast<int>(scheme_named(spec.time.scheme).depth) * components, band,
                         geometry.layers, share}};
  for (const auto& [name, count, length, is_optional] : RowForm(spec).kept_arrays()) {
    if (count > 0) {
      checkpoint.sums.fields.emplace(name, Spectrum(count, band, length, share));
    } else {
      checkpoint.sums.numbers.emplace(name, std::vector<double>(static_cast<std::size_t>(length)));
    }
  }
  return checkpoint;
}

/// Only rank 0 has the file.
void write_shared_fields(Hdf5File* file, const Checkpoint& checkpoint) {
  for (const auto& entry :
       {std::pair{"state", &checkpoint.state}, {"samples", &checkpoint.samples}}) {
    const Spectrum& shared = *entry.second;
    if (file != nullptr && shared.components() > 0) {
      file->create_array(entry.first, shape_of(shared));
    }
    gather_slices(shared, [&](int component, Index nx, const Spectrum& slice) {
      file->write_block(entry.first, {component, nx + shared.band().x, 0, 0, 0}, shape_of(slice),
                        &slice.values().data()->re);
    });
  }
}

}  // namespace

void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Provenance& provenance) {
  Hdf5File file = Hdf5File::create(path, "checkpoint", provenance, true);
  for_each_entry(checkpoint.clock, [&](const char* name, auto value) { file.set(name, value); });
  for (const auto& [name, array] : checkpoint.row_sums) {
    file.write(std::string(row_sums_group) + name, array.shape, array.values.data());
  }
  if (checkpoint.state.share().is_shared()) {
    write_shared_fields(&file, checkpoint);
  } else {
    for_each_array(checkpoint, [&](const char* name, const Shape& shape, const double* values) {
      file.write(name, shape, values);
    });
  }
  file.close();
}

void send_checkpoint(const Checkpoint& checkpoint) {
  write_shared_fields(nullptr, checkpoint);
}

Clock read_clock(const Hdf5File& file) {
  Clock clock;
  for_each_entry(clock, [&]<class T>(const std::string& name, T& value) {
    value = is_optional(name) && !file.has_attribute(name) ? T{} : file.get<T>(name);
  });
  return clock;
}

Arrays read_row_sums(const Hdf5File& file) {
  Arrays sums;
  const std::string group(row_sums_group);
  for (const std::string& name : file.datasets_in(group.substr(0, group.size() - 1))) {
    sums[name] = {file.shape(group + name), file.read(group + name)};
  }
  return sums;
}

Checkpoint read_checkpoint(const Hdf5File& file) {
  const Case spec = case_in(file);
  Checkpoint checkpoint = blank_checkpoint(spec);
  checkpoint.clock = read_clock(file);
  checkpoint.row_sums = read_row_sums(file);
  for_each_array(checkpoint, [&](const char* name, const Shape& shape, double* values) {
    if (file.has(name) || !may_lack(spec, name)) {
      file.read(name, shape, values);
    }
  });
  return checkpoint;
}

Checkpoint read_shared_fields(const Hdf5File* file, const Case& spec, const Clock& clock,
                              const RankShare& share) {
  Checkpoint checkpoint = blank_checkpoint(spec, share);
  checkpoint.clock = clock;
  if (clock.samples == 0) {  // any in the file may be another scheme's
    checkpoint.samples = {};
  }
  for (const auto& entry :
       {std::pair{"state", &checkpoint.state}, {"samples", &checkpoint.samples}}) {
    Spectrum& shared = *entry.second;
    scatter_slices(shared, [&](int component, Index nx) {
      return read_checkpoint_slice(*file, entry.first, shared.band(), component, nx, shared.band());
    });
  }
  return checkpoint;
}

Arrays arrays_of(const Checkpoint& checkpoint) {
  Arrays arrays;
  for_each_entry(checkpoint.clock, [&](const char* name, auto value) {
    arrays[name] = {{1}, {static_cast<double>(value)}};
  });
  for_each_array(checkpoint, [&](const char* name, const Shape& shape, const double* values) {
    arrays[name] = {shape, {values, values + count_of(shape)}};
  });
  for (const auto& [name, array] : checkpoint.row_sums) {
    arrays[std::string(row_sums_group) + name] = array;
  }
  return arrays;
}

Checkpoint checkpoint_from(const Arrays& arrays, const Case& spec, const std::string& source) {
  const auto values_of = [&](const char* name, const Shape& shape) -> const std::vector<double>& {
    const auto found = arrays.find(name);
    if (found == arrays.end() || found->second.shape != shape) {
      throw InputError(source + ": its checkpoint has no whole " + name +
                       "; start again with --overwrite");
    }
    return found->second.values;
  };
  Checkpoint checkpoint = blank_checkpoint(spec);
  for_each_entry(checkpoint.clock, [&]<class T>(const char* name, T& value) {
    value =
        is_optional(name) && !arrays.contains(name) ? T{} : static_cast<T>(values_of(name, {1})[0]);
  });
  for_each_array(checkpoint, [&](const char* name, const Shape& shape, double* values) {
    if (arrays.contains(name) || !may_lack(spec, name)) {
      std::ranges::copy(values_of(name, shape), values);
    }
  });
  for (const auto& [name, array] : arrays) {
    if (name.starts_with(row_sums_group)) {
      checkpoint.row_sums[name.substr(row_sums_group.size())] = array;
    }
  }
  return checkpoint;
}

Spectrum read_checkpoint_part(const Hdf5File& file, const Case::Flow& flow, const Geometry& wanted,
                              int first, int count) {
  const Band band = wanted.resolved();
  const Band stored = geometry_of(flow).resolved();
  const Band kept{std::min(band.x, stored.x), std::min(band.y, stored.y),
                  std::min(band.z, stored.z)};
  Spectrum part(count, kept, std::min(wanted.layers, geometry_of(flow).layers));
  file.read_block("state", {first, stored.x - kept.x, stored.y - kept.y, 0, 0}, shape_of(part),
                  &part.values().data()->re);
  if (kept != band || part.layers() != wanted.layers) {
    return part.resized(band, wanted.layers);
  }
  return part;
}

Spectrum read_checkpoint_slice(const Hdf5File& file, const std::string& dataset, const Band& stored,
                               int component, Index nx, const Band& wanted) {
  const Band kept{0, std::min(wanted.y, stored.y), std::min(wanted.z, stored.z)};
  Spectrum slice(1, kept);
  if (std::abs(nx) <= stored.x) {
    file.read_block(dataset, {component, stored.x + nx, stored.y - kept.y, 0, 0}, shape_of(slice),
                    &slice.values().data()->re);
  }
  return slice.resized({0, wanted.y, wanted.z});
}

double checkpoint_energy(const Hdf5File& file, const Case::Flow& flow) {
  const Geometry geometry = geometry_of(flow);
  const Band band = geometry.resolved();
  Spectrum slice(components_of(flow), Band{0, band.y, band.z}, geometry.layers);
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
