# The list of flows. An entry such as box stands for the struct Box in box.hpp. No kernel is compiled
# for an entry that ends in :shared, whose declaration names another flow's bilinear term.
set(flows
  burgers
  box
  channel
  plane_flow
  kuramoto_sivashinsky:shared)
