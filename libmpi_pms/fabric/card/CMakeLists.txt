pms_layer(card
  SOURCES cable_monitor.cpp card_link.cpp flows.cpp router.cpp routes.cpp
  USES pms_fabric pms_libpms
  TESTS cable_monitor_test.cpp cabling_test.cpp card_link_test.cpp router_test.cpp
  TEST_LABELS kernel)
pms_tests_run_jobs(card)
