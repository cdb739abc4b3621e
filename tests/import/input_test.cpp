// Cases and fields as people really bring them, through the real program.
#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "src/import/stored_array.hpp"
#include "src/io/text.hpp"
#include "tests/support/program.hpp"

namespace mzles {
namespace {

constexpr auto plain_case = R"([flow]
type = "box"
modes = [8, 8, 8]
viscosity = 0.001
[initial]
type = "taylor-green"
[closure]
type = "dynamic-tau"
[time]
end = 0
)";

std::string as_utf16(const std::string& text, bool is_big_endian) {
  std::string wide;
  for (const char letter : text) {
    wide += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  }
  return wide;
}

using Input = Program;

TEST_F(Input, ACaseMeansTheSameHoweverItWasSaved) {
  const std::string expected = mzles({"check", folder.write("a.toml", plain_case)}).out;
  ASSERT_THAT(expected, HasSubstr("viscosity = 0.001"));
  const std::string typed =
      "# 20 \xB0"
      "C in a code page\r\n[FLOW]\rType\t=\t'Box'\n\nMODES = 8\r\nviscosity = 1.0D-3 # \xE9\n"
      "length = '2PI'\n[Initial]\ntype = \"Taylor-Green\"\n[closure]\ntype = "
      "'DYNAMIC-TAU'\n[time]\nend = 0.";
  for (const std::string& text :
       {typed, "\xEF\xBB\xBF" + typed, "\xFF\xFE" + as_utf16(typed, false),
        "\xFE\xFF" + as_utf16(typed, true), as_utf16(typed, false)}) {
    const Outcome outcome = mzles({"check", folder.write("b.toml", text)});
    EXPECT_EQ(outcome.out, expected) << outcome.err;
  }
}

TEST_F(Input, AllTheErrorsOfACaseComeAtOnce) {
  const Outcome outcome = mzles(
      {"run",
       folder.write("a.toml",
                    "[flow]\ntype = 'box'\nmodes = [8, 0, 8]\nviscosity = 'thick'\n[initial]\ntype "
                    "= 'rogalo'\n"
                    "[closure]\ntype = 'tau-model'\n[time]\nsheme = 'ab2'\ndt = -1\nDT = 1\n")});
  for (const char* fault :
       {"a.toml:3: flow.modes must be 1 or more", "a.toml:4: flow.viscosity must be a number",
        "a.toml:6: initial.type cannot be \"rogalo\"; did you mean rogallo?",
        "closure.tau is missing", "a.toml:10: unknown key time.sheme; did you mean time.scheme?",
        "time.end is missing", "time.dt is also given"}) {
    expect(outcome, 2, fault);
  }
}

TEST_F(Input, ACharacterThatLooksLikeAnotherIsNamed) {
  const std::string space = "It holds a non-breaking space";
  for (const auto& [line, message] : std::vector<std::pair<std::string, std::string>>{
           {"dt\u00A0= 1", "a.toml:11: this line is not valid TOML. " + space},
           {"dt =\xA0 1", "a.toml:11: this line is not valid TOML. " + space},
           {"dt = 1\u00A0", space},
           {"dt = '1/2\u00A0'", space},
           {"scheme = 'ab2\u00A0'", space},
           {"scheme = \u201Cab2\u201D", "a curly quote"},
           {"dt = 1e\u22123", "a typographic minus"}}) {
    expect(mzles({"check", folder.write("a.toml", plain_case + line)}), 2, message);
  }
  expect(mzles({"check", folder.write("a.toml", plain_case + std::string("# \u00A0"))}), 0, "");
}

TEST_F(Input, WhatIsBeyondALimitIsRefusedBeforeAnyMemoryIsTaken) {
  std::string dotted;
  for (int i = 0; i < 100000; ++i) {
    dotted += "a.";
  }
  for (const auto& [words, message] : std::vector<std::pair<Words, std::string>>{
           {{"check", folder.write("large.toml", std::string(1'000'001, '#'))}, "at most 1 MB"},
           {{"check", "/dev/zero"}, "at most 1 MB"},
           {{"check", folder.write("deep.toml", "\na = " + std::string(100000, '['))},
            "deep.toml:2: this is nested"},
           {{"check", folder.write("dotted.toml", dotted + "a = 1")},
            "dotted.toml:1: this is nested"},
           {{"run", burgers, "--set", "flow.modes=99999999"}, "use at most"},
           {{"run", taylor_green, "--set", "flow.modes=9000"}, "of host memory"},
           {{"run", MZLES_CASES "/channel-180.toml", "--set", "flow.modes=9000,2049,9000"},
            "of host memory"},
           {{"sweep", burgers, "--vary", "initial.seed=1..2000000000"}, "a sweep may have 100000"},
           {{"sweep", burgers, "--vary", "initial.seed=1..999", "--vary", "time.end=1..999"},
            "998001 cases"}}) {
    const Outcome outcome = mzles(words);
    expect(outcome, 2, message);
    EXPECT_LT(outcome.peak_bytes, 200e6) << message;
  }
}

TEST_F(Input, AResumeThatForgetsASettingWarnsAndKeepsATrace) {
  const Words run{"run", burgers, "--out", "run", "--resume"};
  EXPECT_THAT(mzles(with(run, {"time.end=0.5", "forcing.power=0.1"})).err,
              testing::Not(HasSubstr("warning")));
  EXPECT_THAT(mzles({"run", "run/case.toml", "--out", "run", "--resume"}).err,
              testing::Not(HasSubstr("warning")));
  EXPECT_FALSE(std::filesystem::exists(folder / "run/changes.csv"));
  expect(mzles(with(run, {"time.end=1"})), 0,
         "warning: run: the run had forcing.power = 0.1 up to time 0.5, and goes on with none");
  mzles(with(run, {"time.end=1.5"}));
  EXPECT_EQ(content_of(folder / "run/changes.csv"),
            "time,key,before,after\n0.5,forcing.power,0.1,none\n0.5,forcing.wavenumber,2.5,none\n"
            "0.5,time.end,0.5,1.0\n1,time.end,1.0,1.5\n");
  mzles({"run", burgers, "--out", "run", "--overwrite", "--set", "time.end=0"});
  EXPECT_FALSE(std::filesystem::exists(folder / "run/changes.csv"));
}

TEST(Durations, AreReadAsSlurmWritesThem) {
  EXPECT_EQ(parse_duration("90"), 90);
  EXPECT_EQ(parse_duration("2:30"), 150);
  EXPECT_EQ(parse_duration("11:50:00"), 42600);
  EXPECT_EQ(parse_duration("1-00:00:01"), 86401);
  for (const char* text : {"", ":", "1:", "-5", "1-2", "1:2:3:4", "2h"}) {
    EXPECT_EQ(parse_duration(text), std::nullopt) << text;
  }
}

TEST(FileNames, GiveTheNumberAfterTheirFirstDash) {
  EXPECT_EQ(number_after_dash("case-0012"), 12);
  EXPECT_EQ(number_after_dash("part-000000003-7.h5"), 3);
  for (const char* name : {"", "12", "case-", "case-x"}) {
    EXPECT_EQ(number_after_dash(name), 0) << name;
  }
}

/// A divergence-free field that differs along each axis, on 6 x 8 x 10 points.
class Fields : public Program {
 protected:
  struct Array {
    Shape shape;
    std::vector<double> values;
  };

