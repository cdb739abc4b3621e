#include "tests/support/plain_channel.hpp"

#include <cmath>
#include <stdexcept>
#include <vector>

namespace mzles::plain {
namespace {

using Number = std::complex<double>;

Series times(const Series& a, const Series& b) {
  Series product(series_size);
  for (std::size_t m = 0; m < series_size; ++m) {
    for (std::size_t n = 0; n < series_size && std::norm(a[m]) > 0; ++n) {
      if (m + n < series_size) {
        product[m + n] += a[m] * b[n] / 2.0;
      }
      product[m > n ? m - n : n - m] += a[m] * b[n] / 2.0;
    }
  }
  return product;
}

/// T_n' = 2n (T_n-1 + T_n-3 + ...), with half of T_0.
Series slope_of(const Series& a) {
  Series slope(series_size);
  for (std::size_t n = 1; n < series_size; ++n) {
    for (std::size_t m = (n - 1) % 2; m < n; m += 2) {
      slope[m] += static_cast<double>(m == 0 ? n : 2 * n) * a[n];
    }
  }
  return slope;
}

/// The mean of conj(a) b.
Number mean_product(const Series& a, const Series& b) {
  Number sum = 0;
  for (std::size_t m = 0; m < series_size; ++m) {
    for (std::size_t n = m % 2; n < series_size; n += 2) {
      const auto above = static_cast<double>(m + n);
      const double below = static_cast<double>(m) - static_cast<double>(n);
      sum += std::conj(a[m]) * b[n] * (0.5 / (1 - above * above) + 0.5 / (1 - below * below));
    }
  }
  return sum;
}

void add(Scalar& sum, double factor, const Scalar& term) {
  for (const auto& [mode, series] : term) {
    sum.try_emplace(mode, series_size).first->second += Number(factor) * series;
  }
}

Scalar times(const Scalar& a, const Scalar& b) {
  Scalar product;
  for (const auto& [p, first] : a) {
    for (const auto& [q, second] : b) {
      add(product, 1, {{{p[0] + q[0], p[1] + q[1]}, times(first, second)}});
    }
  }
  return product;
}

Vector filtered(Vector a, const Band& band, bool keeps_inside) {
  for (Scalar& component : a) {
    std::erase_if(component, [&](const auto& entry) {
      return band.contains(entry.first[0], 0, std::abs(entry.first[1])) != keeps_inside;
    });
  }
  return a;
}

}  // namespace

Number value_at(const Series& series, double y) {
  Number sum = 0;
  for (std::size_t n = 0; n < series_size; ++n) {
    sum += series[n] * std::cos(static_cast<double>(n) * std::acos(y));
  }
  return sum;
}

Vector Channel::from(const Spectrum& spectrum) {
  if (spectrum.layers() > Index{series_size}) {
    throw std::logic_error("too many Chebyshev modes");
  }
  Vector field;
  spectrum.for_each([&](int i, Index nx, Index n, Index nz) {
    const Number value(spectrum.at(i, nx, n, nz).re, spectrum.at(i, nx, n, nz).im);
    field.at(i).try_emplace({nx, nz}, series_size).first->second[n] = value;
    if (nz > 0) {
      field.at(i).try_emplace({-nx, -nz}, series_size).first->second[n] = std::conj(value);
    }
  });
  return field;
}

Scalar Channel::derivative(const Scalar& f, std::size_t axis) const {
  Scalar result = f;
  for (auto& [mode, series] : result) {
    const double k = geometry_.wavevector(mode[0], 0, mode[1])[axis];
    series = axis == 1 ? slope_of(series) : Series(Number(0, k) * series);
  }
  return result;
}

Vector Channel::curl(const Vector& a) const {
  Vector result;
  for (std::size_t i = 0; i < 3; ++i) {
    add(result[i], 1, derivative(a[(i + 2) % 3], (i + 1) % 3));
    add(result[i], -1, derivative(a[(i + 1) % 3], (i + 2) % 3));
  }
  return result;
}

Vector Channel::convection(const Vector& u) const {
  Vector result;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      add(result[i], -1, derivative(times(u[i], u[j]), j));
    }
  }
  return result;
}

Vector Channel::cross(const Vector& u, const Vector& r) const {
  Vector result;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j) {
      add(result[i], -1, derivative(times(u[i], r[j]), j));
      add(result[i], -1, derivative(times(u[j], r[i]), j));
      add(result[i], 0.5, times(u[i], derivative(r[j], j)));
    }
  }
  return result;
}

Vector Channel::without_gradient(const Vector& a) const {
  constexpr std::size_t degrees = 30;
  using Column = std::array<Series, 3>;
  const auto remove = [](Column& from, const Column& direction) {
    Number overlap = 0;
    Number square = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      overlap += mean_product(direction[i], from[i]);
      square += mean_product(direction[i], direction[i]);
    }
    for (std::size_t i = 0; i < 3; ++i) {
      from[i] -= overlap / square * direction[i];
    }
  };
  Vector result = a;
  for (const auto& [mode, first] : a[0]) {
    Column rest{first, a[1].at(mode), a[2].at(mode)};
    std::vector<Column> gradients;  // made orthogonal by Gram and Schmidt
    for (std::size_t n = 0; n < degrees; ++n) {
      Scalar pressure{{mode, Series(series_size)}};
      pressure[mode][n] = 1;
      Column gradient{derivative(pressure, 0)[mode], derivative(pressure, 1)[mode],
                      derivative(pressure, 2)[mode]};
      for (const Column& earlier : gradients) {
        remove(gradient, earlier);
      }
      remove(rest, gradients.emplace_back(gradient));
    }
    for (std::size_t i = 0; i < 3; ++i) {
      result[i][mode] = rest[i];
    }
  }
  return result;
}

Vector inside(const Vector& a, const Band& band) {
  return filtered(a, band, true);
}

Vector outside(const Vector& a, const Band& band) {
  return filtered(a, band, false);
}

double inner(const Vector& a, const Vector& b) {
  double sum = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    for (const auto& [mode, series] : a[i]) {
      sum += b[i].contains(mode) ? mean_product(series, b[i].at(mode)).real() : 0;
    }
  }
  return sum;
}

double relative_distance(const Vector& a, const Vector& b) {
  Vector difference = a;
  for (std::size_t i = 0; i < 3; ++i) {
    add(difference[i], -1, b[i]);
  }
  return std::sqrt(inner(difference, difference) / inner(b, b));
}

}  // namespace mzles::plain
