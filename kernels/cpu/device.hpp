// The CPU back end. docs/architecture.md lists what a back end offers.
#pragma once

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "kernels/core/gpu_values.hpp"
#include "kernels/core/spectrum.hpp"
#include "kernels/core/team.hpp"
#include "kernels/cpu/chebyshev_transform.hpp"
#include "kernels/cpu/grid.hpp"
#include "kernels/cpu/item_team.hpp"

namespace mzles::cpu {

template <class RealType, bool OnLine = false>
class Device : public Context {
 public:
  using Real = RealType;
  template <class Flow>
  using Grid = cpu::Grid<Real, Flow::is_line>;
  /// The same, for a flow on a line alone.
  using ForLine = Device<Real, true>;
  using ChebyshevTransform = cpu::ChebyshevTransform<Real>;
  using Entries = cpu::Entries;

  /// Work is done when a call returns, so looking at the clocks costs nothing.
  static constexpr Index steps_between_polls = 1;

  /// A sequence of calls that is made many times.
  struct Graph {};

  /// Names a phase for a profiler.
  struct Range {
    explicit Range(const char* /*name*/) {}
  };

  /// Between a field and the caller's values on a GPU, which only that back end can reach.
  struct Points {
    Points(Context& /*context*/, int /*components*/) {
      throw std::invalid_argument("the CPU back end cannot take values on a GPU");
    }
    static void read(const GpuValues& /*from*/, const FieldView<Real>& /*to*/) {}
    static void write(const FieldView<Real>& /*from*/, const GpuValues& /*to*/) {}
  };

  /// A buffer on its way to or from the host.
  template <class T>
  class Transfer {
   public:
    Transfer(Device& /*device*/, const Buffer<T>& buffer, Index count)
        : buffer_(buffer), values_(static_cast<std::size_t>(count)) {}

    void upload(const std::vector<T>& values) { std::ranges::copy(values, buffer_.data()); }
    /// fill(to) writes the `count` values that go to `first` and on.
    template <class Fill>
    void upload_part(Index first, Index /*count*/, const Fill& fill) {
      fill(buffer_.data() + first);
    }

    void start_download() { std::copy_n(buffer_.data(), values_.size(), values_.data()); }
    const T* finish_download() const { return values_.data(); }
    /// Both at once.
    void download(std::vector<T>& to) { std::copy_n(buffer_.data(), to.size(), to.data()); }

   private:
    Buffer<T> buffer_;
    std::vector<T> values_;
  };

  /// A field on its way to or from the host.
  class FieldTransfer {
   public:
    FieldTransfer(Device& device, const Field<Real>& field) : field_(field), device_(&device) {}

    void upload(Index member, const Spectrum& spectrum) {
      each_lane(member, spectrum, [](const Complex<double>& value, Pack<Real>& pack, Index lane) {
        pack.re[lane] = Real(value.re);
        pack.im[lane] = Real(value.im);
      });
    }

    void start_download() {
      spectra_.clear();
      for (Index member = 0; member < device_->members(); ++member) {
        download(member, spectra_.emplace_back(field_.components, field_.band, field_.layers,
                                               device_->share()));
      }
    }

    /// At once, into a spectrum of the field's shape.
    void download(Index member, Spectrum& to) {
      each_lane(member, to, [](Complex<double>& value, const Pack<Real>& pack, Index lane) {
        value = {pack.re[lane], pack.im[lane]};
      });
    }

    /// Once for each member and download.
    Spectrum finish_download(Index member) {
      return std::move(spectra_[static_cast<std::size_t>(member)]);
    }

   private:
    template <class Host, class Visit>
    void each_lane(Index member, Host& spectrum, const Visit& visit) const {
      const FieldView<Real> view = field_.view();
      const Band& band = view.band;
      const auto visit_row = [&](int component, Index nx, Index slot, Index layer) {
        auto* row = &spectrum.at(component, nx, device_->share().ny_at(slot) + layer, 0);
        for (Index first = 0; first <= band.z; first += lanes<Real>) {
          Pack<Real>& pack =
              (&pack_at(view, member, component, nx, slot, first / lanes<Real>))[layer];
          for (Index lane = 0; lane < std::min<Index>(lanes<Real>, band.count_z() - first);
               ++lane) {
            visit(row[first + lane], pack, lane);
          }
        }
      };
      const Index packs = view.components * view.layers * band.count_x() * blocks_for<Real>(band.z);
      share_out(device_->working_threads(), view.rows, packs, [&](Index row, int /*thread*/) {
        for (Index nx = -band.x; nx <= band.x; ++nx) {
          for (int component = 0; component < view.components; ++component) {
            for (Index layer = 0; layer < view.layers; ++layer) {
              visit_row(component, nx, row - middle_row(view.rows), layer);
            }
          }
        }
      });
    }

