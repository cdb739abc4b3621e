// MemoryClosure and reconstruct_memory. A complex state comes as pairs of reals.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "mzles/memory_kernel.hpp"
#include "python/extension/crossing.hpp"

namespace mzles::python {
namespace {

using OwnClosure = MemoryClosure<double>;

std::vector<double> copy_of(const GivenArray& array) {
  const std::span<const double> values = values_in(array);
  return {values.begin(), values.end()};
}

/// The residual is borrowed. The Python side keeps it for as long as the closure is used.
void make_own_closure(OwnClosure* self, nb::handle residual, const GivenArray& wavenumbers,
                      double cutoff, const GivenArray& weights) {
  const auto call = [residual](const std::vector<double>& state) {
    return copy_of(nb::cast<GivenArray>(residual(array_of(state))));
  };
  new (self) OwnClosure(call, copy_of(wavenumbers), cutoff, copy_of(weights));
}

template <class... More>
auto own_term(std::vector<double> (OwnClosure::*term)(const std::vector<double>&, More...) const) {
  return [term](const OwnClosure& closure, const GivenArray& u, More... more) {
    return array_of((closure.*term)(copy_of(u), more...));
  };
}

/// The trajectory has a row for each time, and so has the kernel.
auto reconstruct_own(const OwnClosure& closure, const GivenArray& trajectory, double spacing,
                     std::int64_t substeps, double max_lag) {
  std::vector<std::vector<double>> states;
  for (std::size_t row = 0; row < trajectory.shape(0); ++row) {
    const auto state =
        values_in(trajectory).subspan(row * trajectory.shape(1), trajectory.shape(1));
    states.emplace_back(state.begin(), state.end());
  }
  const auto found = reconstruct_memory(closure, states, spacing, {substeps, max_lag});
  std::vector<double> kernel;
  for (const std::vector<double>& at_lag : found.kernel) {
    kernel.insert(kernel.end(), at_lag.begin(), at_lag.end());
  }
  return std::tuple(array_of(found.memory), array_of(std::move(kernel)), array_of(found.integrand),
                    found.memory_length);
}

}  // namespace

void define_own_equation(nb::module_& module) {
  nb::class_<OwnClosure>(module, "MemoryClosure")
      .def("__init__", make_own_closure)
      .def("resolved_residual", own_term(&OwnClosure::resolved_residual))
      .def("plql", own_term(&OwnClosure::plql))
      .def("t_model", own_term(&OwnClosure::t_model))
      .def("tau_model", own_term(&OwnClosure::tau_model))
      .def("dynamic_tau",
           [](const OwnClosure& closure, const GivenArray& u, double test_ratio, double exponent) {
             auto [term, tau] = closure.dynamic_tau(copy_of(u), test_ratio, exponent);
             return std::pair(array_of(std::move(term)), tau);
           })
      .def("reconstruct", reconstruct_own);
}

}  // namespace mzles::python
