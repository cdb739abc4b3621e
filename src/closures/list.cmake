# The list of closures. Case files, every back end, the self-test and the tests all follow it.
# An entry such as tau_model stands for the struct TauModel in tau_model.hpp.
set(closures
  no_closure
  t_model
  tau_model
  dynamic_tau
  finite_memory
  smagorinsky
  dynamic_smagorinsky
  mixed_tau
  vreman
  wale
  amd
  spectral_viscosity
  custom)
