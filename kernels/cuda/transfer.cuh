// Copies between host and device. They go through pinned memory, so the host need not wait.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/core/spectrum.hpp"
#include "kernels/cuda/context.cuh"
#include "kernels/cuda/mode.cuh"

namespace mzles::cuda {

/// A buffer on its way to or from the host.
template <class T>
class Transfer {
 public:
  Transfer(Context& context, const Buffer<T>& buffer, Index count)
      : context_(&context), buffer_(buffer), count_(count) {}

  void upload(const std::vector<T>& values) {
    upload_part(0, count_, [&](T* to) { std::copy_n(values.data(), count_, to); });
  }

  /// fill(to) writes the `count` values that go to `first` and on.
  template <class Fill>
  void upload_part(Index first, Index count, const Fill& fill) {
    wait();
    fill(pinned() + first);
    copy(buffer_.data() + first, pinned() + first, count, cudaMemcpyHostToDevice);
  }

  void start_download() { copy(pinned(), buffer_.data(), count_, cudaMemcpyDeviceToHost); }

  /// Waits for the copy alone, and not for work that was launched after it.
  const T* finish_download() {
    wait();
    return pinned();
  }

  /// Both at once.
  void download(std::vector<T>& to) {
    start_download();
    std::copy_n(finish_download(), to.size(), to.data());
  }

 private:
  /// Made at first use: most runs never move some of their fields.
  T* pinned() {
    if (!pinned_) {
      static_cast<void>(context_->stream());  // an event belongs to the current GPU
      cudaEvent_t event = nullptr;
      check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming), "create an event");
      copied_.reset(event);
      pinned_ = pinned_memory(bytes_of<T>(std::max<Index>(count_, 1)));
    }
    return static_cast<T*>(pinned_.get());
  }

  void copy(T* to, const T* from, Index count, cudaMemcpyKind kind) {
    context_->copy(to, from, bytes_of<T>(count), kind);
    check(cudaEventRecord(copied_.get(), context_->stream()), "record an event");
    in_flight_ = true;
  }

  void wait() {
    if (in_flight_) {
      check(cudaEventSynchronize(copied_.get()), "run its kernels");
      in_flight_ = false;
    }
  }

  Context* context_;
  Buffer<T> buffer_;
  Index count_;
  PinnedMemory pinned_;
  Event copied_;
  bool in_flight_ = false;
};

/// A field on its way to or from the host.
template <class Real>
class FieldTransfer {
 public:
  FieldTransfer(Context& context, const Field<Real>& field)
      : field_(field),
        share_(context.share()),
        member_size_(2 * field.components * field.layers * count_in(field.band, field.rows)),
        reals_(context, field.buffer, context.members() * member_size_) {}

  void upload(Index member, const Spectrum& spectrum) {
    reals_.upload_part(member * member_size_, member_size_, [&](Real* to) {
      each_value(spectrum, [to](const Complex<double>& value, Index at) {
        to[at] = Real(value.re);
        to[at + 1] = Real(value.im);
      });
    });
  }

  void start_download() { reals_.start_download(); }

  Spectrum finish_download(Index member) {
    Spectrum spectrum(field_.components, field_.band, field_.layers, share_);
    finish_into(member, spectrum);
    return spectrum;
  }

  /// At once, into a spectrum of the field's shape.
  void download(Index member, Spectrum& to) {
    start_download();
    finish_into(member, to);
  }

 private:
  void finish_into(Index member, Spectrum& to) {
    const Real* from = reals_.finish_download() + member * member_size_;
    each_value(to, [from](Complex<double>& value, Index at) { value = {from[at], from[at + 1]}; });
  }

  template <class Host, class Visit>
  void each_value(Host& spectrum, const Visit& visit) const {
    const Band& band = field_.band;
    spectrum.for_each([&](int component, Index nx, Index ny, Index nz) {
      const Index layer = field_.layers > 1 ? ny : 0;
      visit(spectrum.at(component, nx, ny, nz),
            2 * ((component * field_.layers + layer) * count_in(band, field_.rows) +
                 offset_in(band, field_.rows, nx, spectrum.share().slot_of(ny - layer), nz)));
    });
  }

  Field<Real> field_;
  RankShare share_;
  Index member_size_;
  Transfer<Real> reals_;
};

}  // namespace mzles::cuda
