// The exchange between ranks, with an MPI that takes device memory.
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

}  // namespace
}  // namespace mzles
