pms_layer(topology
  SOURCES cartesian.cpp
  USES pms_collective)
