// The fixture of the tests that call the programs as a user does.
#pragma once

#include <gmock/gmock.h>

#include <thread>

#include "tests/support/files.hpp"

namespace mzles {

using testing::HasSubstr;
using Words = std::vector<std::string>;

inline constexpr auto burgers = MZLES_CASES "/burgers-les.toml";
inline constexpr auto taylor_green = MZLES_CASES "/taylor-green.toml";

class Program : public testing::Test {
 protected:
  /// With any real GPU hidden.
  Outcome mzles(Words words, const std::function<void(pid_t)>& meanwhile = nullptr) const {
    words.insert(words.begin(), {"env", "CUDA_VISIBLE_DEVICES=-1", MZLES_PROGRAM});
    return run_program(folder, words, meanwhile);
  }

  Outcome emulated(Words words, const std::string& setting = "MZLES_EMULATED_GPUS=1") const {
    words.insert(words.begin(), {"env", setting, MZLES_PROGRAM "-emulated"});
    return run_program(folder, words);
  }

  static void expect(const Outcome& outcome, int status, const std::string& error_text) {
    EXPECT_EQ(outcome.status, status) << outcome.err;
    EXPECT_THAT(outcome.err, HasSubstr(error_text));
  }

  void expect_same(const std::string& name, const std::string& other) const {
    EXPECT_FALSE(content_of(folder / name).empty()) << name;
    EXPECT_TRUE(content_of(folder / name) == content_of(folder / other))
        << name << " and " << other;
  }

  void wait_for(const std::string& name) const {
    for (int tries = 0; tries < 6000 && !std::filesystem::exists(folder / name); ++tries) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
  }

  TemporaryFolder folder;
};

/// The words, and then each setting after --set.
inline Words with(Words words, const Words& settings) {
  for (const std::string& setting : settings) {
    words.insert(words.end(), {"--set", setting});
  }
  return words;
}

}  // namespace mzles
