pms_layer(toml
  SOURCES document.cpp section.cpp
  USES pms_files tomlplusplus::tomlplusplus)
