#include "src/stepping/conversion.hpp"

#include <algorithm>

#include "src/outputs/channel_sums.hpp"
#include "src/outputs/scalar.hpp"

namespace mzles {

void Conversion::convert(Clock& clock) const {
  const double time = units.of({.time = 1});
  for (double* span : {&clock.time, &clock.dt, &clock.earlier_dt, &clock.allowed_dt, &clock.next_dt,
                       &clock.largest_dt, &clock.split_lag}) {
    *span *= time;
  }
  clock.unmet_rate /= time;
  clock.rate /= time;
  clock.top_speed *= units.speed;
  for (std::size_t i = 0; i < clock.closure_means.size(); ++i) {
    clock.closure_means[i] *= units.of(closure.means.at(i));
  }
}

CaseState Conversion::operator()(CaseState state) const {
  const double time = units.of({.time = 1});
  convert(state.clock);
  for (double* span : {&state.fixed_dt, &state.statistics_from, &state.target}) {
    *span *= time;
  }
  state.least_rate /= time;
  state.unseen_rate /= time;
  state.viscous_rate /= time;
  state.term_frequency /= time;
  for (const TermSettings& listed : terms) {
    for (std::size_t i = 0; i < listed.numbers.size(); ++i) {
      state.term_numbers.at(listed.first + i) *= units.of(listed.numbers[i].dimension);
    }
  }
  for (double& speed : state.mean_velocity) {
    speed *= units.speed;
  }
  state.pushed *= units.speed;
  state.wall_velocity.level *= units.speed;
  state.wall_velocity.slope *= units.speed;
  for (FieldState& field : state.fields) {
    field.linear = units.convert(field.linear);
  }
  for (std::size_t i = 0; i < 3; ++i) {
    state.scalar_terms.gradient[i] /= units.length;
    state.scalar_terms.buoyancy[i] *= units.of({1, -1});
  }
  state.scalar_terms.source /= time;
  state.friction = units.convert(state.friction);
  state.closure_constant *= units.of(closure.constant);
  state.forcing_power *= units.of({2, -1});
  state.drive *= units.of({1, state.holds_flow_rate ? 0 : -1});
  return state;
}

ClosureFit Conversion::operator()(ClosureFit fit) const {
  const double time = units.of({.time = 1});
  const double coefficient = units.of(closure.coefficient);
  fit.coefficient *= coefficient;
  fit.stiffness /= coefficient * time;
  fit.likely_stiffness /= coefficient * time;
  fit.frequency /= time;
  fit.tau *= time;
  fit.work = {fit.work.speed * units.speed, fit.work.force * units.of({1, -1}),
              fit.work.power * units.of({2, -1})};
  fit.numerator *= units.of(closure.numerator);
  fit.denominator *= units.of(closure.numerator) / coefficient;
  for (std::size_t i = 0; i < fit.own.size(); ++i) {
    fit.own[i] *= units.of(closure.own[i]);
  }
  return fit;
}

void Conversion::convert(std::vector<ShellSums>& shells, double term_unit) const {
  for (ShellSums& sums : shells) {
    sums[shell::square] *= units.of({2, 0});
    sums[shell::gradient] *= units.of({0, -2});
    sums[shell::transfer] *= units.of({2, -1});
    sums[shell::subgrid] *= units.speed * term_unit;
    sums[shell::subgrid_square] *= term_unit * term_unit;
    sums[shell::subgrid_absolute] *= term_unit;
  }
}

Measurement Conversion::operator()(Measurement measurement) const {
  convert(measurement.shells, term());
  for (std::vector<ShellSums>& shells : measurement.filtered) {
    convert(shells, units.of({1, -1}));
  }
  for (std::size_t set = 0; set < measurement.own.size(); ++set) {
    const SummedOutput& output = summed_outputs[set / (1 + measurement.filtered.size())];
    for (ShellSums& sums : measurement.own[set]) {
      for (std::size_t i = 0; i < output.dimensions.size(); ++i) {
        sums[i] *= units.of(output.dimensions[i]);
      }
    }
  }
  auto sampled = measurement.sampled.begin();
  for (const SampledOutput& output : sampled_outputs) {
    for (const SampledRun& run : output.runs) {
      sampled = std::transform(sampled, sampled + run.count, sampled,
                               [unit = units.of(run.dimension)](double x) { return unit * x; });
    }
  }
  measurement.scalar_fit = (*this)(measurement.scalar_fit);
  measurement.fit = (*this)(measurement.fit);
  measurement.mean_flow.bulk_velocity *= units.speed;
  measurement.mean_flow.wall_slope *= units.of({0, -1});
  measurement.mean_flow.shear *= units.of({0, -1});
  measurement.mean_flow.closure_term *= term();
  measurement.mean_flow.other_terms *= units.of({1, -1});
  measurement.mean_flow.custom_power *= units.of({2, -1});
  measurement.mean_flow.square *= units.of({2, 0});
  return measurement;
}

void Conversion::convert(const BatchProfiles<double>& first) const {
  const double time = units.of({.time = 1});
  const auto scale = [](double* values, Index count, double unit) {
    std::transform(values, values + count, values, [unit](double sum) { return unit * sum; });
  };
  for (Index number = 0; number < MeanSums<double>::batches; ++number) {
    const BatchProfiles<double> batch = first.of(number);
    batch.time() *= time;
    scale(batch.series(2), batch.modes, units.speed);
    scale(batch.series(3), batch.modes, time);
    scale(batch.moments(), moment_count * batch.planes, units.of({2, 1}));
  }
}

/// Each is an integral over time. Those of the velocity are lengths, whose unit is 1 in a channel.
RunningSums Conversion::operator()(RunningSums sums) const {
  if (sums.empty()) {
    return sums;
  }
  using Means = MeanSums<double>;
  Spectrum& moments = sums.fields.at(outputs::ChannelSums::moments);
  std::vector<double>& numbers = sums.numbers.at(outputs::ChannelSums::means);
  const Means means{numbers.data(), (std::ssize(numbers) - Means::size(0)) / Means::profiles};
  const double time = units.of({.time = 1});
  moments = rescaled(std::move(moments), units.of({2, 1}));
  means.span() *= time;
  for (Index number = 0; number < Means::batches; ++number) {
    double* batch = means.batch(number);
    batch[bulk::time] *= time;
    batch[bulk::coefficient] *= time * units.of(closure.coefficient);
    batch[bulk::tau] *= time * time;
    batch[bulk::pressure_gradient] *= units.speed;
    batch[bulk::closure_force] *= units.speed;
  }
  for (Index n = 0; n < means.modes; ++n) {
    means.profile(2)[n] *= units.speed;
  }
  convert(BatchProfiles<double>{sums.numbers.at(outputs::ChannelSums::batch_profiles).data(),
                                means.modes, moments.layers()});
  if (const auto scalar = sums.numbers.find(outputs::Scalar::means); scalar != sums.numbers.end()) {
    for (double& sum : scalar->second) {
      sum *= time;
    }
  }
  if (const auto own = sums.numbers.find(outputs::ChannelSums::closure_sums);
      own != sums.numbers.end()) {
    for (std::size_t i = 0; i < own->second.size(); ++i) {
      own->second[i] *= time * units.of(closure.own[i % closure.own.size()]);
    }
  }
  return sums;
}

/// The samples hold all fields again for each step, and w only the leading ones.
Spectrum Conversion::operator()(FieldName name, Spectrum field) const {
  const double per_unit = name == FieldName::state ? 1
                          : name == FieldName::w   ? term() / units.speed
                                                   : units.of({.time = -1});
  int first = 0;
  for (std::size_t i = 0; first < field.components() && !units.are_the_cases(); ++i) {
    const FieldDeclaration& declared = fields[i % fields.size()];
    rescale(field, per_unit * units.of(declared.dimension), first, declared.components);
    first += declared.components;
  }
  return field;
}

}  // namespace mzles
