// A channel's budgets and moments at one time, as means over each plane in the case's units.
//
// The gradient of the pressure is what a force loses when it is made divergence-free, with no flow
// through the walls. The closure's term is what is left of its force between them, so it includes
// the pressure that the closure causes.
#pragma once

#include <optional>

#include "kernels/channel/budgets.hpp"
#include "kernels/channel/stokes.hpp"
#include "src/flows/channel.hpp"
#include "src/outputs/declaration.hpp"

namespace mzles::outputs {

struct PlaneMeans {
  static constexpr std::string_view name = "plane_means";
  static constexpr std::array stresses{"uu", "vv", "ww", "uv"};

  struct Profile {
    std::string name;
    Dimension dimension;
  };

  /// In the order in which the Sampler gives them.
  static std::vector<Profile> profiles_in(const OutputSetting& setting) {
    std::vector<Profile> all;
    const auto add_budgets = [&](const std::string& term, bool exists = true) {
      for (std::size_t i = 0; i < stresses.size() && exists && setting.wants("budgets"); ++i) {
        all.push_back({stresses.at(i) + ('_' + term), {2, -1}});
      }
    };
    const auto add_moments = [&](std::initializer_list<std::string> names, const std::string& power,
                                 const Dimension& dimension) {
      for (const std::string& of : setting.wants("moments") ? names : decltype(names){}) {
        all.push_back({of + power, dimension});
      }
    };
    for (const char* term :
         {"production", "turbulent_transport", "dissipation", "viscous_diffusion", "pressure"}) {
      add_budgets(term);
    }
    add_moments({"u", "v", "w"}, "_2", {.speed = 2});
    add_moments({"vorticity_x", "vorticity_y", "vorticity_z"}, "_2", {.time = -2});
    add_moments({"pressure"}, "_2", {.speed = 4});
    add_moments({"u", "v", "w"}, "_3", {.speed = 3});
    add_moments({"u", "v", "w"}, "_4", {.speed = 4});
    add_budgets("closure", setting.has_subgrid_term);
    add_budgets("forces", setting.has_forces);
    return all;
  }

  static OutputDeclaration declaration(const OutputSetting& setting) {
    if (!setting.has_walls || setting.statistics.empty()) {
      return {};
    }
    const std::vector<Profile> profiles = profiles_in(setting);
    OutputDeclaration declared{
        .group = GroupDeclaration{
            name, [profiles](const Sample& at) { return group_of(profiles, at); }, false}};
    for (const Profile& profile : profiles) {
      declared.sampled.push_back({plane_count(setting.geometry), profile.dimension});
    }
    return declared;
  }

  static ArrayGroup group_of(const std::vector<Profile>& profiles, const Sample& at) {
    const Index planes = plane_count(at.geometry);
    ArrayGroup group{{{"y", {{planes}, {}}}}, {}};
    for (const Plane& plane : planes_of(at.geometry.layers, planes)) {
      group.axes["y"].values.push_back(plane.y);
    }
    for (auto next = at.sampled.begin(); const Profile& profile : profiles) {
      group.arrays[profile.name] = {{planes}, {next, next + planes}};
      next += planes;
    }
    return group;
  }

  template <class Device>
  class Sampler final : public FieldSampler<typename Device::Real> {
    using Real = typename Device::Real;
    using View = FieldView<Real>;

   public:
    Sampler(Device& device, const OutputSetting& setting)
        : device_(&device),
          wants_budgets_(setting.wants("budgets")),
          has_forces_(setting.has_forces),
          band_(setting.geometry.resolved()),
          planes_(plane_count(setting.geometry)),
          stokes_(device),
          sum_(device.field(3, band_, setting.geometry.layers)),
          term_(device.field(3, band_, setting.geometry.layers)),
          on_planes_(device.field(3, band_, planes_)),
          transform_(device, {3, band_, setting.geometry.layers}, planes_),
          convection_(device, {Convection::inputs, band_, planes_}, {3, band_, planes_}),
          sums_(device.template buffer<Sums<max_sums>>(device.members() * planes_)) {
      if (setting.wants("moments")) {
        squares_.emplace(device, FieldSet{3, band_, planes_}, FieldSet{3, band_ + band_, planes_});
      }
    }

