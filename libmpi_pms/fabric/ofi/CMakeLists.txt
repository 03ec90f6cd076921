# Only the headers are needed here. The library is loaded when a job asks for this link.
pkg_check_modules(libfabric REQUIRED libfabric)

pms_layer(ofi
  SOURCES adapters.cpp completion_thread.cpp libfabric.cpp ofi_connections.cpp ofi_link.cpp
          packet.cpp provider.cpp provider_defaults.cpp rdm_endpoint.cpp rma_operations.cpp
  USES pms_tcp ${CMAKE_DL_LIBS})
target_include_directories(pms_ofi SYSTEM PUBLIC ${libfabric_INCLUDE_DIRS})
