pms_layer(job
  SOURCES job.cpp roster.cpp
  USES pms_mesh)
