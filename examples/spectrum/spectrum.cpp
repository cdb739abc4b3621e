// Sets up an LES of the Taylor-Green vortex, steps it, and prints its spectrum.
#include <cstdio>
#include <mzles/simulation.hpp>

int main() {
  mzles::Case spec;
  spec.flow = {.type = "box", .modes = {16, 16, 16}, .viscosity = 1.0 / 1600};
  spec.initial.type = "taylor-green";
  spec.closure.type = "dynamic-tau";

  mzles::Simulation simulation(spec);
  simulation.advance_to(4.0);

  const mzles::Statistics now = simulation.statistics();
  std::printf("energy %.5f\n", now.energy);
  for (std::size_t shell = 0; shell < now.spectra.k.size(); ++shell) {
    std::printf("%4g %.3e\n", now.spectra.k[shell], now.spectra.energy[shell]);
  }
}
