// Cases, and the runs and sweeps that write folders.
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "python/extension/crossing.hpp"
#include "src/case/keys.hpp"
#include "src/sweep/run_sweep.hpp"

namespace mzles::python {
namespace {

using Words = std::vector<std::string>;

Case with_functions(Case spec, nb::handle closure, nb::handle forcing) {
  if (!forcing.is_none()) {
    spec.forcing.function = closure_calling(forcing);
  }
  if (!closure.is_none()) {
    spec.closure.function = closure_calling(closure);
  }
  return completed(spec);
}

/// The cases that name another closure keep it.
void give_function(Sweep& sweep, nb::handle closure) {
  bool is_used = false;
  for (SweepCase& entry : sweep.cases) {
    if (has_custom_closure(entry.spec)) {
      entry.spec.closure.function = closure_calling(closure);
      is_used = true;
    }
  }
  if (!is_used) {
    throw InputError(
        R"(no case would use the closure; add "custom" to the values of closure.type)");
  }
}

template <class Work>
void watched(RunOptions options, nb::handle watch, const Work& work) {
  Watcher watcher(watch);
  options.keep_going = std::bind_front(&Watcher::keep_going, &watcher);
  without_gil([&] {
    const auto turn = turn_with_files();
    work(options);
  });
  watcher.finish();
}

}  // namespace

void define_runs(nb::module_& module) {
  nb::class_<CaseText>(module, "CaseText")
      .def(nb::init<std::string, std::string>())
      .def_static("read", [](const std::filesystem::path& file) {
        return CaseText{file.string(), read_case_text(file)};
      });

  nb::class_<Case>(module, "Case")
      .def(
          "__init__",
          [](Case* self, const CaseText& source, const Words& overrides, nb::handle closure,
             nb::handle forcing) {
            new (self) Case(
                with_functions(parse_case(source.text, source.file, overrides), closure, forcing));
          },
          nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none())
      .def("toml", [](const Case& spec) { return text_of(to_toml(spec)); });

  nb::class_<RunOptions>(module, "RunOptions")
      .def("__init__", [](RunOptions* self, const std::filesystem::path& folder, bool resumes,
                          bool overwrites, const Hardware& hardware) {
        new (self) RunOptions{folder,
                              resumes      ? IfUsed::resume
                              : overwrites ? IfUsed::overwrite
                                           : IfUsed::refuse,
                              hardware};
      });

  module.def("run", [](const Case& spec, const RunOptions& options, nb::handle watch) {
    watched(options, watch, [&](const RunOptions& whole) { run(spec, whole); });
  });

  module.def(
      "sweep",
      [](const std::vector<CaseText>& cases, const std::vector<std::pair<std::string, Words>>& vary,
         const Words& overrides, nb::handle closure, nb::handle forcing, Index batch,
         bool has_one_file, const RunOptions& options, nb::handle watch) {
        std::vector<Variation> variations(vary.size());
        std::ranges::transform(vary, variations.begin(), [](const auto& entry) {
          return Variation{entry.first, entry.second};
        });
        watched(options, watch, [&](const RunOptions& whole) {
          Sweep sweep = sweep_of(cases, variations, overrides);
          if (!closure.is_none()) {
            give_function(sweep, closure);
          }
          for (SweepCase& entry : sweep.cases) {
            entry.spec.forcing.function = forcing.is_none() ? nullptr : closure_calling(forcing);
          }
          run_sweep(std::move(sweep), {}, {.most_cases = batch, .has_one_file = has_one_file},
                    whole);
        });
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg(),
      nb::arg(), nb::arg());
}

}  // namespace mzles::python
