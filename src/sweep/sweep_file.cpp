#include "src/sweep/sweep_file.hpp"

#include <algorithm>
#include <cmath>

namespace mzles {
namespace {

constexpr auto sweep_format = "sweep";

/// Calls copy(place in the inner array, place in the outer one, count) for each line of an array
/// that lies in the first corner of another.
template <class Copy>
void for_each_line(const Shape& inner, const Shape& outer, const Copy& copy) {
  for (Index place = 0, size = count_of(inner); place < size; place += inner.back()) {
    Index outer_place = 0;
    Index rest = place;
    Index stride = 1;
    for (std::size_t axis = inner.size(); axis-- > 0; rest /= inner[axis], stride *= outer[axis]) {
      outer_place += rest % inner[axis] * stride;
    }
    copy(place, outer_place, inner.back());
  }
}

template <class Value, class Part>
std::vector<Value> gathered(const std::vector<PackedCase>& cases, const Part& part) {
  std::vector<Value> values(cases.size());
  std::ranges::transform(cases, values.begin(), part);
  return values;
}

}  // namespace

void note_average(CaseResult& result, const std::string& dataset, double value) {
  if (!std::isnan(value) && result.status != "pending") {
    result.averages.emplace_back(dataset.substr(averages_group.size()), value);
  }
}

void Layout::include(const std::string& name, const Shape& shape) {
  Shape& room = shapes_.try_emplace(name, shape).first->second;
  if (room.size() != shape.size()) {
    throw InputError("the stored cases differ in the axes of " + name +
                     "; start again with --overwrite");
  }
  std::ranges::transform(room, shape, room.begin(),
                         [](Index a, Index b) { return std::max(a, b); });
}

void Layout::include(const Arrays& arrays) {
  for (const auto& [name, array] : arrays) {
    include(name, array.shape);
  }
}

Index Layout::bytes() const {
  Index bytes = 1000;  // for the texts
  for (const auto& [name, shape] : shapes_) {
    bytes += count_of(shape) * Index{sizeof(double)};
  }
  return bytes;
}

SweepFile SweepFile::create(const std::filesystem::path& path, Index cases, Layout layout,
                            const Provenance& provenance) {
  Hdf5File file = Hdf5File::create(path, sweep_format, provenance);
  file.create_array("number", {cases});
  for (const char* name : {"case", "changes", "status", "reason"}) {
    file.create_texts(name, cases);
  }
  for (const std::string& figure : figure_names()) {
    file.create_array("result/" + figure, {cases});
  }
  for (const auto& [name, shape] : layout.shapes()) {
    Shape all{cases};
    all.insert(all.end(), shape.begin(), shape.end());
    file.create_array(name, all);
    file.create_array("shapes/" + name, {cases, std::ssize(shape)});
  }
  return {std::move(file), cases, std::move(layout)};
}

SweepFile SweepFile::open(const std::filesystem::path& path) {
  Hdf5File file = Hdf5File::open(path);
  if (file.format() != sweep_format) {
    throw InputError(path.string() + ": it holds no sweep; rename it or choose another --out");
  }
  Layout layout;
  for (const std::string& name : file.datasets_in("shapes")) {
    const Shape all = file.shape(name);
    if (all.size() < 2 || file.shape("shapes/" + name) != Shape{all[0], std::ssize(all) - 1}) {
      throw InputError(path.string() + ": " + name + " is damaged; start again with --overwrite");
    }
    layout.include(name, {all.begin() + 1, all.end()});
  }
  const Index cases = count_of(file.shape("number"));
  return {std::move(file), cases, std::move(layout)};
}

void SweepFile::write(Index first, const std::vector<PackedCase>& cases) {
  const Index count = std::ssize(cases);
  file_.write_rows("number", first, count, gathered<double>(cases, &PackedCase::number).data());
  file_.write_texts("changes", first, gathered<std::string>(cases, &PackedCase::changes));
  file_.write_texts("case", first, gathered<std::string>(cases, &PackedCase::text));
  file_.write_texts("status", first, gathered<std::string>(cases, [](const PackedCase& entry) {
                      return entry.result.status;
                    }));
  file_.write_texts("reason", first, gathered<std::string>(cases, [](const PackedCase& entry) {
                      return entry.result.reason;
                    }));
  for (std::size_t i = 0; i < figure_names().size(); ++i) {
    const auto figure = [i](const PackedCase& entry) {
      return entry.result.figures[i].value_or(NAN);
    };
    file_.write_rows("result/" + figure_names()[i], first, count,
                     gathered<double>(cases, figure).data());
  }
  for (const auto& [name, room] : layout_.shapes()) {
    std::vector<double> values(static_cast<std::size_t>(count * count_of(room)), NAN);
    std::vector<double> shapes(cases.size() * room.size());
    for (Index row = 0; row < count; ++row) {
      if (const auto found = cases[row].arrays.find(name); found != cases[row].arrays.end()) {
        const Array& array = found->second;
        std::ranges::copy(array.shape, shapes.begin() + row * std::ssize(room));
        double* own = values.data() + row * count_of(room);
        for_each_line(array.shape, room, [&](Index from, Index to, Index length) {
          std::copy_n(array.values.data() + from, length, own + to);
        });
      }
    }
    file_.write_rows(name, first, count, values.data());
    file_.write_rows("shapes/" + name, first, count, shapes.data());
  }
}

std::vector<PackedCase> SweepFile::read_without_arrays(Index first, Index count) const {
  const std::vector<double> numbers = file_.read_rows("number", first, count);
  const std::vector<std::string> texts = file_.read_texts("case", first, count);
  const std::vector<std::string> statuses = file_.read_texts("status", first, count);
  const std::vector<std::string> reasons = file_.read_texts("reason", first, count);
  std::vector<PackedCase> cases;
  cases.reserve(numbers.size());
  for (Index row = 0; row < count; ++row) {
    cases.push_back({std::llround(numbers[row]), texts[row], {statuses[row], reasons[row]}});
  }
  for (std::size_t i = 0; i < figure_names().size(); ++i) {
    const std::vector<double> values = file_.read_rows("result/" + figure_names()[i], first, count);
    for (Index row = 0; row < count; ++row) {
      if (statuses[row] == "done" || !std::isnan(values[row])) {
        cases[row].result.figures[i] = values[row];
      }
    }
  }
  for (const auto& [name, shape] : layout_.shapes()) {
    if (name.starts_with(averages_group)) {
      const std::vector<double> values = file_.read_rows(name, first, count);
      for (Index row = 0; row < count; ++row) {
        note_average(cases[row].result, name, values[row]);
      }
    }
  }
  return cases;
}

std::vector<PackedCase> SweepFile::read(Index first, Index count) const {
  std::vector<PackedCase> cases = read_without_arrays(first, count);
  const std::vector<std::string> changes = file_.read_texts("changes", first, count);
  for (Index row = 0; row < count; ++row) {
    cases[row].changes = changes[row];
  }
  for (const auto& [name, room] : layout_.shapes()) {
    const std::vector<double> values = file_.read_rows(name, first, count);
    const std::vector<double> shapes = file_.read_rows("shapes/" + name, first, count);
    for (Index row = 0; row < count; ++row) {
      Shape shape;
      for (const Index most : room) {
        const double size = shapes[row * room.size() + shape.size()];
        if (std::isnan(size) || size < 0 || size > static_cast<double>(most)) {
          throw InputError(file_.path().string() + ": the shape of " + name +
                           " is damaged; start again with --overwrite");
        }
        shape.push_back(static_cast<Index>(size));
      }
      if (count_of(shape) > 0) {
        Array& array = cases[row].arrays[name] = {
            shape, std::vector<double>(static_cast<std::size_t>(count_of(shape)))};
        const double* own = values.data() + row * count_of(room);
        for_each_line(shape, room, [&](Index to, Index from, Index length) {
          std::copy_n(own + from, length, array.values.data() + to);
        });
      }
    }
  }
  return cases;
}

}  // namespace mzles
