pms_layer(streams
  SOURCES input.cpp output.cpp printer.cpp signals.cpp sink.cpp terminal.cpp
  USES pms_spec)
