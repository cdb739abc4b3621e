#include "src/backends/loader.hpp"

#include <dlfcn.h>
#include <spdlog/fmt/fmt.h>

#include <cstdlib>
#include <filesystem>

#include "generated/built_modules.hpp"
#include "mzles/error.hpp"
#include "mzles/version.hpp"
#include "src/backends/cpu_choice.hpp"

namespace mzles {
namespace {

const GpuModule* linked_cuda_module = nullptr;

std::filesystem::path find_module_folder() noexcept {
  Dl_info library{};
  dladdr(static_cast<const void*>(&linked_cuda_module), &library);
  std::error_code ignored;
  return std::filesystem::canonical(library.dli_fname, ignored).parent_path() / "mzles-modules";
}

/// Found at once: the library's path may be relative, and the program may change its folder.
const std::filesystem::path module_folder = find_module_folder();

const Module& load_module(const std::string& name) {
  const std::filesystem::path file = module_folder / (name + ".so");
  const auto unusable = [&](std::string_view problem) {
    return InputError(fmt::format("{} {}; build or install mzles again", file.string(), problem));
  };
  if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
    throw unusable("is missing");
  }
  void* library = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (library == nullptr) {
    const std::string problem = dlerror();
    if (problem.starts_with("libcu")) {
      throw InputError(
          fmt::format("a library of CUDA cannot be loaded ({}); install it, or add its folder to "
                      "LD_LIBRARY_PATH",
                      problem));
    }
    throw unusable(fmt::format("cannot be loaded ({})", problem));
  }
  const auto entry = reinterpret_cast<decltype(&mzles_module)>(dlsym(library, "mzles_module"));
  if (entry == nullptr || entry()->built_for != version) {
    throw unusable(fmt::format("is not a module of mzles {}", version));
  }
  return *entry();
}

const CpuChoice& cpu_choice() {
  static const CpuChoice choice = [] {
    const char* asked = std::getenv("MZLES_CPU_MODULE");
    return choose_cpu_module({built::cpu_modules.begin(), built::cpu_modules.end()},
                             asked != nullptr ? asked : "", processor_runs,
                             [](const std::string& name) {
                               return &static_cast<const CpuModule&>(load_module("cpu-" + name));
                             });
  }();
  return choice;
}

}  // namespace

std::vector<std::string> built_modules() {
  std::vector<std::string> names;
  names.reserve(built::cpu_modules.size() + 1);
  for (const char* instructions : built::cpu_modules) {
    names.push_back(std::string("cpu-") + instructions);
  }
  if (built::has_cuda || linked_cuda_module != nullptr) {
    names.emplace_back("cuda");
  }
  return names;
}

const CpuModule& cpu_module() {
  return *cpu_choice().module;
}

std::string cpu_module_choice() {
  return cpu_choice().account;
}

const GpuModule& cuda_module() {
  if (linked_cuda_module != nullptr) {
    return *linked_cuda_module;
  }
  if (!built::has_cuda) {
    throw InputError("this build has no CUDA module, which scripts/build adds where nvcc works");
  }
  static const auto& module = static_cast<const GpuModule&>(load_module("cuda"));
  return module;
}

void replace_cuda_module(const GpuModule& module) {
  linked_cuda_module = &module;
}

}  // namespace mzles
