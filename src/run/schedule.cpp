#include "src/run/schedule.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

namespace mzles {
namespace {

Outputs last_outputs(const Case& spec) {
  return {spec.time.end, true, true, true};
}

/// Outputs closer together than this are merged.
double sliver_of(const Case& spec) {
  const double span = spec.time.end - spec.time.start;
  const Case::Output& output = spec.output;
  return 1e-4 * std::min({span, output.every.value_or(span), output.fields_every.value_or(span),
                          output.checkpoint_every.value_or(span)});
}

/// The first outputs more than a sliver after `time`.
Outputs outputs_beyond(const Case& spec, double time) {
  const double start = spec.time.start;
  const double sliver = sliver_of(spec);
  const auto next = [&](const std::optional<double>& every) {
    return every ? tidied(start + (std::floor((time - start + sliver) / *every) + 1) * *every)
                 : std::numeric_limits<double>::infinity();
  };
  const double row = next(spec.output.every);
  const double snapshot = next(spec.output.fields_every);
  const double checkpoint = next(spec.output.checkpoint_every);
  const double horizon = std::min({row, snapshot, checkpoint}) + sliver;
  if (spec.time.end <= horizon) {
    return last_outputs(spec);
  }
  const double chosen = row < horizon ? row : snapshot < horizon ? snapshot : checkpoint;
  return {chosen, row < horizon, snapshot < horizon, checkpoint < horizon};
}

}  // namespace

double tidied(double time) {
  std::array<char, 32> digits{};
  const char* end =
      std::to_chars(digits.begin(), digits.end(), time, std::chars_format::scientific, 11).ptr;
  double tidy = time;
  std::from_chars(digits.data(), end, tidy);
  return std::abs(tidy - time) <= 4 * std::numeric_limits<double>::epsilon() * time ? tidy : time;
}

Outputs first_outputs(const Case& spec) {
  return spec.time.start == spec.time.end
             ? last_outputs(spec)
             : Outputs{spec.time.start, true, spec.output.fields_every.has_value(), false};
}

Outputs outputs_after(const Case& spec, double time) {
  // A run that was stopped within a sliver of an output still owes it.
  const Outputs owed = outputs_beyond(spec, time - 3 * sliver_of(spec));
  return owed.time > time ? owed : outputs_beyond(spec, time);
}

bool has_row_at(const Case& spec, double time) {
  if (time == spec.time.start) {
    return true;
  }
  const Outputs outputs = outputs_after(spec, std::nextafter(time, 0));
  return outputs.time == time && outputs.statistics;
}

}  // namespace mzles
