#include "src/run/sample_cases.hpp"

#include "src/closures/closures.hpp"
#include "src/flows/flows.hpp"
#include "src/stepping/schemes.hpp"

namespace mzles {

std::vector<Case> sample_cases() {
  std::vector<Case> cases;
  for (const std::string& flow : Flows::names()) {
    for (const std::string& closure : Closures::names()) {
      for (const Scheme& scheme : schemes) {
        Case spec;
        spec.flow = {flow, {12, 9, 14}, {6, 5, 7}, 0.01};
        if (components_of(spec.flow) == 1) {
          spec.flow = {flow, {27}, {7}, 0.01};
        }
        spec.initial.type = "rogallo";
        spec.initial.peak_wavenumber = 3;
        spec.closure.type = closure;
        spec.time.end = 0.1;
        spec.time.scheme = scheme.name;
        cases.push_back(completed(spec));
      }
    }
  }
  return cases;
}

}  // namespace mzles
