// The fields that a run can start from. They are made on the host, in double precision, so that
// every back end starts from the same one.
#pragma once

#include <cstdint>
#include <functional>

#include "kernels/spectrum.hpp"
#include "mzles/case.hpp"

namespace mzles {

/// The start of a complete case. Throws an InputError for a bad field file.
Spectrum starting_field(const Case& spec);

/// Random phases on the energy spectrum E(k), which is met exactly in each whole shell.
Spectrum random_field(const Geometry& geometry, int components, std::int64_t seed,
                      const std::function<double(double)>& energy_spectrum);

/// Three angles that depend on the seed and the mode alone.
std::array<double, 3> random_angles(std::int64_t seed, Index nx, Index ny, Index nz);

/// Poiseuille's parabola for the channel's drive.
Spectrum laminar_channel(const Case::Flow& flow);

/// A turbulent mean profile, with a random disturbance that sets off turbulence.
Spectrum turbulent_channel(const Case::Flow& flow, std::int64_t seed, double energy);

/// A .npy file, snapshot or checkpoint, cut or padded to the flow's modes and made divergence-free.
Spectrum field_from_file(const std::filesystem::path& path, const Case::Flow& flow);

/// Takes the divergence-free part.
void project(Spectrum& velocity, const Case::Flow& flow);

/// The same with no slip. A parabola makes up any flow rate that is asked for.
void project_between_walls(Spectrum& velocity, const Case::Flow& flow);

}  // namespace mzles
