pms_layer(message
  SOURCES attached_buffer.cpp idle_threads.cpp matcher.cpp messenger.cpp receiver.cpp sender.cpp
          turn.cpp vigil.cpp
  USES pms_datatype pms_fabric)