    void sample(const OutputFields<Real>& fields, const SampleRoom& to) override {
      room_ = to;
      const View velocity = fields.on_planes;
      add_up_forces(fields);
      // The sum less its divergence-free part is grad p.
      add(sum_.view(), term_.view(), false);
      const StokesSolve<Real> solve = stokes_.solve();
      device_->team_for_each_column(band_,
                                    RemovePressure<Real>{solve.second, solve.spare, term_.view()});
      add(sum_.view(), term_.view(), true, -1);
      take_gains(velocity);
      if (squares_) {
        auto& squares = *squares_;
        take<7>(PlaneSquares<Real>{velocity, on_planes_.view()});
        squares.convolve(LoadFluctuation<Real>{velocity}, SquareEach{},
                         HigherMoments<Real>{velocity}, nullptr, sums<6>());
        take_sums<6>();
      }
      if (wants_budgets_ && fields.w.components > 0) {
        add(fields.w, term_.view(), false, 1, fields.fits);
        device_->team_for_each_column(band_, ProjectBetweenWalls<Real>{solve, term_.view()});
        take_gains(velocity);
      }
      if (wants_budgets_ && has_forces_) {
        add(fields.terms, term_.view(), false);
        take_gains(velocity);
      }
    }

   private:
    /// All but the closure's and the pressure's, and the gains by convection and by viscosity.
    void add_up_forces(const OutputFields<Real>& fields) {
      const View velocity = fields.on_planes;
      convection_.convolve(LoadWithGradient<Real>{velocity}, ConvectionVector{},
                           StoreConvectionGains<Real>{velocity, on_planes_.view()}, nullptr,
                           sums<8>());
      transform_.to_series(on_planes_.view(), sum_.view());
      device_->team_for_each_column(
          band_, FormViscousTerm<Real>{fields.states, fields.u, stokes_.solve().spare, term_.view(),
                                       sum_.view()});
      if (has_forces_) {
        add(fields.terms, sum_.view(), true);
      }
      if (wants_budgets_) {
        take_sums<8>();
        transform_.to_planes(term_.view(), on_planes_.view());
        take<8>(ViscousGains<Real>{fields.states, velocity, on_planes_.view()});
      }
    }

    void add(const View& from, const View& to, bool adds, Real factor = 1,
             const ClosureFit* fits = nullptr) {
      device_->for_each_layer(band_, to.layers, AddSeries<Real>{from, to, adds, factor, fits});
    }

    /// Puts the term on the planes.
    void take_gains(const View& velocity) {
      transform_.to_planes(term_.view(), on_planes_.view());
      if (wants_budgets_) {
        take<4>(ForceGains<Real>{velocity, on_planes_.view()});
      }
    }

    template <std::size_t Count>
    Sums<Count>* sums() const {
      return reinterpret_cast<Sums<Count>*>(sums_.data());
    }

    template <std::size_t Count, class Terms>
    void take(const Terms& terms) {
      device_->reduce_layers(band_, planes_, terms, sums<Count>());
      take_sums<Count>();
    }

    template <std::size_t Count>
    void take_sums() {
      device_->for_each_item(Index{Count} * planes_,
                             TakeSums<Count>{sums<Count>(), planes_, room_});
      room_ = room_.from(Index{Count} * planes_);
    }

    Device* device_;
    bool wants_budgets_;
    bool has_forces_;
    Band band_;
    Index planes_;
    Stokes<Device> stokes_;
    Field<Real> sum_;
    Field<Real> term_;
    Field<Real> on_planes_;
    typename Device::ChebyshevTransform transform_;
    Convolution<Device, Channel> convection_;
    std::optional<Convolution<Device, Channel>> squares_;
    Buffer<Sums<max_sums>> sums_;
    SampleRoom room_{};  // what is left of it
  };
};

}  // namespace mzles::outputs