  /// Without a c among the axes, it holds that one component. The first of two times is zero.
  static Array arranged(const std::string& axes, int component = 0) {
    Array array;
    const auto size_of = [](char axis) {
      return axis == 't' ? 2 : axis == 'c' ? 3 : 6 + 2 * (axis - 'x');
    };
    Index count = 1;
    for (const char axis : axes) {
      count *= array.shape.emplace_back(size_of(axis));
    }
    for (Index number = 0; number < count; ++number) {
      std::map<char, Index> at{{'c', component}, {'t', 1}};
      Index rest = number;
      for (auto axis = axes.rbegin(); axis != axes.rend(); rest /= size_of(*axis++)) {
        at[*axis] = rest % size_of(*axis);
      }
      const auto angle = [&](char axis) {
        return 2 * std::numbers::pi * static_cast<double>(at[axis]) / size_of(axis);
      };
      const std::array u{std::sin(angle('y') + angle('z')), 2 * std::cos(angle('x') + angle('z')),
                         3 * std::sin(2 * angle('x') - angle('y'))};
      array.values.push_back(static_cast<double>(at['t']) * u.at(at['c']));
    }
    return array;
  }

  template <class Stored>
  static std::string bytes_as(const std::vector<double>& values) {
    const std::vector<Stored> stored(values.begin(), values.end());
    return {reinterpret_cast<const char*>(stored.data()), stored.size() * sizeof(Stored)};
  }

