// CUDA among several processes: an MPI that takes device memory, and a fork.
#include <sys/wait.h>
#include <unistd.h>

#include "mzles/error.hpp"
#include "src/backends/choice.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/support/shared_runs.hpp"

namespace mzles {
namespace {

TEST(CudaAware, FieldsPassStraightBetweenTheCards) {
  const TemporaryFolder folder;
  const Case spec = shared_case({7, 10, 6}, "mixed-tau");
  run(spec, {folder / "alone", IfUsed::refuse, one_thread});
  const auto copies_to_host = [&](const DirectCopy& direct) {
    const long before = emulator::counts().copies_to_host;
    run_on_ranks(3, spec, {folder / "shared", IfUsed::overwrite, {Backend::cuda, 1}}, direct);
    expect_same_results(folder / "shared", folder / "alone", 1e-11);
    return emulator::counts().copies_to_host - before;
  };
  // Like MPI, it does not wait for any stream.
  const auto direct = [](void* to, const void* from, std::size_t bytes) {
    const emulator::DeviceAccess access;
    std::copy_n(static_cast<const char*>(from), bytes, static_cast<char*>(to));
  };
  EXPECT_LT(3 * copies_to_host(direct), copies_to_host(nullptr));
}

TEST(Fork, AChildIsToldThatItCannotUseItsParentsGpu) {
  ASSERT_EQ(choose_backend({}).hardware.backend, Backend::cuda);
  const pid_t child = fork();
  if (child == 0) {
    const bool takes_tiny_case = choose_backend_for(64, {}).hardware.backend == Backend::cpu;
    try {
      choose_backend({});
    } catch (const InputError& error) {
      _exit(takes_tiny_case && std::string(error.what()).find("spawn") != std::string::npos ? 0
                                                                                            : 1);
    }
    _exit(2);
  }
  int status = -1;
  waitpid(child, &status, 0);
  EXPECT_EQ(status, 0);
}

}  // namespace
}  // namespace mzles
