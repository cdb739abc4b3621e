// The fields that a run can start from. They are made on the host, in double precision, so that
// every back end starts from the same one.
#pragma once

#include <cstdint>
#include <functional>

#include "kernels/core/spectrum.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// The start of a complete case, with any scalar as its last component, or this rank's part of it.
/// Throws an InputError for a bad field file.
Spectrum starting_field(const Case& spec, const RankShare& share = {});

Spectrum starting_scalar(const Case& spec, const RankShare& share);

/// Changes a scalar on a channel's two walls alone, to the case's values there.
void set_wall_values(Spectrum& theta, const Case::Scalar& scalar);

/// Throws an InputError if the case is forced, and u has no energy in the forced modes.
void require_forceable(const Spectrum& u, const Case& spec);

/// Random phases on the energy spectrum E(k), which is met exactly in each whole shell.
Spectrum random_field(const Geometry& geometry, int components, std::int64_t seed,
                      const std::function<double(double)>& energy_spectrum);

/// The spectrum of a "rogallo" start, which is 1 at its peak.
double rogallo_shape(double k, double peak, double slope);

/// Three angles that depend on the seed and the mode alone.
std::array<double, 3> random_angles(std::int64_t seed, Index nx, Index ny, Index nz);

/// Poiseuille's parabola for the channel's drive, on Couette's line for its walls.
Spectrum laminar_channel(const Case::Flow& flow);

/// U / u_tau of a turbulent channel, as a field.
Spectrum turbulent_profile(const Geometry& geometry, double re_tau);

/// A turbulent mean profile, with a random disturbance that sets off turbulence.
Spectrum turbulent_channel(const Case::Flow& flow, std::int64_t seed, double energy);

/// Cut or padded to the flow's modes and made divergence-free. It logs what that removed.
Spectrum field_from_file(const Case::Initial& initial, const Case::Flow& flow,
                         const RankShare& share = {});

/// Takes the divergence-free part.
void project(Spectrum& velocity, const Case::Flow& flow);

/// The same with no slip.
void project_between_walls(Spectrum& velocity, const Case::Flow& flow);

/// Adds this multiple of the line through the values on the lower and the upper wall.
void add_wall_values(Spectrum& field, int component, const std::array<double, 2>& ends,
                     double factor);

/// Adds the parabola that makes up flow.bulk_velocity, if that is given.
void set_flow_rate(Spectrum& velocity, const Case::Flow& flow);

}  // namespace mzles
