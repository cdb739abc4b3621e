// The fixture of the tests that count what the CUDA back end asks of the emulated device.
#pragma once

#include "tests/emulator/emulator.hpp"
#include "tests/support/cases.hpp"

namespace mzles {

using emulator::counts;

inline constexpr Hardware gpu{Backend::cuda};
inline constexpr Hardware cufft{.backend = Backend::cuda, .transforms = Transforms::cufft};

class Leanness : public testing::Test {
  void SetUp() override {
    emulator::settings() = {};
    choose_backend(gpu);  // its trial kernel is not to be counted
  }
  void TearDown() override { emulator::settings() = {}; }
};

}  // namespace mzles
