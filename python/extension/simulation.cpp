// Simulation and FieldTerms.
#include "mzles/simulation.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "mzles/field_terms.hpp"
#include "python/extension/crossing.hpp"
#include "src/records/profiles.hpp"
#include "src/stepping/row_form.hpp"

namespace mzles::python {
namespace {

nb::dict dict_of(const std::vector<NamedValue>& columns) {
  nb::dict entries;
  for (const auto& [name, value] : columns) {
    entries[name.c_str()] = value;
  }
  return entries;
}

/// Each as its shape and its values.
nb::dict dict_of(const Arrays& arrays) {
  nb::dict entries;
  for (const auto& [name, array] : arrays) {
    entries[name.c_str()] = nb::make_tuple(array.shape, array_of(array.values));
  }
  return entries;
}

nb::dict dict_of(const Statistics& row) {
  nb::dict spectra;
  spectra["k"] = array_of(row.spectra.k);
  for_each_spectrum(row.spectra, [&](const std::string& name, const std::vector<double>& values) {
    spectra[name.c_str()] = array_of(values);
  });
  nb::dict entries;
  entries["columns"] = dict_of(row.columns);
  entries["closure_columns"] = dict_of(row.closure_columns);
  entries["spectra"] = spectra;
  nb::dict groups;
  for (const auto& [name, group] : row.groups) {
    groups[name.c_str()] = nb::make_tuple(dict_of(group.axes), dict_of(group.arrays));
  }
  entries["groups"] = groups;
  nb::list filtered;
  for (const Statistics& level : row.filtered) {
    filtered.append(dict_of(level));
  }
  entries["filtered"] = filtered;
  return entries;
}

nb::dict dict_of(const CsvRow& row) {
  nb::dict cells;
  for (const CsvCell& cell : row) {
    cells[cell.name.c_str()] = cell.number();
  }
  return cells;
}

/// With the names that the files use: the averages, the rows of the profiles, and their spectra.
nb::object tuple_of(const std::optional<ChannelAverages>& averages) {
  if (!averages) {
    return nb::none();
  }
  nb::list rows;
  for (const CsvRow& row : profile_rows(*averages)) {
    rows.append(dict_of(row));
  }
  nb::dict spectra;
  for (const auto& [name, array] : profile_spectra(*averages)) {
    spectra[name.c_str()] = array_of(array.values);
  }
  return nb::make_tuple(dict_of(averages_row(*averages)), rows, spectra);
}

template <class... More>
auto term_without_gil(std::vector<double> (FieldTerms::*term)(std::span<const double>, More...)) {
  return [term](FieldTerms& terms, const GivenArray& u, More... more) {
    return array_of(without_gil([&] { return (terms.*term)(values_in(u), more...); }));
  };
}

}  // namespace

void define_simulation(nb::module_& module) {
  const nb::call_guard<nb::gil_scoped_release> releases_gil;
  nb::class_<Simulation>(module, "Simulation")
      .def("__init__",
           [](Simulation* self, const Case& spec, const Hardware& hardware) {
             without_gil([&] {
               const auto turn = turn_with_files();
               new (self) Simulation(spec, hardware);
             });
           })
      .def("copy", &Simulation::copy, releases_gil)
      .def("time", &Simulation::time)
      .def("advance_to",
           [](Simulation& self, double time, nb::handle watch) {
             Watcher watcher(watch);
             without_gil([&] {
               self.advance_while(time, std::bind_front(&Watcher::keep_going, &watcher));
             });
             watcher.finish();
           })
      .def("step", &Simulation::step, releases_gil)
      .def("statistics",
           [](Simulation& self) { return dict_of(without_gil([&] { return self.statistics(); })); })
      .def("channel_averages",
           [](Simulation& self) {
             return tuple_of(without_gil([&] { return self.channel_averages(); }));
           })
      .def("velocity",
           [](Simulation& self) { return array_of(without_gil([&] { return self.velocity(); })); })
      .def("scalar",
           [](Simulation& self) { return array_of(without_gil([&] { return self.scalar(); })); })
      .def("set_scalar",
           [](Simulation& self, const GivenArray& values) {
             without_gil([&] { self.set_scalar(values_in(values)); });
           })
      .def("set_velocity", [](Simulation& self, const GivenArray& values) {
        without_gil([&] { self.set_velocity(values_in(values)); });
      });

  nb::class_<FieldTerms>(module, "FieldTerms")
      .def(nb::init<const FieldTerms::Modes&, const std::vector<double>&, const Hardware&>())
      .def("nonlinear_term", term_without_gil(&FieldTerms::nonlinear_term))
      .def("plql", term_without_gil(&FieldTerms::plql))
      .def("cut", term_without_gil(&FieldTerms::cut))
      .def("subgrid_term", term_without_gil(&FieldTerms::subgrid_term));
}

}  // namespace mzles::python
