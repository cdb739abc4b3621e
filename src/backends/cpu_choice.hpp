// Which of a build's CPU modules to use. They are named after their instruction sets.
#pragma once

#include "src/backends/module.hpp"

namespace mzles {

/// It must be asked before a module is loaded, since that already runs some of its code.
bool processor_runs(const std::string& instructions);

struct CpuChoice {
  const CpuModule* module;
  std::string account;  // which, and why
};

/// The first candidate that runs and loads, or else the one asked for unless that is "". Both
/// `load` and this throw an InputError where they fail.
CpuChoice choose_cpu_module(std::vector<std::string> candidates, const std::string& asked,
                            const std::function<bool(const std::string&)>& runs,
                            const std::function<const CpuModule*(const std::string&)>& load);

}  // namespace mzles