    Field<Real> field_;
    const Device* device_;
    std::vector<Spectrum> spectra_;
  };

  Device(const Geometry& geometry, Index members, const DeviceChoice& choice)
      : Context(geometry, members, choice.threads > 0 ? choice.threads : default_threads()) {
    reserve_partials(members * Strip<Real>::per_slab(geometry.resolved()));
    reserve_partials(members * geometry.resolved().count_y() * geometry.shell_count());
  }

  /// Beside one of the other precision, which allocates for both.
  explicit Device(const Context& other) : Context(other) {}

  Field<Real> field(int components, const Band& band, Index layers = 1) {
    return field_for(members(), components, band, layers);
  }

  /// It exists for member 0 alone.
  Field<Real> common_field(int components, const Band& band) {
    return field_for(1, components, band, 1);
  }

  template <class Calls>
  void replay(Graph& /*graph*/, const Calls& calls) {
    calls();
  }

  static bool uses_cufft() { return false; }
  static double graph_traffic() { return 0; }

  template <class Functor>
  [[gnu::noinline]] void for_each_member(const Functor& functor) {
    for (Index member = 0; member < members(); ++member) {
      functor(member);
    }
  }

  template <class Functor>
  void for_each_mode(const Band& band, const Functor& functor) {
    each_strip(band, [&](const Strip<Real>& strip) __attribute__((flatten)) {
      const Functor local = functor;
      strip.template for_each<OnLine>(geometry().spacing, local);
    });
  }

  template <class First, class Functor>
  void for_each_member_then_mode(const First& first, const Band& band, const Functor& functor) {
    for_each_member(first);
    for_each_mode(band, functor);
  }

  template <class Functor>
  void for_each_layer(const Band& band, Index layers, const Functor& functor) {
    for_each_mode(band, [functor, layers](Mode<Real> mode) __attribute__((always_inline)) {
      for (; mode.layer < layers; ++mode.layer) {
        functor(mode);
      }
    });
  }

  template <class Functor>
  void team_for_each_member(const Functor& functor) {
    for_each_member([&](Index member) { functor(member, Alone{}); });
  }

  /// Calls functor(member, item) for so many items of each member.
  template <class Functor>
  void for_each_item(Index items, const Functor& functor) {
    constexpr Index run = 256;
    const Index runs = divide_up(items, run);
    share_out(working_threads(), members() * runs, run, [&](Index index, int /*thread*/) {
      const Functor local = functor;
      const Index first = index % runs * run;
      for (Index item = first; item < std::min(first + run, items); ++item) {
        local(index / runs, item);
      }
    });
  }

  /// The same with a team, for items of about `size` values.
  template <class Functor>
  void team_for_each_item(Index items, Index size, const Functor& functor) {
    share_out(
        working_threads(), members() * items, divide_up(size, 2 * lanes<Real>),
        [&](Index index, int /*thread*/) { functor(index / items, index % items, ItemTeam{}); });
  }

  /// Turns this rank's values into the sums of all ranks'.
  void add_over_ranks(double* values, Index count) const {
    share().add({values, static_cast<std::size_t>(count)});
  }

  /// The mode k = 0.
  template <class Functor>
  void team_for_each_mean(const Functor& functor) {
    team_for_each_column(Band{}, functor);
  }

  template <class Functor>
  void team_for_each_column(const Band& band, const Functor& functor) {
    for_each_mode(band, [functor](const Mode<Real>& mode) { functor(mode, Alone{}); });
  }

  /// Sums terms(mode) over a part of some field's band.
  template <class Terms, std::size_t Count>
  void reduce(const Band& band, const Terms& terms, Sums<Count>* sums) {
    const auto sum = [&](const Strip<Real>& strip) __attribute__((flatten)) {
      sum_strip<Count, OnLine>(*this, partials(), band, strip, Terms(terms));
    };
    add_partials(partials(), members(), Strip<Real>::per_slab(band), sums,
                 [&] { each_strip(band, sum); });
  }

