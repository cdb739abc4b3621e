#include "tests/support/plain_smagorinsky.hpp"

#include <valarray>

#include "src/fields/grid_values.hpp"

namespace mzles {
namespace {

using Values = std::valarray<double>;
using Tensor = std::vector<Values>;  // entry (i, j) is at i * dimensions + j

class Grid {
 public:
  Grid(const Geometry& geometry, int dimensions) : geometry_(geometry), size_(dimensions) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      points_[axis] = 3 * geometry.modes[axis] / 2;
    }
  }

  double k(int j, Index nx, Index ny, Index nz) const {
    return geometry_.wavevector(nx, ny, nz)[3 - size_ + j];
  }

  /// u_i, or du_i/dx_j
  Values values(const Spectrum& u, int i, int j = -1) const {
    Spectrum scalar(1, u.band());
    scalar.for_each_mode([&](Index nx, Index ny, Index nz) {
      scalar.at(0, nx, ny, nz) =
          j < 0 ? u.at(i, nx, ny, nz) : k(j, nx, ny, nz) * times_i(u.at(i, nx, ny, nz));
    });
    const GridValues grid = on_grid(scalar, 0, points_, false);
    return {grid.values.data(), grid.values.size()};
  }

  Spectrum modes(const Values& field, const Band& band) const {
    Spectrum result(1, band);
    set_from_grid(result, 0, {points_, false, {std::begin(field), std::end(field)}});
    return result;
  }

  template <class Entry>
  Tensor tensor(const Entry& entry) const {
    Tensor result;
    for (int at = 0; at < size_ * size_; ++at) {
      result.emplace_back(entry(at / size_, at % size_));
    }
    return result;
  }

  /// 2 |S| S, or |u_x| u_x
  Tensor stress(const Spectrum& u) const {
    Tensor strain =
        tensor([&](int i, int j) -> Values { return (values(u, i, j) + values(u, j, i)) / 2.0; });
    const double two = size_ == 3 ? 2 : 1;
    Values square(0.0, strain[0].size());
    for (const Values& entry : strain) {
      square += two * entry * entry;
    }
    for (Values& entry : strain) {
      entry *= two * std::sqrt(square);
    }
    return strain;
  }

  /// uu, or u^2 / 2
  Tensor momentum(const Spectrum& u) const {
    return tensor([&](int i, int j) -> Values {
      return values(u, i) * values(u, j) / (size_ == 3 ? 1.0 : 2.0);
    });
  }

 private:
  Geometry geometry_;
  int size_;
  Extents points_{};
};

Spectrum solenoidal_divergence(const Tensor& stress, const Grid& grid, const Spectrum& like) {
  const int size = like.components();
  Spectrum term(size, like.band());
  for (int at = 0; at < size * size; ++at) {
    const Spectrum entry = grid.modes(stress[at], like.band());
    for_each_index(like.band(), [&](Index nx, Index ny, Index nz) {
      const auto k = [&](int axis) { return grid.k(axis, nx, ny, nz); };
      const double k2 = size == 3 ? k(0) * k(0) + k(1) * k(1) + k(2) * k(2) : 0;
      for (int i = 0; i < size; ++i) {
        const double projector = (i == at / size ? 1 : 0) - (k2 > 0 ? k(i) * k(at / size) / k2 : 0);
        term.at(i, nx, ny, nz) =
            term.at(i, nx, ny, nz) + (projector * k(at % size)) * times_i(entry.at(0, nx, ny, nz));
      }
    });
  }
  return term;
}

}  // namespace

PlainSmagorinsky plain_smagorinsky(const Spectrum& u, const Geometry& geometry, double width) {
  const Grid grid(geometry, u.components());
  const Band test = Band::of(geometry.modes, 2);
  const auto filtered = [&](const Values& field) {
    return grid.values(grid.modes(field, test), 0);
  };
  Tensor stress = grid.stress(u);
  const Tensor momentum = grid.momentum(u);
  const Tensor test_stress = grid.stress(u.resized(test));
  const Tensor test_momentum = grid.momentum(u.resized(test));
  double lm = 0;
  double mm = 0;
  for (std::size_t at = 0; at < stress.size(); ++at) {
    const Values l = filtered(momentum[at]) - test_momentum[at];
    const Values m = width * width * (filtered(stress[at]) - 4.0 * test_stress[at]);
    lm += (l * m).sum();
    mm += (m * m).sum();
    stress[at] *= width * width;
  }
  return {solenoidal_divergence(stress, grid, u), lm / mm};
}

}  // namespace mzles
