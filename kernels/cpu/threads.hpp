// The one place where work is shared among threads.
#pragma once

#include "kernels/core/portable.hpp"

namespace mzles::cpu {

/// A reference to a callable, which unlike std::function never allocates.
template <class Signature>
class Callback;

template <class Result, class... Arguments>
class Callback<Result(Arguments...)> {
 public:
  template <class Callable>
  Callback(const Callable& callable)
      : callable_(&callable), call_([](const void* target, Arguments... arguments) -> Result {
          return (*static_cast<const Callable*>(target))(arguments...);
        }) {}

  Result operator()(Arguments... arguments) const { return call_(callable_, arguments...); }

 private:
  const void* callable_;
  Result (*call_)(const void*, Arguments...);
};

/// OMP_NUM_THREADS, or else the cores that the process may use.
int default_threads();
int usable_cores();

/// Calls work(item, thread) for each item. What an item computes never depends on its thread, so
/// results have the same bits for any thread count. `packs` is about how many packs an item
/// touches: small jobs stay on the calling thread.
void share_out(int threads, Index items, Index packs, Callback<void(Index, int)> work);

}  // namespace mzles::cpu
