pms_layer(choices
  SOURCES choice.cpp overrides.cpp table.cpp
  USES pms_base)
