// b = P B(u,u) and w = PLQL u, which all the Mori-Zwanzig closures rest on, by either route.
#pragma once

#include <memory>

#include "kernels/terms/plql.hpp"
#include "src/closures/closure_model.hpp"

namespace mzles {

template <class Store, class Total = PlqlSums>
class PlqlRoute {
 public:
  PlqlRoute() = default;
  PlqlRoute(const PlqlRoute&) = delete;
  PlqlRoute& operator=(const PlqlRoute&) = delete;
  virtual ~PlqlRoute() = default;

  /// The error of w, relative to |b|^2 / |u|, where it is more than round-off.
  virtual double noise() const = 0;
  virtual void evaluate(const Store& store, double* rates, Total* sums) = 0;
};

/// The base of a closure that uses PLQL.
template <class Device, class Flow>
class PlqlClosure : public ClosureModel<Device, Flow> {
  using Real = typename Device::Real;

 public:
  PlqlClosure(Device& device, ResolvedTerm<Device, Flow>& resolved,
              const ClosureSettings& settings);

  bool always_yields_b() const override { return true; }

 protected:
  /// Fills w and the resolved term, and the sums for this test filter.
  PlqlStiffness form_plql(const FieldView<Real>& u, const TestFilter& test = {});

  double plql_noise() const { return route_->noise(); }

 private:
  Buffer<PlqlSums> sums_;
  std::unique_ptr<PlqlRoute<StorePlql<Flow, typename Device::Real>>> route_;
};

}  // namespace mzles
