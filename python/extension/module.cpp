// mzles._core, the thin layer under the package. python/mzles/_core.pyi lists what it has.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <omp.h>

#include "mzles/error.hpp"
#include "mzles/log.hpp"
#include "python/extension/crossing.hpp"

namespace mzles::python {
namespace {

void raise_as(const char* name, const std::exception& error) {
  const nb::object kind = nb::module_::import_("mzles.errors").attr(name);
  PyErr_SetObject(kind.ptr(), text_of(error.what()).ptr());
}

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const InputError& error) {
    raise_as("InputError", error);
  } catch (const std::runtime_error& error) {
    raise_as("RunError", error);
  }
}

/// The function is borrowed, until the next call.
void log_to(nb::handle function) {
  if (function.is_none()) {
    set_log_handler(nullptr);
    return;
  }
  set_log_handler([function](LogLevel level, std::string_view message) {
    const nb::gil_scoped_acquire held;
    function(static_cast<int>(level), text_of(message));
  });
}

void make_hardware(Hardware* self, const std::string& backend, int threads,
                   std::optional<int> device, const std::optional<std::string>& transforms) {
  new (self) Hardware{backend == "cpu"    ? Backend::cpu
                      : backend == "cuda" ? Backend::cuda
                                          : Backend::automatic,
                      threads, device};
  if (transforms) {
    self->transforms = transforms == "cufft" ? Transforms::cufft : Transforms::fused;
  }
}

void define(nb::module_& module) {
  nb::set_leak_warnings(false);  // a traceback or a notebook may hold a simulation to the end
  nb::register_exception_translator(translate);
  module.def("log_to", log_to, nb::arg().none());
  module.def("end_threads", [] { omp_pause_resource_all(omp_pause_soft); });
  nb::class_<Hardware>(module, "Hardware")
      .def("__init__", make_hardware, nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none());
  define_stage(module);
  define_runs(module);
  define_simulation(module);
  define_stepper(module);
  define_own_equation(module);
}

}  // namespace
}  // namespace mzles::python

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  mzles::python::define(module);
}
