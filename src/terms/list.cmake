# The list of the terms that a case can turn on. An entry such as forcing stands for the struct
# Forcing in forcing.hpp.
set(terms
  forcing
  rotation
  drag
  hyperviscosity)
