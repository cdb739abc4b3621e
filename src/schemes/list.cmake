# The list of schemes. An entry such as rk4 stands for the struct Rk4 in rk4.hpp.
set(schemes
  rk4
  rk3
  ab2
  ab3)
