// A batch of cases on a device, as the host sees it. Calls are carried out in order, but only
// poll() and the finish_ calls wait for them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kernels/channel/measures.hpp"
#include "kernels/core/case_state.hpp"
#include "kernels/core/scheme_stage.hpp"
#include "kernels/core/spectrum.hpp"
#include "kernels/terms/shell_terms.hpp"
#include "src/case/closure_declaration.hpp"
#include "src/case/flow_declaration.hpp"
#include "src/case/scheme_declaration.hpp"
#include "src/case/term_declaration.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles {

class GradientEngine;

/// What an engine plans for, beside its steps, to give derivatives of them.
struct GradientSpec {
  ClosureForm form = ClosureForm::none;
  LinearOperator by_viscosity = {};  // the derivatives of L's coefficients
  bool has_tangent = false;
  bool has_adjoint = false;
  bool has_force = false;
  bool tapes_for_viscosity = false;
  bool takes_gpu_values = false;
  Index parts = 0;  // of steps, on the tape
  Index closure_parts = 0;
  Index checkpoints = 0;
};

/// An output that has the device sum terms of its own.
struct SummedOutput {
  std::string_view name;
  std::vector<Dimension> dimensions;
};

/// An output that has a Sampler, for the field (level 0) or for a filtered one.
struct SampledOutput {
  std::string_view name;
  std::size_t level;
  std::vector<SampledRun> runs;
};

/// All that the kernels and the memory of a batch depend on. Engines see this and never a Case, so
/// that a new key of a case recompiles no kernel.
struct EngineSpec {
  std::string_view flow;  // whose bilinear term it has
  std::vector<FieldDeclaration> fields;
  Geometry geometry;
  bool is_single = false;
  ClosureSettings closure;
  Scheme scheme;
  std::vector<SchemeStage> stages;  // of its Runge-Kutta steps
  std::vector<TermSettings> terms;
  std::vector<Index> filtered_modes;
  Index members = 1;
  bool splits_closure = false;  // it acts between the steps, and not in their stages
  std::vector<SummedOutput> summed_outputs = {};
  bool can_reject_steps = false;
  bool has_tolerance = false;  // which needs that
  bool has_single_closure = false;
  bool shifts_phase = false;      // in the place of padding the products of the resolved term
  bool averages_closure = false;  // its own numbers, in a channel
  bool has_scalar = false;
  std::shared_ptr<HostClosure> host_force = nullptr;  // a forcing of the caller's
  std::vector<std::string> statistics = {};
  std::vector<SampledOutput> sampled_outputs = {};
  bool has_forces = false;  // as OutputSetting has it
  std::optional<GradientSpec> gradients = {};
};

/// The state has the components of all the fields in turn. The terms b and w are those of
/// the last evaluation or measurement.
enum class FieldName : std::uint8_t { state, samples, b, w };

struct Measurement {
  std::vector<ShellSums> shells;
  ClosureFit fit;
  std::vector<std::vector<ShellSums>> filtered;  // for each of output.filtered_modes
  /// For each summed output in turn, those of the field and then of each filtered one.
  std::vector<std::vector<ShellSums>> own = {};
  MeanFlow mean_flow = {};  // of a channel
  ClosureFit scalar_fit = {};
  std::vector<double> sampled = {};  // by each sampled output in turn
};

/// What the device has gathered over time, by the names that the outputs declare.
struct RunningSums {
  std::map<std::string, Spectrum> fields;
  std::map<std::string, std::vector<double>> numbers;

  bool empty() const { return fields.empty() && numbers.empty(); }
};

/// All that a case needs to go on with the same bits.
struct Checkpoint {
  Clock clock;
  Spectrum state;    // the velocity, then any memory of the closure
  Spectrum samples;  // of Adams-Bashforth; none under Runge-Kutta
  RunningSums sums = {};
  std::map<std::string, ShapedArray> row_sums = {};  // of RowAverages, which the host keeps
};

class DeviceWork {
 public:
  DeviceWork() = default;
  DeviceWork(const DeviceWork&) = delete;
  DeviceWork& operator=(const DeviceWork&) = delete;
  virtual ~DeviceWork() = default;

  /// The device memory that allocate() will take. Nothing else may be called before allocate().
  virtual std::size_t bytes() = 0;
  virtual void allocate() = 0;
};

class Engine : public DeviceWork {
 public:
  /// Of every field that goes in or comes out.
  virtual const RankShare& share() const = 0;

  /// About how fast a member's flow is or will be. All its fields and the states must follow.
  virtual void expect_speed(Index /*member*/, double /*speed*/) {}

  virtual void upload(FieldName name, Index member, const Spectrum& spectrum) = 0;
  virtual void set_states(const std::vector<CaseState>& states) = 0;

  /// Zeroes all that lasts from step to step, in the members whose states are new.
  virtual void clear_new_members() = 0;

  /// A multistep one is for the cases that have all their samples, and the other kind for the rest.
  virtual void step(bool is_multistep) = 0;
  /// After a step that did not come to its last stage, if the spec allows it: the fields, the clock
  /// and the averages are then as before it.
  virtual void reject_step() = 0;
  /// Lets a closure that acts between steps finish, in the cases that are at their targets.
  virtual void finish_split() = 0;

  /// This may be asked before allocate().
  virtual bool uses_cufft() const = 0;
  /// The bytes that the convolutions of a step move on a GPU, once the scheme has got going.
  virtual double step_traffic() const = 0;

  /// While the host has other work.
  virtual void spare_a_core(bool spares) = 0;

  virtual Index steps_between_polls() const = 0;
  virtual void poll(std::vector<CaseState>& states) = 0;

  /// Forms b and w, and measures nothing.
  virtual void evaluate() = 0;

  virtual void start_measuring() = 0;
  virtual Measurement finish_measuring(Index member) = 0;

  virtual void start_download(FieldName name) = 0;
  virtual Spectrum finish_download(FieldName name, Index member) = 0;

  /// The exact subgrid term of each filtered field, as of the last measurement.
  virtual void start_subgrid_download() = 0;
  virtual std::vector<Spectrum> finish_subgrid_download(Index member) = 0;

  /// A case may have none.
  virtual void upload_sums(Index member, const RunningSums& sums) = 0;
  virtual void start_sums_download() = 0;
  virtual RunningSums finish_sums_download(Index member) = 0;

  /// If the spec asks for them.
  virtual GradientEngine* gradients() { return nullptr; }
};

}  // namespace mzles
