// mzles kernel: the full-order run, and then the orthogonal ODE from each of its stored times.
#include <algorithm>
#include <chrono>
#include <cmath>

#include "mzles/memory_kernel.hpp"
#include "src/analysis/make_engines.hpp"
#include "src/backends/choice.hpp"
#include "src/case/key_table.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/records/kernel_files.hpp"
#include "src/run/kernel_times.hpp"
#include "src/run/memory_plan.hpp"
#include "src/starts/starts.hpp"
#include "src/stepping/blow_up.hpp"

namespace mzles {
namespace {

using Time = std::chrono::steady_clock;

/// Only the field of kernel.field has any weight.
Binning shells_of(const Geometry& coarse, const Case& spec) {
  Binning binning{{}, {}, coarse.shell_count()};
  Spectrum(advected_components(spec), coarse)
      .for_each([&](int component, Index nx, Index ny, Index nz) {
        const bool counts =
            (component == components_of(spec.flow)) == (spec.kernel.field == "scalar");
        binning.bins.insert(binning.bins.end(), 2, coarse.shell(coarse.wavevector(nx, ny, nz)));
        binning.weights.insert(binning.weights.end(), 2, !counts ? 0 : nz == 0 ? 1 : 2);
      });
  return binning;
}

class KernelRun {
 public:
  KernelRun(const Case& spec, const RunOptions& options, Index chunk)
      : spec_(spec),
        options_(options),
        most_members_(chunk),
        times_(kernel_times(spec)),
        fine_(geometry_of(spec.flow)),
        components_(advected_components(spec)),
        placement_(
            choose_backend_for(mode_count(spec.flow) * times_.outputs.back(), options.hardware)),
        folder_(options, spec, placement_.backend_name()) {}

  bool carry_out() {
    if (folder_.is_finished()) {
      return true;
    }
    BatchPlan plan = plan_batch(spec_, 1, placement_);
    require_room(plan.need);
    log_info("back end: {}, because {}", placement_.description, placement_.reason);
    if (!follow_full_order_run(std::move(plan.engine))) {
      return false;
    }
    folder_.begin(studies_);
    for (const CoarseStudy& study : studies_) {
      work_ += study.integral.work_left();
    }
    for (CoarseStudy& study : studies_) {
      if (!integrate(study)) {
        folder_.save(studies_);
        return false;
      }
    }
    std::vector<double> times(times_.outputs.size());
    std::ranges::transform(times_.outputs, times.begin(),
                           [&](Index place) { return times_.time_at(place); });
    folder_.finish(studies_, times);
    return true;
  }

 private:
  void require_room(const MemoryNeed& full_order) const {
    const auto outputs = static_cast<double>(times_.outputs.size());
    auto bytes = static_cast<double>(full_order.host);
    for (const Index modes : spec_.kernel.modes) {
      const Geometry coarse = fine_.coarsened(modes);
      const auto state =
          static_cast<double>(bytes_of<Complex<double>>(components_ * coarse.resolved().count()));
      bytes += state * (static_cast<double>(times_.outputs.back()) + 3 * outputs) +
               outputs * static_cast<double>(
                             bytes_of<double>((times_.most_lag + 1) * coarse.shell_count()));
    }
    if (bytes > static_cast<double>(free_host_memory())) {
      throw InputError(fmt::format(
          "the run, its resolved trajectories and their integrands need {} of host memory and {} "
          "is free; raise kernel.every or output.every, or set kernel.max_lag",
          format_bytes(static_cast<std::size_t>(std::min(bytes, 1e19))),
          format_bytes(free_host_memory())));
    }
  }

  bool keep_going(double time, double fraction) {
    goes_on_ =
        goes_on_ && (!options_.keep_going || options_.keep_going({steps_, time, 0, fraction}));
    return goes_on_;
  }

  /// It costs as much as one member does, so a resumed reconstruction simply repeats it.
  bool follow_full_order_run(std::unique_ptr<Engine> engine) {
    const std::vector<Index>& sizes = spec_.kernel.modes;
    std::vector<std::unique_ptr<ComparisonEngine>> comparisons;
    for (const Index modes : sizes) {
      comparisons.push_back(make_comparison_engine(with_dynamic_tau(spec_), modes, placement_));
      comparisons.back()->allocate();
    }
    Batch batch({spec_}, std::move(engine));
    batch.start_from(0, starting_field(spec_));
    std::vector<std::vector<Modes>> trajectories(sizes.size());
    std::vector<std::vector<AprioriFigures>> figures(sizes.size());
    std::vector<std::vector<Modes>> exact(sizes.size());
    for (Index place = 0; place <= times_.outputs.back(); ++place) {
      const Spectrum field = field_at(batch, place);
      for (std::size_t i = 0; i < sizes.size(); ++i) {
        const Spectrum resolved = field.resized(fine_.coarsened(sizes[i]).resolved());
        trajectories[i].push_back(resolved.reals());
        if (place == 0 && resolved.energy() < (1 - 1e-6) * field.energy()) {
          log_warning(
              "the start has energy beyond {} modes; the reconstruction lacks its share of the "
              "subgrid term, which fades as the kernel does",
              sizes[i]);
        }
        if (std::ranges::binary_search(times_.outputs, place)) {
          figures[i].push_back(figures_of(comparisons[i]->compare(field)));
          exact[i].push_back(comparisons[i]->exact_term().reals());
        }
      }
      if (!keep_going(times_.time_at(place), 0)) {
        return false;
      }
    }
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      studies_.push_back(
          {sizes[i],
           std::move(figures[i]),
           std::move(exact[i]),
           {std::move(trajectories[i]), times_.outputs, shells_of(fine_.coarsened(sizes[i]), spec_),
            times_.spacing, times_.most_lag}});
    }
    return true;
  }

