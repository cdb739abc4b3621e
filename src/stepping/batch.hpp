// The host's side of stepping: it sets each case a target time, launches steps in bursts, and polls
// the clocks between them.
#pragma once

#include <limits>
#include <memory>
#include <string>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"
#include "src/stepping/engine.hpp"

namespace mzles {

/// Plans a batch of cases that have the batch_signature() of `spec`. With a
/// custom closure or forcing it has one member.
std::unique_ptr<Engine> make_engine(const Case& spec, Index members, const Placement& placement,
                                    const RankShare& share = {},
                                    const std::optional<GradientSpec>& gradients = {});

/// Those of the case's scheme, or of the one that gives it its first steps.
std::vector<SchemeStage> runge_kutta_stages_of(const Case& spec);

class Batch {
 public:
  /// The cases are complete, and have one batch_signature().
  Batch(const std::vector<Case>& cases, const Placement& placement)
      : Batch(cases, make_engine(cases.front(), std::ssize(cases), placement)) {}

  /// With an engine that is planned for them, and not yet allocated.
  Batch(const std::vector<Case>& cases, std::unique_ptr<Engine> engine);

  /// All places are vacant.
  Batch(Index members, std::unique_ptr<Engine> engine);

  /// Gives a place to a case. clear_new_members() then removes all traces of the cases that had
  /// such places before. These three need the device at rest.
  void assign(Index member, const Case& spec);
  void clear_new_members();
  void vacate(Index member);

  Engine& engine() { return *engine_; }
  Index members() const { return std::ssize(states_); }

  /// In steps.
  Index last_burst() const { return burst_; }

  /// As of the last poll.
  const CaseState& state(Index member) const { return states_[static_cast<std::size_t>(member)]; }

  /// Sets a case's velocity and any scalar, with any memory of the closure at zero.
  void start_from(Index member, Spectrum velocity);

  /// Starts to download what the checkpoints of all cases need.
  void start_saving();
  /// `clock` is the case's at that time. Steps may have been launched since.
  Checkpoint finish_saving(Index member, const Clock& clock);

  void restore(Index member, const Checkpoint& checkpoint);

  /// Replaces the components from `first` on, in the middle of a run, and lifts a fault. The memory
  /// of the closure and a channel's sums stay, unless the field had blown up.
  void replace_field(Index member, const Spectrum& field, int first);

  /// These two need the device at rest: call them before launch() or after poll().
  void set_clock(Index member, const Clock& clock);
  void aim_at(Index member, double time);

  /// Whether any case is short of its target.
  bool is_due() const;

  /// Starts a burst of steps, and on a GPU returns at once.
  void launch(Index most_steps = std::numeric_limits<Index>::max());

  /// Waits for the burst.
  void poll();

  /// Completes the fields of the cases that have reached their targets. It follows a poll.
  void finish_split();

  /// Makes a case's present time its target. The next finish_split() completes its field.
  void halt(Index member);

  /// The same for all, and completes their fields.
  void halt();

  /// Takes all cases to `time`, or to their faults.
  void advance_to(double time);

  /// Starts to measure all cases; the engine hands over the results.
  void start_measuring();

 private:
  /// What the host alone needs to know of a member.
  struct Traits {
    bool keeps_mean_flow = false;
    double speed = 0;  // that its terms will give it
  };

  void send_states();
  double typical_speed(const CaseState& state, const Spectrum& fields) const;
  void upload_state(Index member, const Spectrum& fields);

  std::unique_ptr<Engine> engine_;
  Index depth_ = 0;
  int velocities_ = 0;
  int components_ = 0;
  double length_ = 1;  // of the largest eddies
  Index burst_ = 0;
  bool is_used_ = false;  // some case has left its traces
  std::vector<CaseState> states_;
  std::vector<Traits> traits_;
  bool has_scalar_ = false;
  bool pairs_steps_ = false;
  bool states_changed_ = true;
};

/// Of time.cfl or time.tolerance, once for each scheme. The default is left alone, as nobody asked
/// for it.
void warn_of_unbearable_step(const Case& spec);

}  // namespace mzles