  std::string write_hdf5(const std::map<std::string, Array>& datasets,
                         hid_t type = H5T_IEEE_F64LE) const {
    const hid_t file =
        H5Fcreate((folder / "u.h5").c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT);
    const hid_t with_groups = H5Pcreate(H5P_LINK_CREATE);
    H5Pset_create_intermediate_group(with_groups, 1);
    for (const auto& [name, array] : datasets) {
      const std::vector<hsize_t> sizes(array.shape.begin(), array.shape.end());
      const hid_t space = H5Screate_simple(static_cast<int>(sizes.size()), sizes.data(), nullptr);
      const hid_t data =
          H5Dcreate2(file, name.c_str(), type, space, with_groups, H5P_DEFAULT, H5P_DEFAULT);
      H5Dwrite(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data());
      H5Dclose(data);
      H5Sclose(space);
    }
    H5Pclose(with_groups);
    H5Fclose(file);
    return folder / "u.h5";
  }

  Outcome start_from(const std::string& path, const Words& settings = {}) const {
    return mzles(
        with(with({"run", folder.write("a.toml", plain_case), "--out", "run", "--overwrite"},
                  {"flow.modes=6,8,10", "initial.type=file", "initial.path=" + path}),
             settings));
  }

  void expect_the_field(const std::string& path, const Words& settings = {},
                        double tolerance = 1e-13) const {
    const Outcome outcome = start_from(path, settings);
    expect(outcome, 0, "energy 3.5");
    EXPECT_THAT(outcome.err, testing::Not(HasSubstr("warning")));
    const Hdf5File snapshot = Hdf5File::open(folder / "run/fields/field-0000.h5");
    for (int i = 0; i < 3; ++i) {
      EXPECT_THAT(snapshot.read(std::string(1, static_cast<char>('u' + i))),
                  testing::Pointwise(testing::DoubleNear(tolerance), arranged("zyx", i).values));
    }
  }
};

TEST_F(Fields, OtherCodesLayoutsAreKnownUnaided) {
  const Array zeros{{6, 8, 10}, std::vector<double>(480)};
  expect_the_field(write_hdf5({{"U0/3D/9", zeros},
                               {"U0/3D/10", arranged("xyz", 0)},
                               {"U1/3D/10", arranged("xyz", 1)},
                               {"U2/3D/10", arranged("xyz", 2)}}));
  expect_the_field(write_hdf5({{"state_phys/vx", arranged("zyx", 0)},
                               {"state_phys/vy", arranged("zyx", 1)},
                               {"state_phys/vz", arranged("zyx", 2)}}));
  expect_the_field(write_hdf5({{"Velocity_0001", arranged("zyxc")}}, H5T_IEEE_F32LE), {}, 1e-6);
  expect_the_field(
      write_hdf5({{"tasks/p", arranged("txyz")}, {"tasks/velocity", arranged("tcxyz")}}));
}

TEST_F(Fields, AnyLayoutCanBeStated) {
  const std::string path = write_hdf5(
      {{"a b", arranged("yxz", 0)}, {"g/b", arranged("yxz", 1)}, {"c", arranged("yxz", 2)}});
  expect(start_from(path), 2, "among [a b, c, g/b]; set initial.datasets");
  expect(start_from(path, {"initial.datasets=a b,g/b,c"}), 2, "set initial.axes");
  expect(start_from(path, {"initial.datasets=a b,g/b,d", "initial.axes=yxz"}), 2, "the dataset d");
  expect_the_field(path, {"initial.datasets=a b,g/b,c", "initial.axes=YXZ"});

  const std::string raw =
      folder.write("R&D #1.bin", "mark" + bytes_as<float>(arranged("zxcy").values) + "mark");
  const Words layout{"initial.shape=10,6,3,8", "initial.axes=zxcy", "initial.value_type=f4",
                     "initial.offset=4"};
  expect_the_field(raw, layout, 1e-6);
  expect(start_from(raw), 2, "set initial.shape");
  expect(start_from(raw, {layout[0], layout[1]}), 2, "cut short");
  expect(start_from(raw, {"initial.shape=5,6,3,8", layout[1], layout[2]}), 2, "bytes are left");
}

TEST_F(Fields, AnArrayMayHaveAnyFloatType) {
  const auto array_of = [&](const std::string& type, const std::string& data,
                            const std::string& shape) {
    return folder.write("u.npy", npy_bytes(shape, {}, type) + data);
  };
  expect_the_field(
      array_of("<f16", bytes_as<long double>(arranged("cxyz").values), "(3, 6, 8, 10)"));
  // 0, 1.5, 0 and -1.5, as big-endian halves
  const std::string halves = array_of(">f2", std::string("\0\0\x3E\0\0\0\xBE\0", 8), "(4,)");
  expect(start_from(halves, {"flow.type=burgers", "flow.modes=8"}), 0, "energy 0.5625,");
  expect(start_from(halves), 2, "its shape is (4); this flow needs (3, Nx, Ny, Nz)");
}

TEST_F(Fields, PelecsCubeIsKnownByItsCoordinates) {
  std::vector<double> rows;
  for (int point = 0; point < 64; ++point) {
    const std::array<int, 3> place{point % 4, point / 4 % 4, point / 16};
    rows.insert(rows.end(), {place[0] + 0.5, place[1] + 0.5, place[2] + 0.5,
                             2 * std::sin(place[2] * std::numbers::pi / 2), 0, 0});
  }
  expect(start_from(folder.write("hit.dat", bytes_as<double>(rows))), 0,
         "energy 1, root mean square 1.414214; the cut removed 0% and the projection 0%");
}

TEST_F(Fields, ChannelflowsFieldIsTurnedOverAndGetsItsBaseFlow) {
  Array u{{1, 9, 1}, {}};
  for (int j = 0; j < 9; ++j) {
    const double y = std::cos(j * std::numbers::pi / 8);
    u.values.push_back(y * (1 - y * y));
  }
  const Array zeros{u.shape, std::vector<double>(9)};
  const std::string path =
      write_hdf5({{"Velocity_X", u}, {"Velocity_Y", zeros}, {"Velocity_Z", zeros}});
  expect(start_from(path, {"flow.type=channel", "flow.modes=1,7,1", "flow.re_tau=100"}), 0,
         "root mean square 0.2760262");
  EXPECT_NEAR(Hdf5File::open(folder / "run/fields/field-0000.h5").read("u").at(4), 0.375 + 5 * 0.75,
              1e-13);  // at y = 1/2
}

TEST_F(Fields, WhatTheCutAndTheProjectionRemoveIsToldAndSwappedAxesAreNoticed) {
  const std::string path =
      folder.write("u.npy", npy_bytes("(3, 6, 8, 10)", arranged("cxyz").values));
  expect(start_from(path, {"flow.modes=4"}), 0, "the cut removed 64.3% and the projection 0%");
  const std::string swapped =
      folder.write("v.npy", npy_bytes("(3, 10, 8, 6)", arranged("czyx").values));
  expect(start_from(swapped), 0,
         "axes look swapped: what was read as x, y, z would be far less divergent as z, y, x");
  expect_the_field(swapped, {"initial.axes=czyx"});
}

TEST_F(Fields, ABadFileIsRefusedByName) {
  Array array = arranged("zyxc");
  array.values[3 * (6 * 8 * 3 + 6 * 2 + 1) + 2] = 9.97e36;
  const std::string path = write_hdf5({{"Velocity_0001", array}});
  expect(start_from(path), 2, "u.h5: component 2 is 9.97e+36 at point (1, 2, 3)");
  std::filesystem::resize_file(path, 3000);
  expect(start_from(path), 2, "u.h5: cannot read the file");
  expect(start_from(write_hdf5({{"Velocity_0001", arranged("zyx")}})), 2,
         "its shape is (10, 8, 6)");
  expect(start_from(folder.write("old.nc", "CDF\x01")), 2, "nccopy");
}

}  // namespace
}  // namespace mzles
