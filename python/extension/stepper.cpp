// Stepper. Its arrays are anything that has DLPack or the buffer protocol, and are never copied.
#include "mzles/stepper.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <bit>

#include "mzles/error.hpp"
#include "python/extension/crossing.hpp"

namespace mzles::python {
namespace {

/// Holds the arrays of one call for as long as it lasts.
class LentArrays {
 public:
  /// `stream` is the caller's on a GPU.
  explicit LentArrays(std::uintptr_t stream) : stream_(std::bit_cast<void*>(stream)) {}

  GivenValues given(nb::handle array) { return view_of<GivenValues>(array, given_); }
  ValuesToFill to_fill(nb::handle array) { return view_of<ValuesToFill>(array, to_fill_); }

  /// From the velocity, the keys and the force.
  Stepper::Inputs inputs(const nb::tuple& parts) {
    return {given(parts[0]), nb::cast<Stepper::Keys>(parts[1]), given(parts[2])};
  }

 private:
  template <class View, class Array>
  View view_of(nb::handle object, std::vector<Array>& held) {
    View view;
    if (object.is_none()) {
      return view;
    }
    Array& array = held.emplace_back();
    const bool is_lent = nb::try_cast(object, array, false);
    view.is_single = is_lent && array.dtype() == nb::dtype<float>();
    view.is_on_gpu = is_lent && array.device_type() == nb::device::cuda::value;
    if (!is_lent || !(view.is_single || array.dtype() == nb::dtype<double>()) ||
        !(view.is_on_gpu || array.device_type() == nb::device::cpu::value)) {
      throw InputError(
          "an array must be contiguous, of float32 or float64, and on the CPU or a CUDA device");
    }
    view.data = array.data();
    view.size = array.size();
    view.stream = stream_;
    return view;
  }

  void* stream_;
  std::vector<nb::ndarray<nb::ro, nb::c_contig>> given_;
  std::vector<nb::ndarray<nb::c_contig>> to_fill_;
};

/// Calls work(span) without the GIL. `span` has the steps, the time and what watches them.
template <class Work>
auto over_steps(const nb::tuple& span, const Work& work) {
  const nb::object watch = span[2];
  Watcher watcher(watch);
  const Stepper::Span steps{nb::cast<Index>(span[0]), nb::cast<std::optional<double>>(span[1]),
                            [&] { return watcher.keep_going({}); }};
  try {
    return without_gil([&] { return work(steps); });
  } catch (const RunError&) {
    watcher.finish();
    throw;
  }
}

void step_forward(Stepper& self, const nb::tuple& given, const nb::tuple& span, nb::handle end,
                  std::uintptr_t stream) {
  LentArrays lent(stream);
  over_steps(span, [&self, inputs = lent.inputs(given), to = lent.to_fill(end)](const auto& steps) {
    self.advance(inputs, steps, to);
  });
}

void push_forward(Stepper& self, const nb::tuple& given, const nb::tuple& tangent,
                  const nb::tuple& span, nb::handle end, nb::handle end_change,
                  std::uintptr_t stream) {
  LentArrays lent(stream);
  over_steps(span, [&self, inputs = lent.inputs(given), along = lent.inputs(tangent),
                    to = lent.to_fill(end), change = lent.to_fill(end_change)](const auto& steps) {
    self.jvp(inputs, along, steps, to, change);
  });
}

std::int32_t step_with_tape(Stepper& self, const nb::tuple& given, const nb::tuple& span,
                            nb::handle end, std::uintptr_t stream) {
  LentArrays lent(stream);
  return over_steps(
      span, [&self, inputs = lent.inputs(given), to = lent.to_fill(end)](const auto& steps) {
        return static_cast<std::int32_t>(self.vjp(inputs, steps, to));
      });
}

Stepper::Keys pull_back(Stepper& self, const nb::tuple& given, const nb::tuple& span,
                        std::int32_t tape, nb::handle cotangent, nb::handle velocity,
                        nb::handle force, std::uintptr_t stream) {
  LentArrays lent(stream);
  return over_steps(
      span, [&self, tape, inputs = lent.inputs(given), from = lent.given(cotangent),
             to = lent.to_fill(velocity), to_force = lent.to_fill(force)](const auto& steps) {
        return self.pull(inputs, steps, static_cast<Stepper::Tape>(tape), from, to, to_force);
      });
}

/// Its transpose if there is a cotangent.
void form_term(Stepper& self, bool is_w, nb::handle velocity, nb::handle cotangent,
               nb::handle values, std::uintptr_t stream) {
  LentArrays lent(stream);
  const Stepper::Term term = is_w ? Stepper::Term::w : Stepper::Term::b;
  without_gil([&self, term, u = lent.given(velocity), a = lent.given(cotangent),
               to = lent.to_fill(values)] {
    a.size > 0 ? self.pull_term(term, u, a, to) : self.term(term, u, to);
  });
}

}  // namespace

void define_stepper(nb::module_& module) {
  const nb::arg any;
  const auto or_none = nb::arg().none();
  nb::class_<Stepper>(module, "Stepper")
      .def(nb::init<const Case&, const Hardware&>())
      .def("keys", &Stepper::keys)
      .def("gpu",
           [](const Stepper& self) {
             const Hardware& hardware = self.placement().hardware;
             return hardware.backend == Backend::cuda ? hardware.device : std::nullopt;
           })
      .def("memory_need",
           [](const Stepper& self, int work, Index members, Index steps,
              const std::vector<std::string>& keys, bool has_force) {
             return self.memory_need(static_cast<Stepper::Work>(work), members, steps, keys,
                                     has_force);
           })
      .def("advance", step_forward)
      .def("jvp", push_forward)
      .def("vjp", step_with_tape)
      .def("pull", pull_back, any, any, any, any, any, or_none, any)
      .def("term", form_term, any, any, or_none, any, any);
}

}  // namespace mzles::python