  /// The same for each layer of each member. Neighbouring layers lie together, and so go together.
  template <class Terms, std::size_t Count>
  void reduce_layers(const Band& band, Index layers, const Terms& terms, Sums<Count>* sums) {
    constexpr Index run = 16;
    const Index runs = divide_up(layers, run);
    const Index per_slab = Strip<Real>::per_slab(band);
    const auto sum = [&](Index index, int /*thread*/) __attribute__((flatten)) {
      const Index strip = index / runs;
      const Index first = index % runs * run;
      const Index count = std::min(run, layers - first);
      const Terms local = terms;
      std::array<std::array<Vector<double>, Count>, run> totals{};
      Strip<Real>(band, {}, strip).template for_each<OnLine>(geometry().spacing, [&](auto mode) {
        for (mode.layer = first; mode.layer < first + count; ++mode.layer) {
          add_weighted(totals[mode.layer - first], mode.weight(band), local(mode));
        }
      });
      for (Index i = 0; i < count; ++i) {
        const Index slab = strip / per_slab * layers + first + i;
        std::ranges::transform(totals[i],
                               partials() + (slab * per_slab + strip % per_slab) * max_sums,
                               [](const Vector<double>& total) { return sum_of_lanes(total); });
      }
    };
    add_partials(partials(), members() * layers, per_slab, sums, [&] {
      share_out(working_threads(), members() * per_slab * runs, run * Strip<Real>::length(band),
                sum);
    });
  }

  /// Sums terms(mode) over each shell of the resolved band, into sums[member][shell].
  template <class Terms, std::size_t Count>
  void reduce_shells(const Terms& terms, Sums<Count>* sums) {
    static_assert(Count <= max_sums);
    const Band band = geometry().resolved();
    const Index shells = geometry().shell_count();
    const Index groups = band.count_y();  // each row of each member has its own partial sums
    const Index rows = share().rows(band.y);
    const Index blocks = Strip<Real>::per_slab(band) / groups;
    auto* partial = reinterpret_cast<Sums<Count>*>(partials());
    const auto sum_row = [&](Index item, int /*thread*/) {
      const Index member = item / rows;
      const Index ny = share().ny_at(item % rows - middle_row(rows));
      Sums<Count>* own = partial + (member * groups + ny + band.y) * shells;
      std::fill_n(own, shells, Sums<Count>{});
      for (Index block = 0; block < blocks; ++block) {
        Strip<Real>(band, share(), block * rows + item % rows, member)
            .template for_each<OnLine>(geometry().spacing, [&](const Mode<Real>& mode) {
              add_to_shells(mode, band, terms(mode), own);
            });
      }
    };
    gather_partials(partials(), members() * groups * shells * Index{Count}, [&] {
      share_out(working_threads(), members() * rows, blocks * Strip<Real>::length(band), sum_row);
    });

    std::fill_n(sums, members() * shells, Sums<Count>{});
    for (Index entry = 0; entry < members() * groups * shells; ++entry) {
      for (std::size_t i = 0; i < Count; ++i) {
        sums[entry / (groups * shells) * shells + entry % shells][i] += partial[entry][i];
      }
    }
  }

 private:
  [[gnu::noinline]] Field<Real> field_for(Index count, int components, const Band& band,
                                          Index layers) {
    const Index strips = count * Strip<Real>::per_slab(band, share());
    const Index packs = strips * Strip<Real>::length(band) * components * column_size(layers);
    reserve_partials(count * layers * Strip<Real>::per_slab(band));
    return {buffer<Real>(packs * 2 * lanes<Real>), band, components, layers, share().rows(band.y)};
  }

  [[gnu::noinline]] void each_strip(const Band& band,
                                    Callback<void(const Strip<Real>&)> work) const {
    const Index strips = members() * Strip<Real>::per_slab(band, share());
    const Index packs = Strip<Real>::length(band) * geometry().layers;
    const Index run = band.is_line() ? divide_up(64, packs) : 1;
    share_out(
        working_threads(), divide_up(strips, run), run * packs, [&](Index item, int /*thread*/) {
          work(Strip<Real>(band, share(), item * run).repeated(std::min(run, strips - item * run)));
        });
  }

  template <std::size_t Count>
  [[gnu::noinline]] void add_to_shells(const Mode<Real>& mode, const Band& band,
                                       const std::array<Vector<Real>, Count>& terms,
                                       Sums<Count>* shells) const {
    const Vector<Real> weight = mode.weight(band);
    for (int lane = 0; lane < lanes<Real> && weight[lane] > 0; ++lane) {
      const Index nz = mode.block * lanes<Real> + lane;
      Sums<Count>& shell = shells[geometry().shell(geometry().wavevector(mode.nx, mode.ny, nz))];
      for (std::size_t i = 0; i < Count; ++i) {
        shell[i] += weight[lane] * terms[i][lane];
      }
    }
  }
};

}  // namespace mzles::cpu
