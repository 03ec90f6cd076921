pms_layer(choices
  SOURCES choice.cpp table.cpp
  USES pms_base)
