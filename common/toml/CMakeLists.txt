pms_layer(toml SOURCES document.cpp USES pms_files tomlplusplus::tomlplusplus)
