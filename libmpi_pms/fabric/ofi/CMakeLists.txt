pms_layer(ofi
  SOURCES adapters.cpp completion_thread.cpp libfabric.cpp ofi_connections.cpp ofi_link.cpp
          packet.cpp provider.cpp provider_defaults.cpp rdm_endpoint.cpp rma_operations.cpp
  USES pms_tcp outside::libfabric ${CMAKE_DL_LIBS})
