#include "src/fields/shared_fields.hpp"

#include <algorithm>

namespace mzles {
namespace {

using Message = Communicator::Message;

/// Rank 0's room for each rank's part of a slice.
template <class T>
class SliceParts {
 public:
  SliceParts(const RankShare& share, const std::function<Index(const RankShare&)>& size_on)
      : share_(share), own_size_(size_on(share)) {
    for (int rank = 0; rank < share.count && share.is_root(); ++rank) {
      parts_.emplace_back(size_on(share.of_rank(rank)));
    }
  }

  T* part(int rank) { return parts_[rank].data(); }

  void gather(const T* own) {
    if (share_.is_root()) {
      std::copy_n(own, own_size_, part(0));
      share_.link->trade({}, with_others());
    } else {
      share_.link->trade(with_root(const_cast<T*>(own)), {});
    }
  }

  void scatter(T* own) {
    if (share_.is_root()) {
      std::copy_n(part(0), own_size_, own);
      share_.link->trade(with_others(), {});
    } else {
      share_.link->trade({}, with_root(own));
    }
  }

 private:
  std::vector<Message> with_root(T* own) const { return {{0, own, sizeof(T) * own_size_}}; }

  std::vector<Message> with_others() {
    std::vector<Message> messages;
    for (int rank = 1; rank < share_.count; ++rank) {
      messages.push_back({rank, part(rank), sizeof(T) * parts_[rank].size()});
    }
    return messages;
  }

  RankShare share_;
  Index own_size_;
  std::vector<std::vector<T>> parts_;
};

SliceParts<Complex<double>> parts_of(const Spectrum& shared) {
  const Band band = shared.band();
  return {shared.share(),
          [band](const RankShare& owner) { return owner.rows(band.y) * band.count_z(); }};
}

SliceParts<double> parts_of(const Extents& points, const RankShare& share) {
  return {share, [points](const RankShare& owner) { return owner.planes(points[0]) * points[1]; }};
}

/// Calls copy(ny, that row in its owner's part).
template <class Copy>
void for_each_slice_row(SliceParts<Complex<double>>& parts, const Spectrum& shared,
                        const Copy& copy) {
  const Band& band = shared.band();
  for (Index ny = -band.y; ny <= band.y; ++ny) {
    const RankShare owner = shared.share().of_rank(shared.share().owner(ny));
    copy(ny, parts.part(owner.rank) +
                 (owner.slot_of(ny) + middle_row(owner.rows(band.y))) * band.count_z());
  }
}

/// Calls copy(place in the slice, place in a part, count) for each run along x.
template <class Copy>
void for_each_slice_run(SliceParts<double>& parts, const Extents& points, const RankShare& share,
                        const Copy& copy) {
  for (int rank = 0; rank < share.count; ++rank) {
    const Index count = share.of_rank(rank).planes(points[0]);
    for (Index y = 0; y < points[1]; ++y) {
      copy(y * points[0] + share.of_rank(rank).first_plane(points[0]), parts.part(rank) + y * count,
           count);
    }
  }
}

/// Where this rank's part of a slice starts among its values.
Index start_of_slice(const Spectrum& shared, int component, Index nx) {
  const Band& band = shared.band();
  return (component * band.count_x() + nx + band.x) * shared.count_y() * band.count_z();
}

}  // namespace

void broadcast_bytes(const RankShare& share, void* data, std::size_t bytes) {
  if (!share.is_root()) {
    share.link->trade({}, std::array{Message{0, data, bytes}});
  } else if (share.is_shared()) {
    std::vector<Message> messages;
    for (int rank = 1; rank < share.count; ++rank) {
      messages.push_back({rank, data, bytes});
    }
    share.link->trade(messages, {});
  }
}

std::string from_root(const RankShare& share, std::string text) {
  text.resize(from_root(share, text.size()));
  broadcast_bytes(share, text.data(), text.size());
  return text;
}

void gather_slices(const Spectrum& shared,
                   const std::function<void(int, Index, const Spectrum&)>& take) {
  const Band& band = shared.band();
  const bool is_root = shared.share().is_root();
  auto parts = parts_of(shared);
  Spectrum slice(is_root ? 1 : 0, Band{0, band.y, band.z});
  for (int component = 0; component < shared.components(); ++component) {
    for (Index nx = -band.x; nx <= band.x; ++nx) {
      parts.gather(shared.values().data() + start_of_slice(shared, component, nx));
      if (is_root) {
        for_each_slice_row(parts, shared, [&](Index ny, const Complex<double>* row) {
          std::copy_n(row, band.count_z(), &slice.at(0, 0, ny, 0));
        });
        take(component, nx, slice);
      }
    }
  }
}

void scatter_slices(Spectrum& shared, const std::function<Spectrum(int, Index)>& give) {
  const Band& band = shared.band();
  auto parts = parts_of(shared);
  for (int component = 0; component < shared.components(); ++component) {
    for (Index nx = -band.x; nx <= band.x; ++nx) {
      if (shared.share().is_root()) {
        const Spectrum slice = give(component, nx);
        for_each_slice_row(parts, shared, [&](Index ny, Complex<double>* row) {
          std::copy_n(&slice.at(0, 0, ny, 0), band.count_z(), row);
        });
      }
      parts.scatter(shared.values().data() + start_of_slice(shared, component, nx));
    }
  }
}

void gather_slices(const GridValues& shared, const RankShare& share,
                   const std::function<void(Index, const double*)>& take) {
  const Extents& points = shared.points;
  auto parts = parts_of(points, share);
  std::vector<double> slice(share.is_root() ? points[0] * points[1] : 0);
  for (Index z = 0; z < points[2]; ++z) {
    parts.gather(shared.values.data() + z * points[1] * share.planes(points[0]));
    if (share.is_root()) {
      for_each_slice_run(parts, points, share, [&](Index place, const double* run, Index count) {
        std::copy_n(run, count, slice.data() + place);
      });
      take(z, slice.data());
    }
  }
}

GridValues scatter_slices(const Extents& points, const RankShare& share,
                          const std::function<void(Index, double*)>& fill) {
  const Index own_size = points[1] * share.planes(points[0]);
  GridValues shared{points, true,
                    std::vector<double>(static_cast<std::size_t>(own_size * points[2]))};
  auto parts = parts_of(points, share);
  std::vector<double> slice(share.is_root() ? points[0] * points[1] : 0);
  for (Index z = 0; z < points[2]; ++z) {
    if (share.is_root()) {
      fill(z, slice.data());
      for_each_slice_run(parts, points, share, [&](Index place, double* run, Index count) {
        std::copy_n(slice.data() + place, count, run);
      });
    }
    parts.scatter(shared.values.data() + z * own_size);
  }
  return shared;
}

void scatter_whole(const Spectrum& whole, Spectrum& shared) {
  const Band& band = shared.band();
  scatter_slices(shared, [&](int component, Index nx) {
    Spectrum slice(1, Band{0, band.y, band.z});
    std::copy_n(&whole.at(component, nx, -band.y, 0), slice.component_size(),
                slice.values().begin());
    return slice;
  });
}

}  // namespace mzles
