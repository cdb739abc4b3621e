// A run's folder: what is written when, resuming, and what is never overwritten.
#include "mzles/run.hpp"

#include <gmock/gmock.h>

#include "mzles/error.hpp"
#include "mzles/version.hpp"
#include "src/case/closure_keys.hpp"
#include "src/case/scalar.hpp"
#include "src/flows/geometry_of.hpp"
#include "src/records/checkpoint.hpp"
#include "src/run/sample_cases.hpp"
#include "src/run/schedule.hpp"
#include "tests/support/cases.hpp"
#include "tests/support/files.hpp"

namespace mzles {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Runs : public OnEachBackend {};
MZLES_ON_EACH_BACKEND(Runs);

Case short_case(double end, const Case::Output& output) {
  Case spec = burgers_case("dynamic-tau", 0.03);
  spec.time.end = end;
  spec.output = output;
  return spec;
}

std::vector<double> dataset(const std::string& file, const std::string& name) {
  return Hdf5File::open(file).read(name);
}

void expect_same_results(const std::string& a, const std::string& b) {
  EXPECT_EQ(content_of(a + "/history.csv"), content_of(b + "/history.csv"));
  EXPECT_EQ(dataset(a + "/spectra.h5", "energy"), dataset(b + "/spectra.h5", "energy"));
  EXPECT_EQ(dataset(a + "/spectra.h5", "time"), dataset(b + "/spectra.h5", "time"));
  EXPECT_EQ(dataset(a + "/checkpoint.h5", "state"), dataset(b + "/checkpoint.h5", "state"));
  EXPECT_EQ(content_of(a + "/fields/fields.xdmf"), content_of(b + "/fields/fields.xdmf"));
}

TEST_P(Runs, RowsLandOnTheirTimesOnceEach) {
  const TemporaryFolder folder;
  const auto times = [&](double end, const Case::Output& output) {
    run(short_case(end, output), {folder / "run", IfUsed::overwrite, hardware()});
    std::vector<double> found = columns_of(folder / "run/history.csv")["time"];
    EXPECT_EQ(dataset(folder / "run/spectra.h5", "time"), found);
    return found;
  };
  EXPECT_THAT(times(0.35, {0.1}), ElementsAre(0, 0.1, 0.2, 0.3, 0.35));
  EXPECT_THAT(times(1, {0.333333}), ElementsAre(0, 0.333333, 0.666666, 1));
  EXPECT_THAT(times(0.2, {5}), ElementsAre(0, 0.2));
  EXPECT_THAT(times(0, {0.1}), ElementsAre(0));
  EXPECT_THAT(times(0.4, {0.1, 0.3, 0.1 * 3}), ElementsAre(0, 0.1, 0.2, 0.3, 0.4));
  EXPECT_THAT(columns_of(folder / "run/history.csv")["step"], ElementsAre(0, 4, 8, 12, 16));
}

TEST(Schedule, AStopJustShortOfAnOutputDoesNotLoseIt) {
  EXPECT_EQ(outputs_after(short_case(3, {1}), 1 - 1e-6).time, 1);
  EXPECT_EQ(outputs_after(short_case(3, {1}), 1).time, 2);
}

TEST_P(Runs, FilesHoldTheResultsAndTheirOrigin) {
  const TemporaryFolder folder;
  Case spec = random_case({6, 7, 8}, "dynamic-tau", {3, 4, 5});
  spec.time.end = 0.1;
  spec.output.fields_every = 0.1;
  run(spec, {folder / "run", IfUsed::refuse, hardware()});
  Simulation simulation(spec, hardware());
  simulation.advance_to(0.1);
  const Statistics row = simulation.statistics();

  auto history = columns_of(folder / "run/history.csv");
  EXPECT_EQ(history["energy"].at(1), row.energy);
  EXPECT_EQ(history["tau"].at(1), row.tau);
  const Hdf5File spectra = Hdf5File::open(folder / "run/spectra.h5");
  EXPECT_THAT(spectra.shape("sgs_transfer"), ElementsAre(2, row.spectra.k.size()));
  EXPECT_EQ(spectra.read("transfer").at(row.spectra.k.size() + 1), row.spectra.transfer.at(1));

  const Hdf5File snapshot = Hdf5File::open(folder / "run/fields/field-0001.h5");
  EXPECT_THAT(snapshot.shape("v"), ElementsAre(8, 7, 6));
  EXPECT_NEAR(snapshot.read("v").at((3 * 7 + 2) * 6 + 1),
              simulation.velocity().at(((1 * 6 + 1) * 7 + 2) * 8 + 3), 1e-14);
  EXPECT_EQ(snapshot.read("x").at(2), 1);
  EXPECT_THAT(content_of(folder / "run/fields/fields.xdmf"), HasSubstr("field-0001.h5:/w"));
  for (const char* name : {"run/spectra.h5", "run/fields/field-0000.h5", "run/checkpoint.h5"}) {
    const Hdf5File file = Hdf5File::open(folder / name);
    EXPECT_EQ(file.get<Index>("format_version"), 1);
    EXPECT_EQ(file.get<std::string>("program_version"), version);
    EXPECT_EQ(file.get<std::string>("backend"), testing::PrintToString(GetParam()));
    EXPECT_EQ(file.get<std::string>("case"), content_of(folder / "run/case.toml"));
  }
  run(load_case(folder / "run/case.toml"), {folder / "again", IfUsed::refuse, hardware()});
  expect_same_results(folder / "run", folder / "again");
}

double tolerance_for_some_fifty_steps(const Case& spec) {
  if (splits_closure(spec) || spec.time.scheme == "rk3") {
    return has_walls(spec.flow) ? 1e-9 : 1e-7;
  }
  // Any less, and the noise of a finite difference or of single precision would set the step.
  return spec.flow.type == "plane" && spec.closure.type == "dynamic-tau" ? 3e-12 : 1e-13;
}

TEST_P(Runs, AStoppedRunResumesWithTheSameBits) {
  for (Case spec : sample_cases()) {
    const std::string& closure = spec.closure.type;
    if (is_emulated() && closure != "dynamic-tau" && closure != "finite-memory" &&
        closure != "none") {
      continue;  // the others are slow there, and store nothing that these do not
    }
    SCOPED_TRACE(to_toml(spec));
    const TemporaryFolder folder;
    spec.flow.modes.assign(spec.flow.modes.size(), 6);
    if (spec.flow.type == "box") {
      spec.flow.modes = {6, 3, 6};  // the dynamic closures act on it
    }
    spec.output = {0.045, 0.04, {}, {4}};
    if (has_walls(spec.flow)) {
      spec.output.filtered_modes = {};
      spec.output.statistics_from = 0.02;
    }
    spec.time.end = 0.055;
    // Some fifty steps. Kuramoto-Sivashinsky's few modes would meet any tolerance in fewer.
    if (spec.time.tolerance && spec.flow.type != "kuramoto-sivashinsky") {
      spec.time.tolerance = tolerance_for_some_fifty_steps(spec);
    } else {
      spec.time.tolerance.reset();
      spec.time.cfl = spec.flow.type == "box" ? 0.008 : 0.005;
    }
    if (spec.time.scheme == "ab2") {
      spec.time = {.end = 0.055, .dt = 0.0021, .scheme = "ab2"};
    }
    run(spec, {folder / "whole", IfUsed::refuse, hardware()});
    RunOptions options{folder / "split", IfUsed::refuse, hardware()};
    for (const double stop : {-1.0, 0.01, 0.042}) {
      options.keep_going = [stop](const Progress& progress) { return progress.time <= stop; };
      const RunResult result = run(spec, options);
      EXPECT_FALSE(result.finished);
      EXPECT_EQ(result.progress.time < 0.04, stop < 0.04) << "it must also stop between outputs";
      options.if_used = IfUsed::resume;
    }
    options.keep_going = nullptr;
    EXPECT_TRUE(run(spec, options).finished);
    EXPECT_EQ(run(spec, options).steps_taken, 0);
    using Names = std::vector<std::string>;
    for (const std::string& name : has_walls(spec.flow) ? Names{"profiles.csv", "averages.csv"}
                                                        : Names{"filtered-4/history.csv"}) {
      EXPECT_THAT(content_of(folder / ("whole/" + name)), HasSubstr(","));
      EXPECT_EQ(content_of(folder / ("whole/" + name)), content_of(folder / ("split/" + name)));
    }
    expect_same_results(folder / "whole", folder / "split");
  }
}

TEST_P(Runs, AResumeAfterACrashDropsWhatFollowedTheCheckpoint) {
  const TemporaryFolder folder;
  const Case spec = short_case(2, {0.1, 0.25, 1});
  run(spec, {folder / "whole", IfUsed::refuse, hardware()});
  const auto crash = [](const Progress& progress) {
    return progress.time < 1.7 ? true : throw std::logic_error("crash");
  };
  EXPECT_THROW(run(spec, {folder / "split", IfUsed::refuse, hardware(), crash}), std::logic_error);
  folder.write("split/history.csv", content_of(folder / "split/history.csv") + "99,0.");
  run(spec, {folder / "split", IfUsed::resume, hardware()});
  expect_same_results(folder / "whole", folder / "split");
}

TEST_P(Runs, AFinishedRunCanBeExtendedButNotChanged) {
  const TemporaryFolder folder;
  run(short_case(2, {0.5, 1}), {folder / "whole", IfUsed::refuse, hardware()});
  run(short_case(1, {0.5, 1}), {folder / "split", IfUsed::refuse, hardware()});
  const RunOptions resume{folder / "split", IfUsed::resume, hardware()};
  Case changed = short_case(2, {0.5, 1});
  changed.flow.viscosity = 1;
  EXPECT_THAT([&] { run(changed, resume); },
              ThrowsMessage<InputError>(HasSubstr("flow.viscosity")));
  EXPECT_THAT([&] { run(short_case(0.5, {}), resume); },
              ThrowsMessage<InputError>(HasSubstr("time.end")));
  run(short_case(2, {0.5, 1}), resume);
  expect_same_results(folder / "whole", folder / "split");
}

TEST_P(Runs, ABlowUpLeavesOnlyFiniteResults) {
  const TemporaryFolder folder;
  Case spec = short_case(100, {{}, {}, 0.5});
  spec.flow = {"burgers", {256}, {}, 0};
  spec.closure.type = "none";
  spec.time.dt = 0.5;
  EXPECT_THROW(run(spec, {folder / "run", IfUsed::refuse, hardware()}), RunError);
  const Checkpoint last = read_checkpoint(Hdf5File::open(folder / "run/checkpoint.h5"));
  EXPECT_GT(last.clock.step, 0);
  EXPECT_TRUE(std::isfinite(last.state.energy()));
}

TEST(RunFolder, NothingIsLostOrOverwritten) {
  const TemporaryFolder folder;
  const auto attempt = [&](const Case& spec, IfUsed if_used) {
    return [&folder, spec, if_used] { run(spec, {folder / "run", if_used, {Backend::cpu, 1}}); };
  };
  const auto refusal = [](const char* text) { return ThrowsMessage<InputError>(HasSubstr(text)); };
  Case spec = short_case(1, {0.5, 0.5});
  attempt(spec, IfUsed::resume)();
  const std::string history = content_of(folder / "run/history.csv");
  EXPECT_THAT(attempt(spec, IfUsed::refuse), refusal("--overwrite"));
  spec.initial = {.type = "file", .path = folder / "run/checkpoint.h5"};
  EXPECT_THAT(attempt(spec, IfUsed::overwrite), refusal("would remove the start"));
  spec.initial.path = folder / "missing.npy";
  EXPECT_THAT(attempt(spec, IfUsed::overwrite), refusal("missing.npy"));
  EXPECT_EQ(content_of(folder / "run/history.csv"), history);

  folder.write("run/fields/notes.txt", "mine");
  attempt(short_case(0.1, {}), IfUsed::overwrite)();
  EXPECT_EQ(content_of(folder / "run/fields/notes.txt"), "mine");
  EXPECT_FALSE(std::filesystem::exists(folder / "run/fields/field-0001.h5"));
  folder.write("run/case.toml", "# mine");
  EXPECT_THAT(attempt(short_case(0.1, {}), IfUsed::overwrite), refusal("did not write this file"));
}

TEST(RunFolder, AFileFromALaterFormatIsRefused) {
  const TemporaryFolder folder;
  Hdf5File file = Hdf5File::create(folder / "new.h5", "checkpoint", {});
  file.set("format_version", hdf5_format_version + 1);
  file.close();
  EXPECT_THAT([&] { Hdf5File::open(folder / "new.h5"); },
              ThrowsMessage<InputError>(HasSubstr("update mzles")));
}

}  // namespace
}  // namespace mzles
