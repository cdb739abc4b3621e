#include "python/extension/crossing.hpp"

#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <memory>

#include "mzles/error.hpp"
#include "src/io/hdf5_file.hpp"

namespace mzles::python {
namespace {

/// Python may keep a stage for longer than it lasts.
struct LentStage {
  Stage* stage;

  Stage& get() const {
    if (stage == nullptr) {
      throw InputError("this stage is over; keep its arrays, and not the stage itself");
    }
    return *stage;
  }
};

}  // namespace

FlatArray array_of(std::vector<double> values) {
  using Values = std::vector<double>;
  auto owned = std::make_unique<Values>(std::move(values));
  const nb::capsule owner(owned.get(),
                          [](void* held) noexcept { delete static_cast<Values*>(held); });
  Values& kept = *owned.release();
  return FlatArray(kept.data(), {kept.size()}, owner);
}

nb::str text_of(std::string_view bytes) {
  const std::string text(bytes);
  return nb::steal<nb::str>(
      PyUnicode_DecodeUTF8(text.c_str(), std::ssize(text), "backslashreplace"));
}

std::unique_lock<std::recursive_mutex> turn_with_files() {
  static std::recursive_mutex mutex;
  return Hdf5File::is_thread_safe() ? std::unique_lock(mutex, std::defer_lock)
                                    : std::unique_lock(mutex);
}

CustomClosure closure_calling(nb::handle function) {
  return [function](Stage& stage) {
    const nb::gil_scoped_acquire held;
    const nb::object lent = nb::cast(LentStage{&stage});
    const auto end = [](LentStage* over) { over->stage = nullptr; };
    const std::unique_ptr<LentStage, decltype(end)> loan(nb::inst_ptr<LentStage>(lent), end);
    function(lent);
  };
}

bool Watcher::keep_going(const Progress& progress) {
  constexpr std::chrono::milliseconds interval(50);
  if (goes_on_ && Clock::now() >= due_) {
    const nb::gil_scoped_acquire held;
    try {
      goes_on_ = nb::cast<bool>(watch_(progress.step, progress.time, progress.fraction));
    } catch (const nb::python_error&) {
      failure_ = std::current_exception();
      goes_on_ = false;
    }
    due_ = Clock::now() + interval;
  }
  return goes_on_;
}

void Watcher::finish() const {
  if (failure_) {
    std::rethrow_exception(failure_);
  }
}

void define_stage(nb::module_& module) {
  nb::class_<LentStage>(module, "Stage")
      .def("modes", [](const LentStage& lent) { return lent.get().modes(); })
      .def("time", [](const LentStage& lent) { return lent.get().time(); })
      .def("viscosity", [](const LentStage& lent) { return lent.get().viscosity(); })
      .def("velocity",
           [](const LentStage& lent) {
             return array_of(without_gil([&] { return lent.get().velocity(); }));
           })
      .def("scalar",
           [](const LentStage& lent) {
             return array_of(without_gil([&] { return lent.get().scalar(); }));
           })
      .def("gradient",
           [](const LentStage& lent) {
             return array_of(without_gil([&] { return lent.get().gradient(); }));
           })
      .def("parameters", [](const LentStage& lent) { return lent.get().parameters(); })
      .def("plql",
           [](const LentStage& lent) {
             return array_of(without_gil([&] { return lent.get().plql(); }));
           })
      .def("plql_stiffness",
           [](const LentStage& lent) {
             return without_gil([&] { return lent.get().plql_stiffness(); });
           })
      .def("set_force",
           [](const LentStage& lent, const GivenArray& force) {
             without_gil([&] { lent.get().set_force(values_in(force)); });
           })
      .def("set_stiffness",
           [](const LentStage& lent, double rate) { lent.get().set_stiffness(rate); });
}

}  // namespace mzles::python
