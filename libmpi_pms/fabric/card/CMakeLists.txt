pms_layer(card
  SOURCES card_link.cpp router.cpp
  USES pms_fabric pms_libpms
  TESTS cabling_test.cpp)
pms_tests_run_jobs(card)
