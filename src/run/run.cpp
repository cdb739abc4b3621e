#include "mzles/run.hpp"

#include <set>

#include "kernels/core/storage.hpp"
#include "src/backends/choice.hpp"
#include "src/backends/loader.hpp"
#include "src/case/former_defaults.hpp"
#include "src/fields/shared_fields.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/io/log.hpp"
#include "src/records/shared_record.hpp"
#include "src/run/batch_run.hpp"
#include "src/run/memory_plan.hpp"
#include "src/run/shared_run.hpp"

namespace mzles {
namespace {

class LoneCase final : public CaseQueue {
 public:
  LoneCase(const Case& spec, RunRecord& record, const RunOptions& options, const RankShare& share)
      : entry_{&spec, &record, 0}, options_(&options), share_(share) {}

  Index waiting() const override { return has_begun_ ? 0 : 1; }

  Entry next() override {
    has_begun_ = true;
    return entry_;
  }

  void end(Index /*number*/, const CaseOutcome& outcome) override { outcome_ = outcome; }

  /// The clock starts with the first report, when the start is on the device.
  bool keep_going(const Progress& progress, double /*fractions*/) override {
    started_ = started_.value_or(Stopwatch());
    return !share_.any(options_->keep_going && !options_->keep_going(progress));
  }

  RunResult result() const {
    if (outcome_.failure) {
      std::rethrow_exception(outcome_.failure);
    }
    return {outcome_.status == Status::finished, outcome_.progress, outcome_.steps_taken,
            started_ ? started_->seconds() : 0};
  }

 private:
  Entry entry_;
  const RunOptions* options_;
  RankShare share_;
  bool has_begun_ = false;
  CaseOutcome outcome_;
  std::optional<Stopwatch> started_;
};

/// The ranks trade fields in their back end's own layout.
void require_agreement(const Case& spec, const Placement& placement, const RankShare& share) {
  const std::string back_end =
      placement.hardware.backend == Backend::cuda
          ? "a GPU"
          : fmt::format("the CPU with {}-bit SIMD", cpu_module().simd_bits);
  if (const std::string first = from_root(share, back_end); first != back_end) {
    throw InputError(
        fmt::format("it runs on {}, and rank 0 on {}; choose like nodes, or give all one --backend "
                    "and MZLES_CPU_MODULE",
                    back_end, first));
  }
  if (const std::string text = to_toml(spec); from_root(share, text) != text) {
    throw InputError(
        "its case differs from that of rank 0; give all ranks the same file and options");
  }
}

void report_on_gpus(const Placement& placement, const RankShare& share) {
  std::vector<double> cards(static_cast<std::size_t>(share.count));
  const std::string own = cuda_module().identity_of_gpu(placement.hardware.device.value_or(0));
  cards[share.rank] =
      static_cast<double>(std::hash<std::string>{}(own) >> 12);  // a double holds it
  share.add(cards);
  if (const auto count = std::ssize(std::set(cards.begin(), cards.end()));
      count < share.count && share.is_root()) {
    log_warning(
        "the {} ranks share {} GPU{}, which is slower than a rank for each; under Slurm, set "
        "--ntasks-per-node to the GPUs of a node",
        share.count, count, count == 1 ? "" : "s");
  }
  log_info("fields pass {}", share.link->reaches_gpu_memory()
                                 ? "straight between the GPUs, as MZLES_GPU_AWARE_MPI is 1"
                                 : "between the GPUs through pinned memory; if your MPI takes "
                                   "device memory, set MZLES_GPU_AWARE_MPI=1");
}

std::unique_ptr<RunRecord> record_for(const Case& spec, const RunOptions& options,
                                      const Placement& placement, const RankShare& share) {
  if (share.is_shared()) {
    require_agreement(spec, placement, share);
    return std::make_unique<SharedRecord>(options, spec, placement.backend_name(), share);
  }
  return std::make_unique<RunFolder>(options.folder, options.if_used, spec,
                                     placement.backend_name());
}

}  // namespace

RunResult run(const Case& spec, const RunOptions& options) {
  return run_as_rank(spec, options, {});
}

RunResult run_as_rank(const Case& spec, const RunOptions& options, RankShare share) {
  Case whole = completed(spec);
  const auto stored = options.if_used == IfUsed::resume && !whole.closure.defaulted.empty()
                          ? stored_case(options.folder)
                          : std::nullopt;
  const auto inherited = stored ? inherit(whole, *stored) : std::vector<std::string>{};
  const Placement placement = choose_backend_for(mode_count(whole.flow), options.hardware);
  share.most_threads = static_cast<int>(share.largest(std::max(1, placement.hardware.threads)));
  const std::unique_ptr<RunRecord> record = record_for(whole, options, placement, share);
  warn_of_inherited(options.folder, inherited);
  auto [engine, need] = plan_run(whole, placement, share);
  log_info("back end: {}{}, because {}", placement.description,
           share.is_shared() ? fmt::format(" on the first of {} ranks", share.count) : "",
           placement.reason);
  log_info("{} flow, {} modes, closure {}, {} in {} precision; {} of memory{}", whole.flow.type,
           fmt::join(whole.flow.modes, " x "), whole.closure.type, whole.time.scheme,
           whole.compute.precision, format_bytes(need.gpu > 0 ? need.gpu : need.host),
           share.is_shared() ? " a rank" : "");
  if (share.is_shared() && placement.hardware.backend == Backend::cuda) {
    report_on_gpus(placement, share);
  }
  if (engine->uses_cufft() && placement.hardware.transforms != Transforms::cufft &&
      !share.is_shared()) {
    log_info("cuFFT takes the lines that are too long for this GPU's shared memory");
  }

  LoneCase queue(whole, *record, options, share);
  run_batch(queue, 1, std::move(engine));
  return queue.result();
}

}  // namespace mzles
