// What a program that links the library can count on.
#include <gmock/gmock.h>

#include "mzles/log.hpp"
#include "mzles/run.hpp"
#include "tests/support/cases.hpp"

namespace mzles {
namespace {

using testing::HasSubstr;
using testing::Pair;

/// It has notes, and a warning.
void run_with_changed_end(const TemporaryFolder& folder) {
  Case spec = burgers_case("none", 0.01);
  for (const double end : {0.1, 0.2}) {
    spec.time.end = end;
    run(spec, {folder / "run", IfUsed::resume, one_thread});
  }
}

TEST(Log, OnlyWarningsArePrintedAndNotToTheStandardOutput) {
  const TemporaryFolder folder;
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  run_with_changed_end(folder);
  const std::string errors = testing::internal::GetCapturedStderr();
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_THAT(errors, testing::StartsWith("mzles: warning: "));
  EXPECT_THAT(errors, testing::Not(HasSubstr("back end")));
}

TEST(Log, AHandlerGetsEveryMessage) {
  const TemporaryFolder folder;
  std::vector<std::pair<LogLevel, std::string>> messages;
  set_log_handler(
      [&](LogLevel level, std::string_view text) { messages.emplace_back(level, text); });
  testing::internal::CaptureStderr();
  run_with_changed_end(folder);
  set_log_handler(nullptr);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(messages, testing::Contains(Pair(LogLevel::info, HasSubstr("back end: cpu"))));
  EXPECT_THAT(messages, testing::Contains(Pair(LogLevel::warning, HasSubstr("time.end = 0.1"))));
}

}  // namespace
}  // namespace mzles
