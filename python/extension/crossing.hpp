// What crosses between Python and the library: arrays, text, and calls that go back to Python.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <chrono>
#include <exception>
#include <mutex>
#include <span>
#include <string_view>
#include <vector>

#include "mzles/run.hpp"

namespace mzles::python {

namespace nb = nanobind;

/// Of any shape, which the Python side has checked.
using GivenArray = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
using FlatArray = nb::ndarray<nb::numpy, double, nb::ndim<1>>;

inline std::span<const double> values_in(const GivenArray& array) {
  return {array.data(), array.size()};
}

/// Without a copy.
FlatArray array_of(std::vector<double> values);

/// A message may quote a file in any encoding.
nb::str text_of(std::string_view bytes);

template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}

/// To hold, without the GIL, while files are used. It locks only if HDF5 is not thread-safe.
std::unique_lock<std::recursive_mutex> turn_with_files();

/// The function is borrowed, so that a reference cycle through it can be collected. The Python side
/// keeps it for as long as the case is used.
CustomClosure closure_calling(nb::handle function);

/// Calls watch(step, time, fraction) some times a second, which also lets Python handle its
/// signals. If that throws, the work is told to stop, and finish() throws the same.
class Watcher {
 public:
  explicit Watcher(nb::handle watch) : watch_(watch) {}

  bool keep_going(const Progress& progress);
  void finish() const;

 private:
  using Clock = std::chrono::steady_clock;

  nb::handle watch_;
  Clock::time_point due_ = Clock::now();
  bool goes_on_ = true;
  std::exception_ptr failure_;
};

void define_stage(nb::module_& module);
void define_simulation(nb::module_& module);
void define_stepper(nb::module_& module);
void define_runs(nb::module_& module);
void define_own_equation(nb::module_& module);

}  // namespace mzles::python
