# kbuild builds the driver. This installs its source, for DKMS and for pms-vm.
file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.c *.h)
list(FILTER sources EXCLUDE REGEX "\\.mod\\.c$")
pms_share(driver ${sources} Kbuild dkms.conf 60-pms.rules)

pms_layer(driver)
