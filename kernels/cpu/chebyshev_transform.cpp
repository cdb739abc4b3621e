#include "kernels/cpu/chebyshev_transform.hpp"

#include "kernels/cpu/mode.hpp"
#include "kernels/cpu/threads.hpp"

namespace mzles::cpu {

template <class Real>
ChebyshevTransform<Real>::ChebyshevTransform(Context& context, const FieldSet& series, Index planes)
    : context_(&context),
      series_(series),
      fourier_(planes),
      turns_(CosineFold<Real>::turns_for(planes)) {
  context.reserve_scratch(bytes_of<Pack<Real>>(planes));
  for (const Index point : scrambled_order(planes)) {
    planes_.push_back(fold().plane_at(point));
  }
}

template <class Real>
template <class Move>
void ChebyshevTransform<Real>::each_column(const FieldView<Real>& from, const FieldView<Real>& to,
                                           const Move& move) const {
  const Band& band = series_.band;
  const Index blocks = blocks_for<Real>(band.z);
  const auto along_mode = [&](Index index, int thread) {
    const Index nx = index % band.count_x() - band.x;
    const Index block = index / band.count_x() % blocks;
    const Index member = index / band.count_x() / blocks;
    for (int i = 0; i < series_.count; ++i) {
      const Pack<Real>* column = &pack_at(from, member, i, nx, 0, block);
      const Upcoming next = upcoming(column + column_size(from.layers), 1, from.layers);
      move(column, static_cast<Pack<Real>*>(context_->scratch(thread)),
           &pack_at(to, member, i, nx, 0, block), next);
    }
  };
  share_out(context_->working_threads(), context_->members() * blocks * band.count_x(),
            series_.count * std::ssize(planes_), along_mode);
}

template <class Real>
void ChebyshevTransform<Real>::to_planes(const FieldView<Real>& series,
                                         const FieldView<Real>& planes) const {
  each_column(series, planes,
              [this](const Pack<Real>* from, Pack<Real>* line, Pack<Real>* to, Upcoming next) {
                const CosineFold<Real> local = fold();
                for (Index n = 0; n < local.planes; ++n) {
                  put(line[n], local.mode(from, n));
                }
                fourier_.to_grid(line, next);
                for (const Index plane : planes_) {
                  put(to[plane], *line++);
                }
              });
}

template <class Real>
void ChebyshevTransform<Real>::to_series(const FieldView<Real>& planes,
                                         const FieldView<Real>& series) const {
  each_column(planes, series,
              [this](const Pack<Real>* from, Pack<Real>* line, Pack<Real>* to, Upcoming next) {
                const CosineFold<Real> local = fold();
                Pack<Real>* place = line;
                for (const Index plane : planes_) {
                  put(*place++, from[plane]);
                }
                fourier_.to_modes(line, next);
                for (Index n = 0; n < local.modes; ++n) {
                  put(to[n], local.coefficient(line, n));
                }
              });
}

template class ChebyshevTransform<double>;
template class ChebyshevTransform<float>;

}  // namespace mzles::cpu
