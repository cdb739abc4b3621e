# The list of flows. An entry such as box stands for the struct Box in box.hpp. No kernel is compiled
# for an entry that ends in :shared, whose declaration names another flow's bilinear term. One that
# ends in :scalar is compiled a second time, as WithScalar<Box>.
set(flows
  burgers
  box:scalar
  channel:scalar
  plane_flow:scalar
  kuramoto_sivashinsky:shared)
