pms_layer(datatype
  SOURCES buffer.cpp datatype.cpp description.cpp external.cpp layout.cpp operator.cpp overlap.cpp
  USES pms_base
  TESTS buffer_test.cpp overlap_test.cpp short_floats_test.cpp)
