pms_layer(shm
  SOURCES shm_link.cpp
  USES pms_fabric)
