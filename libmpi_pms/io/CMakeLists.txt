pms_layer(io
  SOURCES file.cpp shared_pointer.cpp storage.cpp two_phase.cpp view.cpp
  USES pms_collective)
