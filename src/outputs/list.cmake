# The list of outputs, in the order of their columns. A new one goes last, as scripts may count
# columns. An entry such as flux stands for the struct Flux in flux.hpp.
set(outputs
  basics
  scales
  walls
  closure_state
  vorticity
  power
  flux
  rejections
  term_columns
  channel_sums
  enstrophy_budget
  scalar
  moments
  structure_functions
  pdfs
  directional_spectra
  plane_means)
