#include "src/import/field_advice.hpp"

#include <algorithm>
#include <cmath>

#include "src/import/divergence.hpp"
#include "src/io/log.hpp"

namespace mzles {
namespace {

/// The keys that would give this reading.
std::string advice_for(const Reading& reading, const FieldFile& file, int staggering) {
  AxisOrder order = file.order();
  for (char& letter : order.letters) {
    if (letter >= 'x') {
      const int read_as = letter - 'x';
      letter = reading.order[read_as];
      order.descends[letter - 'x'] = file.order().descends[read_as] != reading.is_reversed[read_as];
    }
  }
  std::vector<std::string> findings;
  std::vector<std::string> keys;
  if (reading.order != "xyz") {
    findings.push_back(fmt::format(
        "its axes look swapped: what was read as x, y, z would be far less divergent as {}",
        fmt::join(reading.order, ", ")));
  }
  if (const auto* reversed = std::ranges::find(reading.is_reversed, true);
      reversed != reading.is_reversed.end()) {
    findings.push_back(fmt::format("it would be far less divergent if {} ran the other way",
                                   reading.order[reversed - reading.is_reversed.begin()]));
  }
  if (!findings.empty()) {
    keys.push_back(fmt::format("initial.axes = \"{}\"", order.text()));
  }
  if (reading.staggering != 0) {
    const int total = staggering + reading.staggering;
    findings.emplace_back(total == 0
                              ? "it does not look staggered"
                              : "it looks staggered, with each component on a face of its cell");
    keys.push_back(fmt::format("initial.staggering = \"{}\"", total < 0   ? "lower"
                                                              : total > 0 ? "upper"
                                                                          : "none"));
  }
  return fmt::format(
      "{}; set {}{}", fmt::join(findings, ", and "), fmt::join(keys, " and "),
      reading.order != "xyz"
          ? ", unless it is the components that are in another order (initial.components)"
          : "");
}

}  // namespace

bool have_same_lengths(const std::vector<double>& a, const std::vector<double>& b,
                       double tolerance) {
  return std::ranges::equal(a, b,
                            [=](double x, double y) { return std::abs(x - y) <= tolerance * x; });
}

void warn_of_other_lengths(const PlacedField& field, const Case::Flow& flow) {
  std::vector<double> lengths = flow.length;
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    lengths[i] = field.length(field.file().axes().at(i)).value_or(lengths[i]);
  }
  if (!have_same_lengths(lengths, flow.length, 1e-3)) {
    log_warning(
        "{0}: its lengths are [{1:.7g}], and it is stretched to flow.length; to keep them, set "
        "flow.length = [{1:.7g}]",
        field.file().name(), fmt::join(lengths, ", "));
  }
}

void warn_of_divergence(const PlacedField& field, const Spectrum& u, const Geometry& geometry,
                        int staggering) {
  const std::string& name = field.file().name();
  const double share = divergent_share(u, geometry);
  const bool lacks_heights = field.looks_stretched() && !(share < 1e-5);
  if (lacks_heights) {
    log_warning(
        "{}: near the walls it does not look as if y were on Chebyshev-Lobatto points; set "
        "initial.y_grid to its heights",
        name);
  }
  if (const auto reading =
          u.components() == 3 ? better_reading(u, geometry, field.points()) : std::nullopt) {
    log_warning("{}: {}", name, advice_for(*reading, field.file(), staggering));
  } else if (!lacks_heights && is_far_from_solenoidal(share, geometry)) {
    log_warning(
        "{}: it is far from divergence-free; {}check flow.length, initial.axes and "
        "initial.components",
        name,
        geometry.has_walls() && !field.has_own_heights()
            ? "if y is not on Chebyshev-Lobatto points, set initial.y_grid, and otherwise "
            : "");
  }
}

}  // namespace mzles
