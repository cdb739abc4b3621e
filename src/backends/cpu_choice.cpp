#include "src/backends/cpu_choice.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "mzles/error.hpp"

namespace mzles {

/// The features are those that src/module/cpu/CMakeLists.txt turns on.
bool processor_runs(const std::string& instructions) {
#ifdef __x86_64__
  __builtin_cpu_init();
  const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                        __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
  if (instructions == "avx512") {
    return has_avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  }
  if (instructions == "avx2") {
    return has_avx2;
  }
  if (instructions == "avx") {
    return __builtin_cpu_supports("avx");
  }
#endif
  return instructions == "baseline";
}

CpuChoice choose_cpu_module(std::vector<std::string> candidates, const std::string& asked,
                            const std::function<bool(const std::string&)>& runs,
                            const std::function<const CpuModule*(const std::string&)>& load) {
  std::string why =
      candidates.size() == 1 ? "the only one of this build" : "the widest of this build";
  if (!asked.empty()) {
    if (std::ranges::count(candidates, asked) == 0) {
      throw InputError(fmt::format("MZLES_CPU_MODULE cannot be \"{}\"; unset it, or choose from {}",
                                   asked, fmt::join(candidates, ", ")));
    }
    candidates = {asked};
    why = "which MZLES_CPU_MODULE asks for";
  }
  std::string problems;
  for (const std::string& name : candidates) {
    if (!runs(name)) {  // those that it lacks come first
      problems += (problems.empty() ? "this processor lacks " : " and ") + name;
      continue;
    }
    try {
      return {load(name), fmt::format("the CPU module is {}, {}", name,
                                      problems.empty() ? why : "as " + problems)};
    } catch (const InputError& error) {
      problems.append(problems.empty() ? "" : ", and ").append(error.what());
    }
  }
  if (!asked.empty()) {
    problems += "; unset MZLES_CPU_MODULE";
  } else if (!runs(candidates.back())) {
    problems += "; build on this machine, or with -DMZLES_NATIVE=OFF for any processor";
  }
  throw InputError("no CPU module can run: " + problems);
}

}  // namespace mzles
