// The host's side of the custom closure: it puts the fields on the grid, and calls the function.
#pragma once

#include <memory>

#include "mzles/case.hpp"
#include "src/closures/host_closure.hpp"

namespace mzles {

/// Throws an InputError if the case has no function.
std::shared_ptr<HostClosure> make_grid_closure(const Case& spec, int threads);

/// The same for the function of the case's forcing.
std::shared_ptr<HostClosure> make_grid_forcing(const Case& spec, int threads);

}  // namespace mzles
