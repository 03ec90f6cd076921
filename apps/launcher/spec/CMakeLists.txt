pms_layer(spec
  SOURCES binding_policy.cpp cores.cpp job_spec.cpp output_format.cpp words.cpp
  USES pms_cluster fmt::fmt outside::hwloc
  TESTS cores_test.cpp)
