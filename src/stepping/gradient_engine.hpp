// The device's side of tangents and adjoints, as the host sees it. It watches an Engine's steps.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/core/gpu_values.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// `change` is the tangent or the adjoint of the state, and likewise for the force that is held.
enum class Register : std::uint8_t { state, force, change, force_change };

/// What becomes of the steps that follow.
enum class Following : std::uint8_t { nothing, tangent, tape };

/// The tangents or the adjoints of a member's keys.
struct KeyChanges {
  double viscosity = 0;
  double constant = 0;  // the closure's
};

class GradientEngine {
 public:
  GradientEngine() = default;
  GradientEngine(const GradientEngine&) = delete;
  GradientEngine& operator=(const GradientEngine&) = delete;
  virtual ~GradientEngine() = default;

  virtual void upload(Register name, Index member, const Spectrum& spectrum) = 0;
  virtual void start_download(Register name) = 0;
  virtual Spectrum finish_download(Register name, Index member) = 0;
  /// These two need GradientSpec::takes_gpu_values.
  virtual void read(Register name, const GpuValues& from) = 0;
  virtual void write(Register name, const GpuValues& to) = 0;

  virtual void clear(Register name) = 0;
  virtual void project(Register name) = 0;
  /// Each member's mean square: of all modes, or of those that the case's forcing takes.
  virtual std::vector<double> squares(Register name, bool of_forced_modes) = 0;

  /// Before the first step.
  virtual void start(bool has_force, bool by_viscosity) = 0;
  /// Before the first step of a tangent, or before the last one is unwound.
  virtual void start_changes(const std::vector<KeyChanges>& keys) = 0;
  virtual std::vector<KeyChanges> key_changes() = 0;

  /// Also empties the tape.
  virtual void follow(Following following) = 0;
  /// Takes the adjoint back through all that is on the tape.
  virtual void unwind() = 0;

  /// The fields and the clocks, between two steps.
  virtual void save(Index checkpoint) = 0;
  virtual void restore(Index checkpoint) = 0;

  /// Puts b or w of the state in the place of `change`, or its transpose applied to `change`.
  virtual void form_term(FieldName term) = 0;
  virtual void pull_term(FieldName term) = 0;
};

}  // namespace mzles
