pms_layer(shm
  SOURCES block_pool.cpp shm_link.cpp
  USES pms_fabric)
