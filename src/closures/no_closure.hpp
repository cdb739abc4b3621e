// No closure: the Galerkin truncation, which is a DNS when the modes suffice.
#pragma once

#include <string_view>

#include "src/closures/closure_model.hpp"

namespace mzles {

struct NoClosure {
  static constexpr std::string_view name = "none";

  static ClosureDeclaration declaration() {
    return {.name = name, .needs_exact_products = false, .form = ClosureForm::none};
  }

  template <class Device, class Flow>
  class Model : public ClosureModel<Device, Flow> {
   public:
    Model(Device& device, ResolvedTerm<Device, Flow>& resolved, const ClosureSettings& /*settings*/)
        : ClosureModel<Device, Flow>(device, resolved, 0) {}

    void evaluate(const FieldView<typename Device::Real>& /*u*/,
                  const CaseState* /*states*/) override {}
  };
};

}  // namespace mzles
