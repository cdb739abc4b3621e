#include "src/stepping/samplers.hpp"

#include "generated/outputs.hpp"

namespace mzles {

template <class Real>
struct Samplers<Real>::Work {
  using Transfer = typename Device<Real>::template Transfer<double>;

  struct Entry {
    std::size_t level;
    Index first;  // of its numbers, among a member's
    std::unique_ptr<FieldSampler<Real>> sampler;
  };

  Work(const typename Device<Real>::Context& context, const EngineSpec& spec) : device(context) {
    for (const SampledOutput& output : spec.sampled_outputs) {
      outputs::List::with(output.name, [&]<class Output>(Output) {
        if constexpr (requires { typename Output::template Sampler<Device<Real>>; }) {
          using Sampler = typename Output::template Sampler<Device<Real>>;
          entries.push_back({output.level, count,
                             std::make_unique<Sampler>(device, setting_at(output.level, spec))});
        }
      });
      count += count_in(output.runs);
    }
    numbers = device.template buffer<double>(device.members() * count);
    transfer = std::make_unique<Transfer>(device, numbers, numbers.size());
  }

  /// With all that a Sampler depends on.
  static OutputSetting setting_at(std::size_t level, const EngineSpec& spec) {
    return {.components = spec.fields[0].components,
            .has_walls = spec.geometry.has_walls(),
            .geometry = level == 0 ? spec.geometry
                                   : spec.geometry.coarsened(spec.filtered_modes[level - 1]),
            .scalar = spec.has_scalar ? std::optional(ScalarTerms{}) : std::nullopt,
            .statistics = spec.statistics,
            .has_subgrid_term = level > 0 || spec.closure.type != "none",
            .has_forces = spec.has_forces};
  }

  Device<Real> device;
  std::vector<Entry> entries;
  Index count = 0;
  Buffer<double> numbers;
  std::unique_ptr<Transfer> transfer;  // it can be made only once the numbers are counted
};

template <class Real>
Samplers<Real>::Samplers(const typename Device<Real>::Context& context, const EngineSpec& spec)
    : work_(spec.sampled_outputs.empty() ? nullptr : std::make_unique<Work>(context, spec)) {}

template <class Real>
Samplers<Real>::~Samplers() = default;

template <class Real>
void Samplers<Real>::sample(std::size_t level, const OutputFields<Real>& fields) {
  for (std::size_t i = 0; work_ && i < work_->entries.size(); ++i) {
    if (const auto& entry = work_->entries[i]; entry.level == level) {
      entry.sampler->sample(fields, {work_->numbers.data() + entry.first, work_->count});
    }
  }
}

template <class Real>
void Samplers<Real>::start_download() {
  if (work_) {
    work_->transfer->start_download();
  }
}

template <class Real>
std::vector<double> Samplers<Real>::finish_download(Index member) {
  if (!work_) {
    return {};
  }
  const double* own = work_->transfer->finish_download() + member * work_->count;
  return {own, own + work_->count};
}

template class Samplers<double>;
template class Samplers<float>;

}  // namespace mzles
