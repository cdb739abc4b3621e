#include "tests/support/shared_runs.hpp"

#include <cmath>

#include "src/case/closure_keys.hpp"
#include "src/io/hdf5_file.hpp"
#include "src/run/shared_run.hpp"

namespace mzles {

void run_on_ranks(int count, const Case& spec, const RunOptions& options,
                  const DirectCopy& direct) {
  on_thread_ranks(
      count, [&](const RankShare& share) { run_as_rank(spec, options, share); }, direct);
}

void expect_same_results(const std::string& folder, const std::string& other, double tolerance) {
  namespace fs = std::filesystem;
  int compared = 0;
  const auto expect_near = [&](std::vector<double> found, std::vector<double> wanted,
                               const std::string& what) {
    ASSERT_EQ(found.size(), wanted.size()) << what;
    for (std::size_t i = 0; i < found.size(); ++i) {  // an error is NaN until there are two batches
      if (std::isnan(found[i]) && std::isnan(wanted[i])) {
        found[i] = wanted[i] = 0;
      }
    }
    EXPECT_LE(distance(found, wanted),
              tolerance * (1 + distance(wanted, std::vector(wanted.size(), 0.0))))
        << what;
    ++compared;
  };
  for (const fs::path& path : fs::recursive_directory_iterator(other)) {
    const fs::path twin = folder / fs::relative(path, other);
    if (path.extension() == ".csv" && path.filename() != "changes.csv") {
      auto columns = columns_of(twin);
      for (const auto& [name, values] : columns_of(path)) {
        expect_near(columns[name], values, twin / name);
      }
    } else if (path.extension() == ".h5" && path.filename() != "checkpoint-previous.h5") {
      const Hdf5File wanted = Hdf5File::open(path);
      const Hdf5File found = Hdf5File::open(twin);
      for (const std::string& name : wanted.datasets_in("/")) {
        EXPECT_EQ(found.shape(name), wanted.shape(name));
        expect_near(found.read(name), wanted.read(name), twin / name);
      }
    }
  }
  EXPECT_GT(compared, 20);
}

Case shared_case(const std::vector<std::int64_t>& modes, const std::string& closure) {
  Case spec = random_case(modes, "none", {5, 6, 7});
  spec.closure = {closure};
  set_required_keys(spec.closure, 0.05);
  spec.time.end = 0.04;
  spec.output.every = 0.02;
  spec.output.filtered_modes = {3};
  spec.output.extra_fields = {"vorticity", "q-criterion", "pressure"};
  return spec;
}

}  // namespace mzles
