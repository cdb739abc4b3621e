// Fixed steps as a pure function of a batch of fields, with its tangent and its exact adjoint.
// docs/gradients.md describes it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <ranges>
#include <string>
#include <type_traits>
#include <vector>

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"

namespace mzles {

/// The caller's values of one field or of several in a row, each laid out like
/// Simulation::velocity(). Any contiguous range of double or float converts to it.
template <class Void>
struct ValuesView {
  Void* data = nullptr;
  std::size_t size = 0;
  bool is_single = false;
  /// In the memory of the stepper's GPU. It then waits for `stream`, a cudaStream_t.
  bool is_on_gpu = false;
  void* stream = nullptr;

  ValuesView() = default;

  template <std::ranges::contiguous_range Range, class Value = std::ranges::range_value_t<Range>>
    requires std::is_same_v<Value, double> || std::is_same_v<Value, float>
  ValuesView(Range& values)  // NOLINT(google-explicit-constructor)
      : data(std::ranges::data(values)),
        size(std::ranges::size(values)),
        is_single(std::is_same_v<Value, float>) {}
};

using GivenValues = ValuesView<const void>;
using ValuesToFill = ValuesView<void>;

/// For the periodic flows, with a case that has time.dt. The case's start and outputs are not used.
/// Whatever has no gradient here, and bad input, throws an InputError, and a blow-up a RunError.
/// One thread at a time may call it.
class Stepper {
 public:
  /// By their full names, each with one number, or one for each member of the batch.
  using Keys = std::map<std::string, std::vector<double>>;

  /// What the steps are a function of, or a tangent of that. Fields are first cut and made
  /// divergence-free, as a start is.
  struct Inputs {
    GivenValues velocity;
    /// Of keys(). They take the place of the case's.
    Keys keys = {};
    /// None, or one for each member. It adds to du/dt, and is held over all the steps.
    GivenValues force = {};
  };

  struct Span {
    std::int64_t steps = 1;
    /// At the start, which only the t-model cares about. The case's time.start if none.
    std::optional<double> time = {};
    /// Asked before each step. If it gives false, the call throws a RunError.
    std::function<bool()> keep_going = nullptr;
  };

  enum class Work : std::uint8_t { advance, jvp, vjp };

  /// Names the checkpoints that a vjp() left on the device.
  enum class Tape : std::int32_t { none, last = std::numeric_limits<std::int32_t>::max() };

  /// The terms of du/dt = L u + b + c w.
  enum class Term : std::uint8_t { b, w };

  explicit Stepper(const Case& spec, const Hardware& hardware = {});
  Stepper(Stepper&&) noexcept;
  Stepper& operator=(Stepper&&) noexcept;
  ~Stepper();

  /// Those that have a gradient: flow.viscosity, and any closure.tau or closure.coefficient.
  std::vector<std::string> keys() const;
  const Placement& placement() const;

  /// The bytes of the device's memory that such a call takes.
  std::size_t memory_need(Work work, std::int64_t members, std::int64_t steps,
                          const std::vector<std::string>& keys = {}, bool has_force = false) const;

  void advance(const Inputs& inputs, const Span& span, const ValuesToFill& end);

  /// Also gives how `end` changes along `tangent`, in which what is left out is zero.
  void jvp(const Inputs& inputs, const Inputs& tangent, const Span& span, const ValuesToFill& end,
           const ValuesToFill& end_change);

  /// As advance(), and keeps what pull() needs until the next call.
  Tape vjp(const Inputs& inputs, const Span& span, const ValuesToFill& end);

  /// The gradients of the sum of cotangent times end over all values. `inputs` and `span` are those
  /// of the vjp(). If its tape is gone, or is none, the steps are taken again. It returns those of
  /// the keys in `inputs`, each with as many numbers as it has there.
  Keys pull(const Inputs& inputs, const Span& span, Tape tape, const GivenValues& cotangent,
            const ValuesToFill& velocity_gradient, const ValuesToFill& force_gradient = {});

  /// One term at the given fields, and the gradient of the sum of cotangent times that term.
  void term(Term term, const GivenValues& velocity, const ValuesToFill& values);
  void pull_term(Term term, const GivenValues& velocity, const GivenValues& cotangent,
                 const ValuesToFill& gradient);

 private:
  class Driver;
  std::unique_ptr<Driver> driver_;
};

}  // namespace mzles
