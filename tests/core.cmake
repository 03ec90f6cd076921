target_sources(compat_test PRIVATE ${PROJECT_SOURCE_DIR}/compat_tests/callbacks_test.cpp)
