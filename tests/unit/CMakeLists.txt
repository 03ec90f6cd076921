pms_layer(unit USES pms_links)
