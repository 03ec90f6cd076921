pms_layer(topology
  SOURCES cartesian.cpp graph.cpp
  USES pms_collective)
