// The engines of the a priori analyses, for a case and on a back end.
#pragma once

#include "mzles/case.hpp"
#include "mzles/hardware.hpp"
#include "src/analysis/engines.hpp"

namespace mzles {

/// Members for an orthogonal engine: enough to fill the hardware, and about as many in each chunk.
Index chunk_size(const Geometry& fine, Index members, const Placement& placement);

/// `spec` is the fine case, with the closure keys of the dynamic-tau model. The coarse model has at
/// most `modes` on each periodic axis.
std::unique_ptr<OrthogonalEngine> make_orthogonal_engine(const Case& spec, Index modes,
                                                         Index members, const Placement& placement,
                                                         double speed = 1);
std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, Index modes,
                                                         const Placement& placement);
std::unique_ptr<ComparisonEngine> make_comparison_engine(const Case& spec, const Geometry& coarse,
                                                         const Placement& placement);

}  // namespace mzles
