pms_layer(message
  SOURCES attached_buffer.cpp matcher.cpp messenger.cpp receiver.cpp sender.cpp
  USES pms_datatype pms_fabric)
