pms_layer(message
  SOURCES attached_buffer.cpp global_lock.cpp matcher.cpp messenger.cpp progress_thread.cpp
          receiver.cpp sender.cpp waiter.cpp
  USES pms_datatype pms_fabric
  TESTS global_lock_test.cpp matcher_test.cpp messenger_test.cpp)
pms_tests_run_jobs(message)