  /// The orthogonal ODE takes as many steps in a spacing as the run ever did.
  Spectrum field_at(Batch& batch, Index place) {
    if (place > 0) {
      batch.advance_to(times_.time_at(place));
    }
    const CaseState& state = batch.state(0);
    substeps_ = std::max(substeps_, state.clock.step - steps_);
    steps_ = state.clock.step;
    if (state.tolerance > 0) {  // that sees neither the orthogonal ODE nor advection by the mean
      const double rate = std::max(state.clock.rate, state.least_rate);
      const double steps = times_.spacing * rate / (default_cfl * std::numbers::pi);
      substeps_ = std::max(substeps_, static_cast<Index>(std::ceil(steps)));
    }
    batch.engine().start_download(FieldName::state);
    Spectrum field = batch.engine().finish_download(FieldName::state, 0);
    if (state.fault != Fault::none || !field.is_finite()) {
      throw_fault(state, state.fault);
    }
    if (place == 0) {
      budget_ = {spec_, state, Squares::of(field, spec_), OnBlowUp::fail};
    }
    budget_.judge(state, Squares::of(field, spec_));
    speed_ = std::max(speed_, std::sqrt(field.sum_of_squares(components_of(spec_.flow))));
    return field;
  }

  std::pair<std::unique_ptr<OrthogonalEngine>, Index> largest_engine(
      const CoarseStudy& study) const {
    const Index left = study.integral.members_left();
    for (Index size = most_members_ > 0 ? std::min(most_members_, left)
                                        : chunk_size(fine_, left, placement_);
         ; size = size * 3 / 4) {
      try {
        auto engine = make_orthogonal_engine(spec_, study.modes, size, placement_, speed_);
        engine->allocate();
        return {std::move(engine), size};
      } catch (const MemoryError&) {
        if (size == 1) {
          throw;
        }
      }
    }
  }

  bool integrate(CoarseStudy& study) {
    MemoryIntegral& integral = study.integral;
    if (integral.members_left() == 0) {
      return true;
    }
    const auto sized = largest_engine(study);
    OrthogonalEngine& engine = *sized.first;
    log_info("{} modes: {} members in chunks of {}, with {} steps a lag", study.modes,
             integral.members_left(), sized.second, substeps_);
    const auto start = [&](const std::vector<const Modes*>& starts) {
      Spectrum resolved(components_, fine_.coarsened(study.modes));
      for (Index member = 0; member < std::ssize(starts); ++member) {
        std::ranges::copy(*starts[member], &resolved.values().data()->re);
        engine.upload(member, resolved);
      }
      engine.start(times_.spacing / static_cast<double>(substeps_));
    };
    const auto kernel = [&](Index member) {
      const Spectrum values = engine.kernel(member);
      if (!values.is_finite()) {
        throw RunError(
            "the orthogonal ODE blew up; lower time.dt, time.cfl, time.tolerance or "
            "kernel.epsilon, or set "
            "kernel.max_lag");
      }
      return values.reals();
    };
    const OrthogonalChunk chunk{sized.second, start,
                                [&](Index live) { engine.advance(substeps_, live); }, kernel};
    while (integral.members_left() > 0) {
      if (!integral.add_chunk(chunk, [&](double work) {
            return keep_going(spec_.time.end, (work_done_ += work) / work_);
          })) {
        return false;
      }
      if (Time::now() - saved_ > std::chrono::seconds(30)) {
        folder_.save(studies_);
        saved_ = Time::now();
      }
      if (!goes_on_ && integral.members_left() > 0) {
        return false;
      }
    }
    return true;
  }

  const Case& spec_;
  const RunOptions& options_;
  Index most_members_;
  KernelTimes times_;
  Geometry fine_;
  int components_;
  Placement placement_;
  KernelFolder folder_;
  std::vector<CoarseStudy> studies_;
  Index steps_ = 0;
  Index substeps_ = 1;
  EnergyBudget budget_;
  double speed_ = 0;
  double work_ = 0;
  double work_done_ = 0;
  bool goes_on_ = true;
  Time::time_point saved_ = Time::now();
};

}  // namespace

bool reconstruct_kernel(const Case& spec, const RunOptions& options, std::int64_t chunk) {
  const Case whole = completed(spec);
  return KernelRun(whole, options, chunk).carry_out();
}

}  // namespace mzles
